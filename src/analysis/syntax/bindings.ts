// Lexical scopes, resolved from syntax alone: asking the compiler would cost a round trip for each name.
import {
  NodeFlags,
  SyntaxKind,
  isBindingElement,
  isFunctionExpression,
  isIdentifier,
  isImportSpecifier,
  isVariableDeclaration,
  type Expression,
  type Identifier,
  type Node,
  type SourceFile,
} from 'typescript/ast';
import { append, cached, remembered } from '../maps.ts';
import { keyOf, nameOf } from './names.ts';
import { ancestor, isAssignment, wrapped } from './nodes.ts';
import { FUNCTIONS, childrenOfKind, nodesOfKind, rememberedByRow } from './table.ts';

const VAR_SCOPES: ReadonlySet<SyntaxKind> = new Set([...FUNCTIONS, SyntaxKind.SourceFile, SyntaxKind.ModuleBlock]);
const SCOPES: ReadonlySet<SyntaxKind> = new Set([
  ...VAR_SCOPES,
  SyntaxKind.Block,
  SyntaxKind.CaseBlock,
  SyntaxKind.CatchClause,
  SyntaxKind.ForStatement,
  SyntaxKind.ForInStatement,
  SyntaxKind.ForOfStatement,
]);

/** Nodes through which a scope reaches its declarations. */
const DECLARATION_PATHS: ReadonlySet<SyntaxKind> = new Set([
  SyntaxKind.VariableStatement,
  SyntaxKind.VariableDeclarationList,
  SyntaxKind.CaseClause,
  SyntaxKind.DefaultClause,
  SyntaxKind.ObjectBindingPattern,
  SyntaxKind.ArrayBindingPattern,
  SyntaxKind.ImportDeclaration,
  SyntaxKind.NamedImports,
]);

const DECLARATIONS: ReadonlySet<SyntaxKind> = new Set([
  SyntaxKind.VariableDeclaration,
  SyntaxKind.Parameter,
  SyntaxKind.BindingElement,
  SyntaxKind.FunctionDeclaration,
  SyntaxKind.ClassDeclaration,
  SyntaxKind.EnumDeclaration,
  SyntaxKind.ModuleDeclaration,
  SyntaxKind.ImportClause,
  SyntaxKind.ImportSpecifier,
  SyntaxKind.NamespaceImport,
  SyntaxKind.ImportEqualsDeclaration,
]);

const IMPORTS: ReadonlySet<SyntaxKind> = new Set([
  SyntaxKind.ImportClause,
  SyntaxKind.ImportSpecifier,
  SyntaxKind.NamespaceImport,
]);

function isVarList(node: Node): boolean {
  return node.kind === SyntaxKind.VariableDeclarationList && !(node.flags & NodeFlags.BlockScoped);
}

const LEADS: ReadonlySet<SyntaxKind> = new Set([...DECLARATIONS, ...DECLARATION_PATHS]);

const mentionsVar = remembered((file: SourceFile): boolean => /\bvar\b/.test(file.text));

const declarationsIn = remembered((scope: Node): ReadonlyMap<string, Identifier> => {
  const names = new Map<string, Identifier>();
  const addName = (name: Identifier): unknown => cached(names, nameOf(name), () => name);
  const addAllIn = (parent: Node): void => {
    for (const node of childrenOfKind(parent, LEADS)) {
      const { name } = (DECLARATIONS.has(node.kind) ? node : {}) as { name?: Node };
      if (name && isIdentifier(name)) addName(name);
      else if (name) addAllIn(name);
      if (node.kind === SyntaxKind.ImportClause || (DECLARATION_PATHS.has(node.kind) && !isVarList(node)))
        addAllIn(node);
    }
  };
  addAllIn(scope);
  if (VAR_SCOPES.has(scope.kind) && mentionsVar(scope.getSourceFile()))
    nodesOfKind(scope, [SyntaxKind.VariableDeclarationList], 'own').filter(isVarList).forEach(addAllIn);
  if (isFunctionExpression(scope) && scope.name) addName(scope.name);
  return names;
});

