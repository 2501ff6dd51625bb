// The pinned compiler sends a file as a flat table, with a row for each node and list, parents first. Scanning it is
// many times quicker than a walk that makes an object for every node.
import { SyntaxKind, type Node, type SourceFile } from 'typescript/ast';
import { remembered } from '../maps.ts';

interface EncodedFile {
  readonly view: DataView;
  readonly _offsetNodes: number;
  cells?: Uint32Array;
  getOrCreateNodeAtIndex(row: number): Node;
}

export const COLUMNS = 7;
export const POS = 1;
export const END = 2;
export const NEXT = 3;
export const PARENT = 4;
export const DATA = 5;
export const FLAGS = 6;
export const LIST_KIND = 0xffffffff;
const FIRST_CHILD_ROW = 2;

export const FUNCTIONS: readonly SyntaxKind[] = [
  SyntaxKind.ArrowFunction,
  SyntaxKind.Constructor,
  SyntaxKind.FunctionDeclaration,
  SyntaxKind.FunctionExpression,
  SyntaxKind.GetAccessor,
  SyntaxKind.MethodDeclaration,
  SyntaxKind.SetAccessor,
];
const FUNCTIONS_AND_CLASSES: readonly SyntaxKind[] = [
  ...FUNCTIONS,
  SyntaxKind.ClassDeclaration,
  SyntaxKind.ClassExpression,
];

/** A copy, because the table is not aligned in the message. All supported processors are little-endian, as it is. */
function copyCells({ view, _offsetNodes: start }: EncodedFile): Uint32Array {
  return new Uint32Array(view.buffer.slice(view.byteOffset + start, view.byteOffset + view.byteLength));
}

/** Kept on the file itself, as every step from a node to its child needs them. */
export function cellsOf(source: SourceFile): Uint32Array {
  const file = source as unknown as EncodedFile;
  return (file.cells ??= copyCells(file));
}

const rowOf = (node: Node): number => (node as unknown as { index: number }).index;

/** Like `remembered`, for what is asked of a large share of all nodes. A weak map with so many keys is slow to fill. */
export function rememberedByRow<Key extends Node, Value>(compute: (node: Key) => Value): (node: Key) => Value {
  const answersIn = remembered((_file: SourceFile) => new Map<number, Value>());
  return (node) => {
    const answers = answersIn(node.getSourceFile());
    const known = answers.get(rowOf(node));
    if (known !== undefined || answers.has(rowOf(node))) return known as Value;
    const value = compute(node);
    answers.set(rowOf(node), value);
    return value;
  };
}

/** The first row that is not part of this one's subtree. */
function rowAfter(cells: Uint32Array, row: number): number {
  for (let at = row; at >= FIRST_CHILD_ROW; at = cells[at * COLUMNS + PARENT] as number) {
    const next = cells[at * COLUMNS + NEXT];
    if (next) return next;
  }
  return cells.length / COLUMNS;
}

const TAKE = 1;
const PASS_OVER = 2;

function passingOver(kinds: readonly SyntaxKind[]): Uint8Array {
  const table = new Uint8Array(SyntaxKind.Count);
  for (const kind of kinds) table[kind] = PASS_OVER;
  return table;
}

const STEPS = passingOver([SyntaxKind.JSDoc]);
const OWN_STEPS = passingOver([SyntaxKind.JSDoc, ...FUNCTIONS_AND_CLASSES]);
/** What the present scan does at each kind of node. */
const steps = passingOver([]);

