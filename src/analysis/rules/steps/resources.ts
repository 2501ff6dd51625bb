// Resources that may be meant to stay, or that something else may end.
import { isFunctionLikeDeclaration, isNewExpression, isThrowStatement, type Node } from 'typescript/ast';
import { FREED_BY_COLLECTOR, MOSTLY_FINISHES } from '../../knowledge/consequences.ts';
import { ROOT_COMPONENT } from '../../knowledge/registrations.ts';
import { runsOften } from '../../lifetimes/instances.ts';
import { isLetInOnce } from '../../registrations/latches.ts';
import { isUntyped } from '../../summaries/origins/untyped.ts';
import { argumentsOf, receiverOf } from '../../syntax/calls.ts';
import { declaredName, fieldName } from '../../syntax/names.ts';
import { ancestor } from '../../syntax/nodes.ts';
import {
  feedsReadline,
  isKeptOnSuccess,
  isReleasedByOtherMethod,
  isShown,
  needsSecondCall,
  observesPassingElement,
  runsOnUnstopped,
} from '../circumstances.ts';
import type { Step } from './step.ts';

function isInPageRoot(node: Node): boolean {
  const isRoot = (at: Node): boolean => isFunctionLikeDeclaration(at) && ROOT_COMPONENT.has(declaredName(at));
  return ancestor(node, isRoot) !== undefined;
}

export const MAY_END_OTHERWISE: readonly Step[] = [
  // `const dir = await mkdtemp(prefix); await build(dir); console.log(`The result is in ${dir}`);`
  {
    name: 'path-is-shown',
    because: 'its path is printed and nothing removes it, so it may be meant to stay',
    to: 'info',
    applies: ({ resource, isOnDisk }) => isOnDisk && !!resource && resource.releases.length === 0 && isShown(resource),
  },
  // `const client = new Client(connection); client.greet();`, where the project's `Client` has a `close()`
  {
    name: 'may-end-otherwise',
    because: "it is an object of the project's own, which may end with what it was made from",
    to: 'info',
    applies: ({ resource, losses }) => {
      if (resource?.kind.source !== 'type' || losses.length === 0 || resource.releases.length > 0) return false;
      const { acquisition, kind } = resource;
      const isOfOwnPart = fieldName(receiverOf(acquisition) ?? acquisition) !== undefined;
      return (
        (isOfOwnPart && losses.every(({ how }) => how === 'unnamed')) ||
        (kind.evidence === 'seen' && (!isNewExpression(acquisition) || argumentsOf(acquisition).length > 0))
      );
    },
  },
  // `for await (const line of createInterface({ input: createReadStream(path) })) return line;`
  {
    name: 'is-read-on',
    because: 'readline goes on reading it, which closes it unless the file is long',
    to: 'info',
    applies: ({ resource }) => !!resource && feedsReadline(resource),
  },
  // `mounted() { new ResizeObserver(fit).observe(this.$refs.box); }`
  {
    name: 'may-go-with-element',
    because: 'it observes a part of the page, and is collected with that if nothing else keeps it',
    to: 'info',
    applies: ({ resource, losses, finding: { subject } }) =>
      !!resource && (losses.length > 0 || subject.type === 'field') && observesPassingElement(resource),
  },
  // `socket.on('addTab', async () => { await context.newPage(); })`
  {
    name: 'kept-by-parent',
    because: 'what made it keeps it, and takes it along when it ends',
    to: 'info',
    applies: ({ resource, losses }) => resource?.kind.traits.closedWithParent === true && losses[0]?.how === 'unnamed',
  },
  // `start() { this.timer = setInterval(tick); }`, behind a button that is disabled once it is pressed
  {
    name: 'needs-second-call',
    because: 'it takes a second call with no release in between, which its callers may rule out',
    to: 'info',
    applies: needsSecondCall,
  },
  // `destroy() { this.child.kill(); } onExit() { clearInterval(this.timer); }`
  {
    name: 'released-by-other-method',
    because: 'another method releases it, which may run before the teardown or because of it',
    to: 'info',
    applies: ({ resource }) => !!resource && isReleasedByOtherMethod(resource),
  },
  // `const url = URL.createObjectURL(font); try { await install(`url(${url})`); } catch { URL.revokeObjectURL(url); }`
  {
    name: 'kept-on-success',
    because: 'only a `catch` releases it, so it may be meant to stay when all goes well',
    to: 'info',
    applies: ({ resource }) => !!resource && isKeptOnSuccess(resource),
  },
  // `new Promise((resolve) => { const child = fork(job); child.on('message', resolve); setTimeout(() => child.kill(), 5000); })`
  {
    name: 'may-finish',
    because: 'a child process may well end by itself when its work is done',
    to: 'info',
    applies: ({ resource, losses }) =>
      MOSTLY_FINISHES.has(resource?.kind.label) &&
      losses.length > 0 &&
      losses.every(({ how, node }) => how === 'settle' || isThrowStatement(node)),
  },
  // `const bitmap = await createImageBitmap(file); canvas.drawImage(bitmap, 0, 0);`
  {
    name: 'freed-by-collector',
    because: 'the garbage collector frees it too, only later',
    to: 'info',
    applies: ({ resource, losses }) => losses.length > 0 && FREED_BY_COLLECTOR.has(resource?.kind.label),
  },
  // `const session = await untyped.begin(); await work(); session.close();`
  {
    name: 'type-missing',
    because: 'its type is unknown, so only the name of that method shows that it holds something',
    to: 'info',
    applies: ({ resource }) => !!resource && isUntyped(resource.kind),
  },
  // `const response = await fetch(url); return response.ok;`
  {
    name: 'answer-may-be-short',
    because: 'an unread body ties up its connection only if it is long, and only until it is collected',
    to: 'info',
    applies: ({ resource, losses }) => resource?.kind.traits.onServer === true && losses.length > 0,
  },
  // `function startClock() { setInterval(tick, 1000); }`, with one plain call of it
  {
    name: 'may-be-meant-to-last',
    because: 'nothing stops it and it is not seen to be started again, so it may be meant to last',
    to: 'info',
    applies: ({ usesOf, node, resource, losses }) =>
      !!resource &&
      losses.length > 0 &&
      runsOnUnstopped(resource) &&
      (isLetInOnce(node) || isInPageRoot(node) || !runsOften(node, usesOf)),
  },
];
