// What the server relies on in each message. Every open text goes into each program, so one that is no string would
// stop the checking of all files.
import * as protocol from './protocol.ts';

/** Names what is wrong with the value at a path, if anything is. */
type Shape = (value: unknown, at: string) => string | undefined;

const such =
  (what: string, holds: (value: unknown) => boolean): Shape =>
  (value, at) =>
    holds(value) ? undefined : `\`${at}\` must be ${what}`;

const optional =
  (shape: Shape): Shape =>
  (value, at) =>
    value === undefined || value === null ? undefined : shape(value, at);

const listOf =
  (shape: Shape): Shape =>
  (value, at) =>
    Array.isArray(value)
      ? value.map((item, index) => shape(item, `${at}[${index}]`)).find(Boolean)
      : `\`${at}\` must be an array`;

const object =
  (fields: Readonly<Record<string, Shape>>): Shape =>
  (value, at) =>
    typeof value === 'object' && value !== null && !Array.isArray(value)
      ? Object.entries(fields)
          .map(([name, shape]) => shape((value as Record<string, unknown>)[name], `${at}.${name}`))
          .find(Boolean)
      : `\`${at}\` must be an object`;

const string = such('a string', (value) => typeof value === 'string');
const number = such('a number', (value) => typeof value === 'number');
// No file's name holds a null character, and Node throws on a path that does.
const uri = such('a URI', (value) => typeof value === 'string' && !value.includes('\0') && !value.includes('%00'));
const position = object({ line: number, character: number });
const range = object({ start: position, end: position });
const textDocument = object({ uri });

const SHAPES = new Map<string, Shape>(
  Object.entries({
    initialize: object({ capabilities: object({}), workspaceFolders: optional(listOf(object({ uri }))) }),
    'textDocument/didOpen': object({ textDocument: object({ uri, text: string }) }),
    'textDocument/didChange': object({
      textDocument: object({ uri, version: number }),
      contentChanges: listOf(object({ text: string, range: optional(range) })),
    }),
    'textDocument/didClose': object({ textDocument }),
    'textDocument/diagnostic': object({ textDocument }),
    'textDocument/hover': object({ textDocument, position }),
    'textDocument/inlayHint': object({ textDocument, range }),
    'textDocument/codeAction': object({ textDocument, range, context: object({ only: optional(listOf(string)) }) }),
    'codeAction/resolve': object({ data: optional(object({ uri, source: object({ start: number, end: number }) })) }),
    'workspace/executeCommand': object({ command: string, arguments: listOf(object({ uri, edit: object({}) })) }),
    'workspace/didChangeWatchedFiles': object({ changes: listOf(object({ uri, type: number })) }),
    [protocol.SCAN]: object({ uris: optional(listOf(uri)) }),
    [protocol.FIX]: object({ uri, finding: object({ rule: string, range }) }),
    [protocol.FIX_ALL]: object({ uris: listOf(uri) }),
  }),
);

export function faultIn(method: string, params: unknown): string | undefined {
  return SHAPES.get(method)?.(params, 'params');
}
