import {
  isCallExpression,
  isIdentifier,
  isReturnStatement,
  type CallExpression,
  type Identifier,
} from 'typescript/ast';
import type { Finding } from '../findings.ts';
import { ENDS_ONLY_DATA, RESTARTS, USABLE_AFTER_RELEASE } from '../knowledge/conventions.ts';
import { isReleaseName, type Kind } from '../knowledge/kind.ts';
import { isFrom } from '../knowledge/modules.ts';
import { FILE_MODULE, GIVES_LAZY_STREAM } from '../knowledge/platform.ts';
import { escapesOf, regionAfter, type Escape } from '../paths/escapes.ts';
import { firstThatApplies, type Exemption } from '../reasons.ts';
import type { Model } from '../summaries/model.ts';
import { rejectionRisk, riskOf } from '../summaries/throws.ts';
import { referencesOf, variableOf, writtenValue } from '../syntax/bindings.ts';
import { callTaking, calledName, methodCallOn } from '../syntax/calls.ts';
import { nameOf, objectOf } from '../syntax/names.ts';
import { contains, enclosingFunction, isInlineFunction } from '../syntax/nodes.ts';
import { lineOf, quote } from '../syntax/quoting.ts';
import { isInTest } from '../syntax/roles.ts';
import type { RuleContext } from './rule.ts';
import { canWaitAt, headOf } from './wording.ts';

const IS_DELIBERATE: readonly Exemption<CallExpression>[] = [
  // `it('rejects', async () => { await file.close(); await assert.rejects(file.read()); })`
  {
    name: 'use-under-test',
    because: 'a test may use a released resource to see it fail',
    applies: (release) => isInTest(release),
  },
  // `server.close(() => done()); server.address();`
  {
    name: 'release-with-callback',
    because: 'a release that takes a callback is not done when it returns',
    applies: (release) => release.arguments.some(isInlineFunction),
  },
  // `await reader.cancel(); await reader.read();`
  {
    name: 'ends-only-data',
    because: 'a reader that is cancelled still answers, with the end of its data',
    applies: (release) => ENDS_ONLY_DATA.has(calledName(release)),
  },
];

const OUTLASTS_RELEASE: readonly Exemption<Kind>[] = [
  // `child.kill(); child.send('bye');`
  {
    name: 'usable-after-release',
    because: 'its kind is not known to stop working when it is released',
    applies: (kind) => kind.traits.usableAfterRelease === true || kind.evidence === 'named',
  },
];

const IS_RENEWED: readonly Exemption<{ readonly kind: Kind; readonly use: Identifier }>[] = [
  // `await file.close(); file = await open(path);`
  {
    name: 'renewed',
    because: 'it is replaced or started again before its next use',
    applies: ({ kind, use }) => {
      const member = methodCallOn(use);
      const name = (member && calledName(member)) ?? '';
      return writtenValue(use) !== undefined || RESTARTS.has(name) || kind.traits.startedBy?.[0] === name;
    },
  },
];

/** The call that needs the resource open, if this reference is in one. */
function workAt(model: Model, kind: Kind, use: Identifier): CallExpression | undefined {
  const method = methodCallOn(use);
  const call = method ?? callTaking(use);
  if (!call || !isCallExpression(call) || model.releaseOf(call)) return undefined;
  const name = calledName(call) ?? '';
  if (!method)
    return call.arguments[0] === use && !kind.traits.path && isFrom(model.callees.of(call).modules, FILE_MODULE)
      ? call
      : undefined;
  if (USABLE_AFTER_RELEASE.has(name) || isReleaseName(name)) return undefined;
  // What an asynchronous library answers at once, as `page.video()` does, it knows without the resource.
  const isRemote = kind.source === 'catalog' && kind.releases[0]?.async === true && !GIVES_LAZY_STREAM.has(name);
  if (isRemote && call.arguments.length === 0 && model.isPromise(call) === false) return undefined;
  // A method of the project that cannot fail has nothing to do with what was released.
  return kind.source === 'catalog' ||
    riskOf(model, call) === 'likely' ||
    (model.isPromise(call) && rejectionRisk(model, call) === 'likely')
    ? call
    : undefined;
}

function usesAfter({ model, releaseCalls, releasedBy, isExempt }: RuleContext): Finding[] {
  return releaseCalls.flatMap((call): Finding[] => {
    const named = [objectOf(call.expression), call.arguments[0]].find((node) => node && isIdentifier(node));
    const variable = variableOf(named);
    const region = variable && regionAfter(call);
    const later =
      variable && region ? referencesOf(variable).filter((use) => use.pos >= call.end && contains(region, use)) : [];
    const release = later.length > 0 && !isExempt(call, IS_DELIBERATE, call) ? model.releaseOf(call) : undefined;
    if (!variable || !release || release.target !== named) return [];
    const kind = releasedBy.get(call)?.kind ?? model.types.at(release.target).kind;
    if (!kind || isExempt(call, OUTLASTS_RELEASE, kind)) return [];

    // `server.stop(); server.configure(options); server.start();`
    const restart =
      kind.source === 'type'
        ? later.find((use) => methodCallOn(use) && firstThatApplies(IS_RENEWED, { kind, use }))
        : undefined;
    for (const use of restart ? [restart] : later) {
      if (isExempt(call, IS_RENEWED, { kind, use })) return [];
      const work = enclosingFunction(use) === enclosingFunction(call) ? workAt(model, kind, use) : undefined;
      if (!work) continue;
      const message = `The ${kind.label} \`${nameOf(variable)}\` is used after ${quote(call)} released it on line ${lineOf(call)}. Release it after its last use.`;
      return [
        {
          ...headOf(work),
          rule: 'use-after-release',
          message,
          related: [{ ...headOf(call), message: 'Released here.' }],
          resource: kind.label,
          subject: { type: 'use', node: work },
        },
      ];
    }
    return [];
  });
}

function messageOf(view: Escape['view'], what: string, canWait: boolean): string {
  const wait = canWait ? 'Await' : 'Make the function async, and await';
  if (view === 'callback')
    return `This callback still uses ${what} after it has been released, as nothing waits for it. ${wait} the work first.`;
  if (view === 'promise')
    return `The returned promise still needs ${what}, which is released before the promise settles. ${wait} it first.`;
  if (view === 'itself')
    return `This returns ${what}, which is released before the caller gets it. Hand it over without releasing it.`;
  return `The returned value needs ${what} later, after it has been released. Finish with the value here, or hand both over.`;
}

function escapes({ resources, isExempt }: RuleContext): Finding[] {
  const findings = resources.flatMap((resource) =>
    escapesOf(resource.followed, isExempt).map(({ node, view, release, variable, isAwaitEnough }): Finding => ({
      ...headOf(node),
      rule: 'use-after-release',
      message: messageOf(view, `the ${resource.kind.label} \`${nameOf(variable)}\``, canWaitAt(resource.acquisition)),
      related: [{ ...headOf(release), message: 'Released here.' }],
      resource: resource.kind.label,
      subject:
        isAwaitEnough && isReturnStatement(node)
          ? { type: 'returned-promise', statement: node }
          : { type: 'use', node },
    })),
  );
  return [...new Map(findings.toReversed().map((finding) => [finding.start, finding])).values()];
}

export function useAfterRelease(context: RuleContext): Finding[] {
  return [...usesAfter(context), ...escapes(context)];
}