/** Every node of these kinds below `root`, in source order. With `own`, nested functions and classes are not entered. */
export function nodesOfKind(root: Node, kinds: readonly SyntaxKind[], own?: 'own'): Node[] {
  const file = root.getSourceFile();
  const cells = cellsOf(file);
  const found: Node[] = [];
  steps.set(own ? OWN_STEPS : STEPS);
  for (const kind of kinds) steps[kind] = (steps[kind] as number) | TAKE;
  for (let row = rowOf(root) + 1, end = rowAfter(cells, rowOf(root)); row < end;) {
    const kind = cells[row * COLUMNS] as number;
    const step = kind === LIST_KIND ? 0 : (steps[kind] as number);
    if (step & TAKE) found.push((file as unknown as EncodedFile).getOrCreateNodeAtIndex(row));
    row = step & PASS_OVER ? rowAfter(cells, row) : row + 1;
  }
  return found;
}

/** The children of these kinds, whichever property or list they are in. */
export function childrenOfKind(parent: Node, kinds: ReadonlySet<SyntaxKind>): Node[] {
  const file = parent.getSourceFile();
  const cells = cellsOf(file);
  const found: Node[] = [];
  const visit = (above: number): void => {
    if (cells[(above + 1) * COLUMNS + PARENT] !== above) return;
    for (let row = above + 1; row; row = cells[row * COLUMNS + NEXT] as number) {
      const kind = cells[row * COLUMNS] as number;
      if (kind === LIST_KIND) visit(row);
      else if (kinds.has(kind)) found.push((file as unknown as EncodedFile).getOrCreateNodeAtIndex(row));
    }
  };
  visit(rowOf(parent));
  return found;
}

/** The depth of the syntax tree, found without recursion. */
export const treeDepth = remembered((file: SourceFile): number => {
  const cells = cellsOf(file);
  const depths = new Uint32Array(cells.length / COLUMNS);
  let deepest = 0;
  for (let row = FIRST_CHILD_ROW; row < depths.length; row++) {
    const parentDepth = depths[cells[row * COLUMNS + PARENT] as number] as number;
    const depth = cells[row * COLUMNS] === LIST_KIND ? parentDepth : parentDepth + 1;
    depths[row] = depth;
    if (depth > deepest) deepest = depth;
  }
  return deepest;
});

export interface Rows {
  readonly first: number;
  readonly end: number;
}

export function rowsBelow(node: Node): Rows {
  return { first: rowOf(node) + 1, end: rowAfter(cellsOf(node.getSourceFile()), rowOf(node)) };
}

/** Those of `items.slice(from, to)`, where `items` is a whole list and not empty. */
export function rowsOfItems(items: readonly Node[], from: number, to: number): Rows {
  const rowAt = (index: number): number => (items[index] ? rowOf(items[index]) : rowsBelow(items.at(-1) as Node).end);
  return { first: rowAt(from), end: rowAt(to) };
}

const NO_ROWS: Rows = { first: 0, end: 0 };

/**
 * For two versions of a file with the same tree but for some rows of each: from a node of the first to its place in
 * the second. A node of another file is its own twin. Undefined if the trees differ elsewhere too.
 */
export function twinsOutside(
  before: SourceFile,
  after: SourceFile,
  [{ first, end }, added]: readonly [Rows, Rows] = [NO_ROWS, NO_ROWS],
): (<T extends Node>(node: T) => T | undefined) | undefined {
  const [old, fresh] = [cellsOf(before), cellsOf(after)];
  const shift = added.end - end;
  if (added.first !== first || old.length + shift * COLUMNS !== fresh.length) return undefined;
  const moved = (row: number): number => (row < first ? row : row + shift);
  const isInside = (row: number): boolean => first <= row && row < end;
  for (let row = FIRST_CHILD_ROW; row < old.length / COLUMNS; row++) {
    const [from, to] = [row * COLUMNS, moved(row) * COLUMNS];
    if (!isInside(row) && (old[from] !== fresh[to] || moved(old[from + PARENT] as number) !== fresh[to + PARENT]))
      return undefined;
  }
  return <T extends Node>(node: T) => {
    if (node.getSourceFile() !== before) return node;
    return isInside(rowOf(node))
      ? undefined
      : ((after as unknown as EncodedFile).getOrCreateNodeAtIndex(moved(rowOf(node))) as T);
  };
}
