import { type CallExpression, type Node, type SourceFile, type TryStatement } from 'typescript/ast';
import type { Finding } from '../findings.ts';
import { remembered } from '../maps.ts';
import type { IsExempt } from '../reasons.ts';
import type { Model } from '../summaries/model.ts';
import type { Resource } from '../verdict/resource.ts';

export interface RuleContext {
  readonly file: SourceFile;
  readonly model: Model;
  /** Every try statement of the file, in source order. */
  readonly tries: readonly TryStatement[];
  /** The calls that are spelt like a release. `model.releaseOf` says which are. */
  readonly releaseCalls: readonly CallExpression[];
  readonly resources: readonly Resource[];
  /** The resource that a call releases, where its acquisition is tracked. */
  readonly releasedBy: ReadonlyMap<CallExpression, Resource>;
  readonly isExempt: IsExempt;
}

export type Rule = (context: RuleContext) => Finding[];

const leakingIn = remembered(
  (resources: RuleContext['resources']) =>
    new Set<Node>(resources.flatMap(({ acquisition, leaks }) => (leaks.length > 0 ? acquisition : []))),
);

/** Whether a call has a finding already, as the acquisition of a resource. */
export function isReported(resources: RuleContext['resources'], call: Node): boolean {
  return leakingIn(resources).has(call);
}
