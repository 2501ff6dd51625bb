// The pinned client decodes a node's bytes again at every read, and its lists are arrays of getters. A check ends before
// V8 has made up for that, so the most used parts are replaced here. The rest is inherited.
import { SyntaxKind, type Node, type SourceFile } from 'typescript/ast';
import { RemoteNode, RemoteSourceFile } from '../../../node_modules/typescript/dist/api/node/node.js';
import { childProperties } from '../../../node_modules/typescript/dist/api/node/protocol.js';
import { cached, remembered } from '../../analysis/maps.ts';
import { COLUMNS, DATA, END, FLAGS, LIST_KIND, NEXT, PARENT, POS, cellsOf } from '../../analysis/syntax/table.ts';

interface EncodedFile extends SourceFile {
  readonly view: DataView;
  readonly _offsetNodes: number;
  readonly nodes: (Node | undefined)[];
  /** By row. The client would take one in `nodes` for a node. */
  lists?: (List | undefined)[];
}

interface List extends Array<Node> {
  pos: number;
  end: number;
  hasTrailingComma: boolean;
}

type Visit<Child> = (child: Child) => unknown;

const CELL_BYTES = 4;
/** The low bits of a node's data say which of its properties have a child. If its two highest are set to mean other data, all have. */
const DATA_SORT_SHIFT = 30;

class QuickNode {
  /** See `nameOf`. */
  spelling: string | undefined;

  constructor(
    readonly kind: SyntaxKind,
    readonly pos: number,
    readonly end: number,
    readonly parent: Node,
    readonly index: number,
    readonly _sourceFile: EncodedFile,
  ) {}

  get view(): DataView {
    return this._sourceFile.view;
  }

  get _byteIndex(): number {
    return this._sourceFile._offsetNodes + this.index * COLUMNS * CELL_BYTES;
  }

  get flags(): number {
    return cellsOf(this._sourceFile)[this.index * COLUMNS + FLAGS] as number;
  }

  getSourceFile(): SourceFile {
    return this._sourceFile;
  }
}

function nodeAt(file: EncodedFile, row: number): Node {
  const known = file.nodes[row];
  if (known) return known;
  const cells = cellsOf(file);
  const at = row * COLUMNS;
  let above = cells[at + PARENT] as number;
  if (cells[above * COLUMNS] === LIST_KIND) above = cells[above * COLUMNS + PARENT] as number;
  const parent = above === row ? file : nodeAt(file, above);
  const node = new QuickNode(
    cells[at] as SyntaxKind,
    cells[at + POS] as number,
    cells[at + END] as number,
    parent,
    row,
    file,
  );
  return (file.nodes[row] = node as unknown as Node);
}

function listAt(file: EncodedFile, row: number): List {
  const known = (file.lists ??= Array<List | undefined>(file.nodes.length))[row];
  if (known) return known;
  const cells = cellsOf(file);
  const at = row * COLUMNS;
  const list = [] as Node[] as List;
  for (let item = cells[at + DATA] ? row + 1 : 0; item; item = cells[item * COLUMNS + NEXT] as number)
    list.push(nodeAt(file, item));
  list.pos = cells[at + POS] as number;
  list.end = cells[at + END] as number;
  list.hasTrailingComma = ((cells[at + FLAGS] as number) & 1) !== 0;
  return (file.lists[row] = list);
}

/** `places`: for each kind of node, one more than the place of this property among its children. */
function childGetter(places: Uint8Array): (this: QuickNode) => Node | List | undefined {
  return function () {
    const place = places[this.kind];
    if (!place) return undefined;
    const file = this._sourceFile;
    const cells = cellsOf(file);
    const data = cells[this.index * COLUMNS + DATA] as number;
    const present = data >>> DATA_SORT_SHIFT === 0 ? data : -1;
    let row = this.index + 1;
    if (!(present & (1 << (place - 1))) || cells[row * COLUMNS + PARENT] !== this.index) return undefined;
    for (let bit = 0; bit < place - 1; bit++) if (present & (1 << bit)) row = cells[row * COLUMNS + NEXT] as number;
    return cells[row * COLUMNS] === LIST_KIND ? listAt(file, row) : nodeAt(file, row);
  };
}

function forEachChild(this: QuickNode, visitNode: Visit<Node>, visitList?: Visit<List>): unknown {
  const file = this._sourceFile;
  const cells = cellsOf(file);
  const first = this.index + 1;
  for (let row = cells[first * COLUMNS + PARENT] === this.index ? first : 0; row;) {
    const kind = cells[row * COLUMNS];
    let result: unknown;
    if (kind !== LIST_KIND) result = kind !== SyntaxKind.JSDoc && visitNode(nodeAt(file, row));
    else if (visitList) result = visitList(listAt(file, row));
    else for (const item of listAt(file, row)) if ((result = visitNode(item))) break;
    if (result) return result;
    row = cells[row * COLUMNS + NEXT] as number;
  }
  return undefined;
}

/** Makes a getter of a file decode its value only once. */
function keepValueOf(name: 'fileName' | 'path' | 'nodeId'): void {
  const { prototype } = RemoteSourceFile;
  const inherited = Object.create(null, { [name]: Object.getOwnPropertyDescriptor(prototype, name) ?? {} }) as object;
  const valueOf = remembered((file: object): unknown => Reflect.get(inherited, name, file));
  Object.defineProperty(prototype, name, {
    get(this: object): unknown {
      return valueOf(this);
    },
  });
}

/** For all files of this process. */
export function useQuickNodes(): void {
  const placesByName = new Map<string, Uint8Array>();
  for (const [kind, names = []] of Object.entries(childProperties)) {
    names.forEach((name, place) => {
      if (name !== undefined)
        cached(placesByName, name, () => new Uint8Array(SyntaxKind.Count))[Number(kind)] = place + 1;
    });
  }
  for (const [name, places] of placesByName)
    Object.defineProperty(RemoteNode.prototype, name, { get: childGetter(places) });
  Object.assign(RemoteNode.prototype, { forEachChild });
  Object.assign(RemoteSourceFile.prototype, {
    getOrCreateNodeAtIndex(this: EncodedFile, row: number): Node {
      return nodeAt(this, row);
    },
  });
  keepValueOf('fileName');
  keepValueOf('path');
  keepValueOf('nodeId');
  Object.setPrototypeOf(QuickNode.prototype, RemoteNode.prototype);
}
