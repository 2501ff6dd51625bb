// One field may be given several things that are all meant to run. To stop the last one first would leave only one.
import { isCallExpression, type Node } from 'typescript/ast';
import { CALLS_BACK_AT_ONCE } from '../../analysis/knowledge/language.ts';
import { reachOf } from '../../analysis/registrations/reach.ts';
import { calledName } from '../../analysis/syntax/calls.ts';
import { isLoop } from '../../analysis/syntax/nodes.ts';
import { lineOf } from '../../analysis/syntax/quoting.ts';
import { hasAwait, within } from '../../analysis/syntax/statements.ts';
import { refuse } from '../refusal.ts';

/** `ids.forEach((id) => { this.subscription = watch(id).subscribe(show); })`, here or in a caller. */
export function checkNotSideBySide(start: Node): void {
  const stepsOf = (node: Node): readonly Node[] => {
    if (isLoop(node)) return hasAwait([node]) ? [] : [(node as Node & { statement: Node }).statement];
    return isCallExpression(node) && CALLS_BACK_AT_ONCE.has(calledName(node)) ? node.arguments : [];
  };
  const [loop] = within([start.getSourceFile()], (node) => stepsOf(node).some((step) => reachOf(step).has(start)));
  if (loop) refuse(`line ${lineOf(loop)} starts one for each member, and all of them may be meant to run`);
}
