// A lock by its key, a scratch file or the like, which the function undoes on its main path and not on another.
import { isCallOrNewExpression } from 'typescript/ast';
import { buildGraph } from '../flow/build.ts';
import type { Finding, Loss } from '../findings.ts';
import { LOCK_LABEL, MENTIONS_LOCK } from '../knowledge/pairs.ts';
import { lossesOfPair } from '../paths/pairWalk.ts';
import { findPairs, type Pair } from '../paths/pairs.ts';
import type { Exemption } from '../reasons.ts';
import { listenerOf } from '../registrations/listeners.ts';
import { isThereBefore } from '../registrations/waitTargets.ts';
import { enclosingFunction } from '../syntax/nodes.ts';
import { quote } from '../syntax/quoting.ts';
import { isInTest, isWholeProgram } from '../syntax/roles.ts';
import { harmOf } from './consequences.ts';
import type { RuleContext } from './rule.ts';
import { describeExit, headOf, inSourceOrder, isFailure, relatedExits } from './wording.ts';

const NOT_THE_BLOCKS: readonly Exemption<Pair>[] = [
  // `it('locks', async () => { await locks.acquire('a'); await work(); locks.release('a'); })`
  {
    name: 'pair-in-test',
    because: 'a test that fails needs mending first, and its files and locks are its own',
    applies: ({ call }) => isInTest(call),
  },
  // `const child = spawn(command); child.on('message', relay); await work(); child.off('message', relay);`
  {
    name: 'target-of-block',
    because: 'nothing shows that its target outlives the function',
    applies: ({ kind, call }) => {
      const listener = kind.identity === 'arguments' ? listenerOf(call) : undefined;
      return kind.identity === 'arguments' && !(listener && isThereBefore(listener, call));
    },
  },
  // `process.on('exit', () => unlock(key)); lock(key);`
  {
    name: 'undone-by-callback',
    because: 'a callback that is set up before it undoes it',
    applies: ({ call, scope, releases }) =>
      releases.some((release) => release.pos < call.pos && enclosingFunction(release) !== scope),
  },
  // `function main() { process.chdir(folder); build(); process.chdir(before); } main();`
  {
    name: 'undone-by-exit',
    because: 'the process ends with this function, which undoes it',
    applies: ({ kind, scope }) => kind.identity !== 'path' && isWholeProgram(scope),
  },
];

export function unpairedCall({ file, model, resources, releasedBy, isExempt }: RuleContext): Finding[] {
  return findPairs(model, file).flatMap((pair): Finding[] => {
    const { kind, call, scope, release } = pair;
    const isTracked =
      releasedBy.has(release) || resources.some(({ acquisition, owners }) => acquisition === call && owners.length > 0);
    if (isTracked || isExempt(call, NOT_THE_BLOCKS, pair)) return [];
    // A listener is added for the length of a wait, and the steps around that seldom fail.
    const counts = ({ how, node }: Loss): boolean =>
      kind.identity !== 'arguments' || how !== 'throw' || !isCallOrNewExpression(node);
    const all = inSourceOrder(lossesOfPair(model, buildGraph(scope), pair).filter(counts));
    const losses = all.every(isFailure) ? all : all.filter((loss) => !isFailure(loss));
    const [first] = losses;
    if (!first) return [];
    const label = kind.identity === 'key' && MENTIONS_LOCK.has(call.expression.getText()) ? LOCK_LABEL : kind.label;
    const fault = isFailure(first) ? 'is left behind if' : 'is left behind when';
    return [
      {
        ...headOf(call),
        rule: isFailure(first) ? 'leak-on-throw' : 'unreleased-resource',
        message: `The ${label} from ${quote(call)} ${fault} ${describeExit(first)}.${harmOf(label)} Move ${quote(release)} into a \`finally\` that covers this.`,
        related: [...relatedExits(losses), { ...headOf(release), message: 'Undone here, on the main path.' }],
        resource: label,
        losses,
        subject: { type: 'pair', kind, call, release },
      },
    ];
  });
}
