// Timers that an owner keeps in a collection and cancels one by one, and whose rest its end leaves waiting.
import { SyntaxKind, type CallExpression, type Node, type SourceFile } from 'typescript/ast';
import { ADDS_MEMBER } from '../knowledge/language.ts';
import { callTaking, calledName, receiverOf } from '../syntax/calls.ts';
import { contains, enclosingFunction } from '../syntax/nodes.ts';
import { placeOf } from '../syntax/places.ts';
import { isInTest } from '../syntax/roles.ts';
import { nodesOfKind } from '../syntax/table.ts';
import { registrationsOf, type Registrations } from './inFile.ts';
import { isKeptBy, isOwnersPlace } from './keeping.ts';
import { mayNeverEnd, ownerOf, type Owner } from './owners.ts';
import { readsIn } from './reach.ts';
import { isNoticeable, type Timer } from './timers.ts';

/** `this.pending` in `this.pending.set(id, { timer })`. */
function collectionOf({ call, handle }: Timer, fn: Node): Node | undefined {
  const holdsId = (argument: Node): boolean =>
    contains(argument, call) || readsIn(argument).some(({ place }) => place.key === handle?.place.key);
  const calls = nodesOfKind(fn, [SyntaxKind.CallExpression], 'own') as CallExpression[];
  const adding = calls.find((one) => ADDS_MEMBER.has(calledName(one)) && one.arguments.some(holdsId));
  return adding && receiverOf(adding);
}

function isLeftIn({ cancels }: Registrations, collection: Node, fn: Node, owner: Owner): boolean {
  const place = placeOf(collection);
  if (!place || !isOwnersPlace(place, owner) || !isKeptBy(owner, place)) return false;
  const own = cancels.map(({ call }) => call).filter((call) => contains(owner.scope, call));
  // An entry may carry a function that cancels its timer, and a timer's own cancel comes too late to count.
  const isOfEntry = (cancel: Node): boolean => contains(fn, cancel) && enclosingFunction(cancel) !== fn;
  const reads = owner.atEnd.readsOf(place.key);
  const cancelsEntries = reads.length > 0 && own.some((cancel) => owner.atEnd.has(cancel));
  return own.length > 0 && !own.some(isOfEntry) && !cancelsEntries && !reads.some(callTaking);
}

export interface ListedTimer {
  readonly call: CallExpression;
  readonly collection: Node;
  readonly end: Node;
}

export function findListedTimers(file: SourceFile): ListedTimer[] {
  const all = registrationsOf(file);
  return all.timers.flatMap((timer) => {
    const { call, sort } = timer;
    const fn = sort === 'timeout' && isNoticeable(timer) ? enclosingFunction(call) : undefined;
    const collection = fn && collectionOf(timer, fn);
    const owner = collection && ownerOf(call);
    const end = owner?.sort === 'object' && !owner.isOpen && !mayNeverEnd(owner) ? owner.ends[0] : undefined;
    if (!fn || !collection || !owner || !end || isInTest(call)) return [];
    return isLeftIn(all, collection, fn, owner) ? { call, collection, end } : [];
  });
}
