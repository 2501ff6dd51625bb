// Gives an object a field, and the method in which its framework ends it.
import {
  ModifierFlags,
  SyntaxKind,
  isClassLikeDeclaration,
  isImportDeclaration,
  isObjectLiteralExpression,
  isPropertyDeclaration,
  type ClassLikeDeclaration,
  type Node,
  type ObjectLiteralExpression,
} from 'typescript/ast';
import { SymbolFlags, TypeFlags } from 'typescript/sync';
import { FRAMEWORKS } from '../../analysis/knowledge/frameworks.ts';
import { RENDERS } from '../../analysis/knowledge/registrations.ts';
import { BEGINS_OPTIONS, ENDING_HOOKS, ENDS_OPTIONS, STARTING_HOOK } from '../../analysis/knowledge/roles.ts';
import {
  baseName,
  constructorOf,
  decoratorsOf,
  indexOfClass,
  inheritsTeardown,
  methodsOf,
} from '../../analysis/syntax/classes.ts';
import { declaredName } from '../../analysis/syntax/names.ts';
import { hasModifier, isJavaScript } from '../../analysis/syntax/nodes.ts';
import { only } from '../../analysis/syntax/statements.ts';
import type { ActionContext } from '../action.ts';
import { lines } from '../edit/code.ts';
import { addMembers } from '../edit/members.ts';
import { isTaken } from '../edit/names.ts';
import { refuse } from '../refusal.ts';
import { addTo } from './body.ts';

export const ANGULAR: string = '@angular/core';

/** The first wish that is free, with an underscore where the class's private members have one. */
export function freeMember({ file, facts }: ActionContext, self: Node, wishes: readonly string[]): string {
  const type = isClassLikeDeclaration(self) ? facts.checker.getTypeAtLocation(self) : undefined;
  const members = isClassLikeDeclaration(self) ? [...self.members] : [];
  const hidden = members.filter((member) => hasModifier(member, ModifierFlags.Private));
  const marked = hidden.filter((member) => declaredName(member)?.startsWith('_'));
  const isFree = (name: string): boolean =>
    !new RegExp(`\\.${name}\\b`).test(file.text) &&
    !members.some((one) => declaredName(one) === name) &&
    !type?.getProperty(name) &&
    (members.length > 0 || !new RegExp(`\\b${name}\\b`).test(file.text));
  const names = wishes.map((name) => (marked.length * 2 > hidden.length ? `_${name}` : name));
  return names.find(isFree) ?? refuse(`the name \`${names[0]}\` is taken`);
}

/** Below the fields at the top of the class. `modifiers` are left out in JavaScript. */
export function addField(
  { edit, file }: ActionContext,
  owner: ClassLikeDeclaration,
  modifiers: string,
  code: string,
): void {
  const members = [...owner.members];
  const firstOther = [...members.map(isPropertyDeclaration), false].indexOf(false);
  const previous = members[firstOther - 1];
  const extent = edit.source.extentOf(previous ?? members[0] ?? owner);
  const field = edit.statement(isJavaScript(file) ? code : `${modifiers} ${code}`);
  const isAiry = field.includes('\n') || (!!previous && edit.original(extent).includes('\n'));
  edit.replace(
    extent,
    () => (previous ? `${edit.code(extent)}\n${isAiry ? '\n' : ''}${field}` : `${field}\n\n${edit.code(extent)}`),
    'statement',
  );
}

