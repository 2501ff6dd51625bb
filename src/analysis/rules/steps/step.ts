import type { Demotion } from '../../findings.ts';
import type { Exemption } from '../../reasons.ts';
import type { Case } from '../circumstances.ts';

/** A reason to rank a finding below its rule's default. */
export type Step = Exemption<Case> & Demotion;
