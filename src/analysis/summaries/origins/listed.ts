// Acquisitions that the catalog lists.
import {
  isCallExpression,
  isCallOrNewExpression,
  isNewExpression,
  isSpreadAssignment,
  type Node,
} from 'typescript/ast';
import { literalTruth } from '../../flow/conditions.ts';
import type { Traits } from '../../knowledge/catalogEntry.ts';
import { isStartingName, type Kind } from '../../knowledge/kind.ts';
import { APPLIES_OPERATORS, LAZY_OPTION } from '../../knowledge/libraries.ts';
import { namePattern } from '../../knowledge/nameSet.ts';
import { SHARED_FOLDER } from '../../knowledge/platform.ts';
import { AUTO_CLOSE_OPTION, SHOWS_SERVER } from '../../knowledge/streams.ts';
import { isManagedByOption } from '../../knowledge/traits.ts';
import { remembered } from '../../maps.ts';
import { firstThatApplies, type Exemption, type Reason } from '../../reasons.ts';
import { scopeOf, valuesOf, variableOf } from '../../syntax/bindings.ts';
import { argumentsOf, calledName, importedName, receiverOf, type Invocation } from '../../syntax/calls.ts';
import { declaredName, valueOfProperty } from '../../syntax/names.ts';
import { optionOf, optionsOf } from '../../syntax/options.ts';
import { isInTest } from '../../syntax/roles.ts';
import type { Model } from '../model.ts';
import { isBoundedInVain } from './notifiers.ts';
import { isReleasedOnMainPath } from './optional.ts';
import { doubted, fresh, isFresh, type Fresh, type Origin } from './origin.ts';

/** The kind that the catalog says a call acquires, in its result or through a callback. */
export function listedKind(model: Model, call: Invocation): Kind | undefined {
  const { catalog, types, callees } = model;
  const typed = types.at(call).kind?.source === 'catalog';
  if (isNewExpression(call)) {
    const type = typed ? types.declaredAt(call) : undefined;
    return type ? catalog.acquiredBy({ name: `new ${type.name}`, modules: type.modules }) : generatedKind(model, call);
  }
  if (!typed && !catalog.mayAcquire(importedName(call))) return undefined;
  const callee = callees.of(call);
  const kind =
    catalog.acquiredBy(callee) ??
    (callee.home === 'project' ? catalog.acquiredBy({ name: callee.name, modules: callee.modules }) : undefined);
  return kind?.traits.optional && !isReleasedOnMainPath(call, kind) ? undefined : kind;
}

/** A class of the project counts only if it extends the generated one, and has no release of its own. */
function generatedKind({ catalog, callees, types }: Model, call: Invocation): Kind | undefined {
  const kind = catalog.generatedAs(importedName(call));
  const own = kind && callees.of(call).class;
  if (!own) return kind;
  const bases = [...(own.heritageClauses ?? [])].flatMap((clause) => [...clause.types]);
  return !types.at(call).kind && bases.some((base) => catalog.generatedAs(base.getText().replace(/<.*/s, '')))
    ? kind
    : undefined;
}

interface Listed {
  readonly model: Model;
  readonly call: Invocation;
  readonly traits: Traits;
}

/** Ways in which a catalog entry says that something else will end it. */
const MANAGED: readonly Exemption<Listed>[] = [
  // `onDidChange(listener, this, disposables)`
  {
    name: 'given-an-owner',
    because: 'one of its arguments takes it over',
    applies: ({ call, traits }) => argumentsOf(call).length > (traits.ownerArgument ?? Infinity),
  },
  // `mutex.acquire(); mutex.release()`
  {
    name: 'released-through-parent',
    because: 'the code releases it through the object that gave it',
    applies: ({ call, traits: { parentReleases = [] } }) => {
      const receiver = receiverOf(call);
      const parent = variableOf(receiver);
      const reach = parent ? scopeOf(parent) : call.getSourceFile();
      return parentReleases.some((name) => reach.getText().includes(`${receiver?.getText()}.${name}(`));
    },
  },
  // `watch(path, { signal })`
  {
    name: 'managed-by-option',
    because: 'one of its options leaves its end to something else',
    applies: ({ call, traits }) =>
      traits.managedBy !== undefined && optionsOf(call).some((option) => isManaging(traits, option)),
  },
  // `const response = await fetch(url); return response.ok;`, in a page
  {
    name: 'not-on-a-server',
    because: 'nothing shows that a server runs this, and elsewhere it does little harm',
    applies: ({ model, call, traits }) => traits.onServer === true && !isOnServer(model, call),
  },
  // `clicks.pipe(take(1)).subscribe(show)`
  {
    name: 'bounded',
    because: 'an operator in its chain ends it',
    applies: ({ call, traits: { boundedBy } }) =>
      boundedBy !== undefined &&
      chainOf(call).some((name) => namePattern(boundedBy).test(name)) &&
      !isBoundedInVain(call),
  },
];