/** The hook in which a framework ends the objects of a class, going by its other hooks and its decorator. */
export function endingHookOf(owner: ClassLikeDeclaration): string | undefined {
  // Other frameworks have a `@Component` too.
  const decorators = owner.getSourceFile().text.includes(ANGULAR) ? decoratorsOf(owner) : [];
  const methods = [...methodsOf(owner).keys()];
  const entry = FRAMEWORKS.find(
    ({ object }) =>
      object?.ends &&
      (object.begins?.some((hook) => methods.some((name) => name.startsWith(hook))) ||
        object.components?.some((name) => decorators.some((text) => text.startsWith(`@${name}(`)))),
  );
  const base = baseName(owner) ?? '';
  const isReact = /^(Pure)?Component$/.test(base) && /['"]p?react['"]/.test(owner.getSourceFile().text);
  const isElement = /^(HTML\w*|Lit)Element$/.test(base);
  const hook =
    entry?.object?.ends?.[0] ?? (isReact ? 'componentWillUnmount' : isElement ? 'disconnectedCallback' : undefined);
  // Lit calls that on a controller, and never on an element.
  return hook === 'hostDisconnected' && !methods.includes('hostConnected') ? 'disconnectedCallback' : hook;
}

function isVueClass(owner: ClassLikeDeclaration): boolean {
  const hasLibrary = /['"](vue|nuxt)-(class-component|(property|facing)-decorator)['"]/.test(
    owner.getSourceFile().text,
  );
  return hasLibrary && decoratorsOf(owner).some((text) => /^@(Component|Options)\b/.test(text));
}

/** Of a component's methods, only its framework's hook ends it. Its `close()` may just hide it, or never be called. */
export function trueEnds(self: Node, ends: readonly Node[]): readonly Node[] {
  if (!isClassLikeDeclaration(self) || !(isVueClass(self) || endingHookOf(self))) return ends;
  const hooks = ends.filter(
    (end) => ENDING_HOOKS.includes(declaredName(end) ?? '') || ENDS_OPTIONS.has(declaredName(end)),
  );
  return hooks.length > 0 ? hooks : ends.filter((end) => /^(destroy|dispose)$/.test(declaredName(end) ?? ''));
}

/** Nuxt brings its own Vue, which the project does not list. */
function vueHookOf({ target, file }: ActionContext): string {
  const major =
    target.majorOf('nuxt') ??
    target.majorOf('vue') ??
    (file.text.includes('vue-property-decorator') ? 2 : undefined) ??
    refuse('Vue 2 and 3 name the end hook differently, and the version is not known');
  return major < 3 ? 'beforeDestroy' : 'beforeUnmount';
}

/** Adds statements to the one of `ends`, or with none, writes the framework's hook around them. */
export function addToTeardown(context: ActionContext, self: Node, given: readonly Node[], code: string): void {
  const ends = trueEnds(self, given);
  if (ends.length > 0) addTo(context, only(ends) ?? refuse('more than one method ends its object'), code);
  else if (isClassLikeDeclaration(self)) addHook(context, self, code);
  else if (isObjectLiteralExpression(self)) addOption(context, self, code);
  else refuse('no method ends it');
}

/** The `dispose()` of a base class such as `Disposable`. */
function inheritedEnd({ facts }: ActionContext, owner: ClassLikeDeclaration): string {
  const isInherited = inheritsTeardown(owner) && !indexOfClass(owner).declarations.has('dispose');
  return isInherited && facts.checker.getTypeAtLocation(owner).getProperty('dispose')
    ? 'dispose'
    : refuse('no method ends it');
}

const KNOWN_BASE = /^(React\.)?(Pure)?Component$|^HTML\w*Element$/;

function addHook(context: ActionContext, owner: ClassLikeDeclaration, code: string): void {
  const { edit, facts, file } = context;
  const isVue = isVueClass(owner);
  const name = isVue ? vueHookOf(context) : (endingHookOf(owner) ?? inheritedEnd(context, owner));
  const clauses = [...(owner.heritageClauses ?? [])];
  // Vue runs the hooks of a base class by itself.
  const [base] = (!isVue && clauses.find(({ token }) => token === SyntaxKind.ExtendsKeyword)?.types) || [];
  const parent = base && (base as Node & { expression: Node }).expression;
  if (parent && !KNOWN_BASE.test(parent.getText()) && facts.checker.getTypeAtLocation(parent).flags & TypeFlags.Any)
    refuse(`its base class is out of sight, and may have \`${name}()\` too`);
  const inherited = base && facts.checker.getTypeAtLocation(owner).getProperty(name);
  const isThere = !!inherited && !(inherited.flags & SymbolFlags.Optional);
  if (
    isThere &&
    facts.checker
      .getTypeOfSymbol(inherited)
      .getCallSignatures()
      .some((one) => !(one.getReturnType().flags & TypeFlags.VoidLike))
  )
    refuse(`the \`${name}()\` of its base class gives a result`);
  const hooks = [...methodsOf(owner)]
    .filter(([other]) => STARTING_HOOK.has(other) || (isVue && BEGINS_OPTIONS.has(other)))
    .map(([, method]) => method);
  // Another method shows how this class writes them.
  const model = hooks.at(-1) ?? methodsOf(owner).get(RENDERS);
  const overrides =
    !!inherited && !isJavaScript(file) && (isThere || (!!model && hasModifier(model, ModifierFlags.Override)));
  const modifiers = `${model && hasModifier(model, ModifierFlags.Public) ? 'public ' : ''}${overrides ? 'override ' : ''}`;
  const head = `${modifiers}${name}${/^[\w ]+ \(/.test(model?.getText() ?? '') ? ' ' : ''}()`;
  const type = isJavaScript(file) || (model && !model.type) ? '' : ': void';
  const body = lines(code, isThere ? edit.statement(`super.${name}()`) : undefined);
  const members = [...owner.members];
  const lastAboveRender = members[members.findIndex((one) => declaredName(one) === RENDERS) - 1];
  const anchor =
    hooks.findLast((hook) => hook.parent === owner) ??
    constructorOf(owner) ??
    lastAboveRender ??
    members.at(-1) ??
    owner;
  addMembers(context, anchor, [`${head}${type} ${edit.braces(body)}`]);
  if (name === 'ngOnDestroy' && !isJavaScript(file)) implementOnDestroy(context, owner);
}

/** Angular's linter asks for it. A class that has other hooks and lists none is left so. */
function implementOnDestroy({ edit, file }: ActionContext, owner: ClassLikeDeclaration): void {
  const last = owner.heritageClauses?.find(({ token }) => token === SyntaxKind.ImplementsKeyword)?.types.at(-1);
  const imports = file.statements
    .filter(isImportDeclaration)
    .map((one) => one.getText())
    .filter((text) => text.includes(ANGULAR));
  const isUnlisted = !last && [...methodsOf(owner).keys()].some((name) => /^ng[A-Z]/.test(name));
  const head = last ?? owner.heritageClauses?.at(-1) ?? (owner.typeParameters ? undefined : owner.name);
  if (!head || isUnlisted || imports.length === 0) return;
  const isTypeOnly = imports.some((text) => /\btype\b/.test(text));
  if (!imports.some((text) => /\bOnDestroy\b/.test(text))) {
    if (isTaken(file, 'OnDestroy')) return;
    edit.imports.name(ANGULAR, isTypeOnly ? 'type OnDestroy' : 'OnDestroy', head);
  }
  edit.replace(head, () => `${edit.code(head)}${last ? ',' : ' implements'} OnDestroy`);
}

function addOption(context: ActionContext, options: ObjectLiteralExpression, code: string): void {
  const { edit } = context;
  const anchor =
    options.properties.findLast((option) => BEGINS_OPTIONS.has(declaredName(option))) ?? refuse('no method ends it');
  const isAiry = /\n\s*\n/.test(edit.source.text.slice(anchor.pos, anchor.getStart()));
  // `mounted() {}`, `mounted () {}` or `mounted: function () {}`
  const parameters = /^\w+((: function)? ?\(\)) /.exec(anchor.getText())?.[1] ?? '()';
  const hook = `${vueHookOf(context)}${parameters} ${edit.braces(code)}`;
  edit.replace(anchor, () => `${edit.code(anchor)},\n${isAiry ? '\n' : ''}${hook}`, 'statement');
}
