// Why a leak matters.
import type { ResourceKind } from '../facts.ts';
import { CONSEQUENCES, type Consequence } from '../knowledge/consequences.ts';

const consequenceOf = (label: string): Consequence | undefined => CONSEQUENCES.find(({ labels }) => labels.has(label));

/** Of a kind that is not known, it has to be assumed. */
export function keepsProcessAlive({ label, traits }: ResourceKind): boolean {
  const known = consequenceOf(label);
  return known ? known.keepsAlive === true : traits.inMemory !== true;
}

/** A sentence with a space before it, or nothing where the harm is not known. */
export function harmOf(label: string): string {
  const harm = consequenceOf(label)?.harm;
  return harm ? ` It then ${harm}.` : '';
}