/** The name in the declaration that an identifier refers to; undefined for a global. */
export const declarationOf = rememberedByRow((identifier: Identifier): Identifier | undefined => {
  const name = nameOf(identifier);
  for (let at: Node | undefined = identifier.parent; at; at = at.parent) {
    const found = SCOPES.has(at.kind) && declarationsIn(at).get(name);
    if (found) return found;
  }
  return undefined;
});

/** The variable or parameter declaration of a name, above any destructuring. */
export function rootDeclaration(name: Identifier): Node {
  let node = name.parent;
  while (isBindingElement(node)) node = node.parent.parent;
  return node;
}

/** The block, loop, function or file in which a declared name is visible. */
export function scopeOf(declaration: Identifier): Node {
  const root = rootDeclaration(declaration);
  if (root.kind === SyntaxKind.FunctionExpression) return root;
  const scopes = isVarList(root.parent) ? VAR_SCOPES : SCOPES;
  return ancestor(root, ({ kind }) => scopes.has(kind)) ?? root.getSourceFile();
}

/** Whether an identifier reads or writes a variable, as opposed to naming a member, label or declaration. */
export function isReference(identifier: Identifier): boolean {
  const parent = identifier.parent as Node & { name?: Node; propertyName?: Node; label?: Node; right?: Node };
  switch (parent.kind) {
    case SyntaxKind.ShorthandPropertyAssignment:
      return true;
    case SyntaxKind.ExportSpecifier:
      return (parent.propertyName ?? parent.name) === identifier;
    case SyntaxKind.QualifiedName:
      return parent.right !== identifier;
    default:
      return parent.name !== identifier && parent.propertyName !== identifier && parent.label !== identifier;
  }
}

const mentionsIn = remembered((scope: Node): ReadonlyMap<string, readonly Identifier[]> => {
  const names = new Map<string, Identifier[]>();
  for (const name of nodesOfKind(scope, [SyntaxKind.Identifier]) as Identifier[]) append(names, nameOf(name), name);
  return names;
});

/** Every read and write of a declared name, in source order. */
export const referencesOf = remembered((declaration: Identifier): readonly Identifier[] => {
  const namesakes = mentionsIn(scopeOf(declaration)).get(nameOf(declaration)) ?? [];
  // A second `var x = ...` writes to the first.
  const counts = (other: Identifier): boolean => isReference(other) || isVariableDeclaration(other.parent);
  return namesakes.filter((other) => other !== declaration && counts(other) && declarationOf(other) === declaration);
});

/** The value that this reference gives to its variable, if it is a plain write. */
export function writtenValue(reference: Node): Expression | undefined {
  const outer = wrapped(reference);
  const { parent } = outer;
  if (isVariableDeclaration(parent)) return parent.name === outer ? parent.initializer : undefined;
  return isAssignment(parent) && parent.left === outer ? parent.right : undefined;
}

/** The initializer and every value assigned later. */
export function valuesOf(declaration: Identifier): Expression[] {
  // Nothing can assign to a constant or an import, and to look would mean reading its whole scope.
  const later = isConstant(declaration) ? [] : referencesOf(declaration);
  return [declaration, ...later].flatMap((reference) => writtenValue(reference) ?? []);
}

function isConstant(declaration: Identifier): boolean {
  const root = rootDeclaration(declaration);
  return isVariableDeclaration(root) ? (root.parent.flags & NodeFlags.Constant) !== 0 : IMPORTS.has(root.kind);
}

/** The name that a module gave to what this identifier imports or destructures; else its own. */
export function originalName(identifier: Identifier): string {
  const parent = declarationOf(identifier)?.parent;
  const source = parent && (isImportSpecifier(parent) || isBindingElement(parent)) && parent.propertyName;
  return (source && keyOf(source)) || nameOf(identifier);
}

/** The declared name that an expression is a plain reference to. */
export function variableOf(node: Node | undefined): Identifier | undefined {
  return node && isIdentifier(node) ? declarationOf(node) : undefined;
}