// `mkdtemp(join(workspace, 'part-'))`
const IN_OWN_FOLDER: Reason = {
  name: 'in-own-folder',
  because: 'it lies in a folder that the program may remove as a whole',
};

export function listedOrigin(model: Model, call: Invocation): Origin | undefined {
  const kind = listedKind(model, call);
  const result = model.types.at(call);
  if (!kind) return convertedOrigin(model, call);
  const { traits } = kind;
  const { types, resultIndex, startedBy, path } = traits;
  const givesIt = result.kind ?? (types ? types.length === 0 || resultIndex !== undefined : result.plain);
  if (!givesIt || startsReceiver(model, call, kind)) return undefined;

  const managed = firstThatApplies(MANAGED, { model, call, traits });
  if (managed) return { ...managed, type: 'borrowed' };
  const isLazy = !startedBy && connectsOnUse(call);
  const variant = isLazy ? lazy(kind) : traits.consumedBy && leavesFileOpen(call) ? unconsumable(kind) : kind;
  const origin: Fresh = {
    ...fresh(variant, isLazy || startedBy !== undefined),
    nesting: resultIndex === undefined ? [] : [`#${resultIndex}`],
  };
  const [prefix] = argumentsOf(call);
  return path && prefix && isInOwnFolder(prefix) ? doubted(origin, IN_OWN_FOLDER) : origin;
}

/** Its file uses what only a server has or cancels a body, or only Node's types declare what it calls. */
function isOnServer(model: Model, call: Invocation): boolean {
  const isOnlyNodes = model.callees.of(call).modules.every(({ inNode }) => inNode);
  return !isInTest(call) && (isOnlyNodes || SHOWS_SERVER.has(call.getSourceFile().text));
}

/** `client.connect()` starts a client, where `MongoClient.connect()` makes one. */
function startsReceiver(model: Model, call: Invocation, kind: Kind): boolean {
  const [receiver, name] = [receiverOf(call), importedName(call)];
  const own = receiver && kind.traits.types && isStartingName(name) ? model.types.at(receiver).kind : undefined;
  return own?.label === kind.label && own.traits.startedBy?.includes(name) === true;
}

/** Whether a path lies in a folder that the program has made for itself, and may remove as a whole. */
function isInOwnFolder(prefix: Node): boolean {
  const [root] = isCallExpression(prefix) ? prefix.arguments : [];
  const variable = variableOf(root);
  return variable !== undefined && valuesOf(variable).some((value) => !SHARED_FOLDER.has(value.getText()));
}

function isManaging(traits: Traits, option: Node): boolean {
  const value = valueOfProperty(option);
  return (
    isSpreadAssignment(option) || isManagedByOption(traits, declaredName(option) ?? '', value && literalTruth(value))
  );
}

/** With `autoClose: false`, reading a stream to its end leaves its file open. */
export function leavesFileOpen(call: Invocation): boolean {
  const value = optionOf(call, AUTO_CLOSE_OPTION);
  return value !== undefined && literalTruth(value) === false;
}

function connectsOnUse(call: Invocation): boolean {
  const value = optionOf(call, LAZY_OPTION);
  return value !== undefined && literalTruth(value) === true;
}

/** Any command starts it, and one that fails leaves it trying again. */
const lazy = remembered((kind: Kind): Kind => ({ ...kind, traits: { ...kind.traits, startedBy: ['*'] } }));

const unconsumable = remembered((kind: Kind): Kind => ({
  ...kind,
  traits: { ...kind.traits, consumedBy: [], endsOn: [] },
}));

/** `createPool(options).promise()` is the new pool, with the releases of its other interface. */
function convertedOrigin(model: Model, call: Invocation): Origin | undefined {
  const receiver = receiverOf(call);
  const { kind } = model.types.at(call);
  if (kind?.source !== 'catalog' || !receiver || !isCallExpression(receiver)) return undefined;
  const made =
    listedKind(model, receiver)?.traits.convertedBy?.includes(importedName(call)) && model.originOf(receiver);
  return made && isFresh(made) ? { ...made, kind } : undefined;
}

/** The functions and operators that a chain of calls is made of: `interval`, `pipe`, `take`. The root comes last. */
export function chainOf(call: Invocation): string[] {
  const names: string[] = [];
  for (let link = receiverOf(call); link && isCallOrNewExpression(link); link = receiverOf(link)) {
    const operators = APPLIES_OPERATORS.has(calledName(link)) ? argumentsOf(link).filter(isCallExpression) : [];
    names.push(...[...operators, link].map(importedName));
  }
  return names;
}
