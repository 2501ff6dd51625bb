// What streams and the bodies of responses do.
import { either, exactly, matching, type NameSet } from './nameSet.ts';

/** Deno's files and connections close when one of these ends. */
export const STREAM_OF_RESOURCE: NameSet = exactly('readable', 'writable');
/** The option that, when off, makes a file stream leave its file open. */
export const AUTO_CLOSE_OPTION: string = 'autoClose';
/** The text of code, as are the next three. */
export const MENTIONS_STANDARD_INPUT: NameSet = matching(/\bstdin\b/);
export const MENTIONS_LOST_CONNECTION: NameSet = matching(/\b(ECONNRESET|EPIPE)\b/);
export const MENTIONS_NO_BODY: NameSet = matching(/\b(204|205|304|HEAD|bodyUsed)\b/);
export const SHOWS_SERVER: NameSet = either(
  matching(
    /(from |require\()['"](node:[\w/]+|fs|fs\/promises|https?|net|express|fastify|koa|hono|undici|@nestjs\/\w+|next\/server)['"]/,
  ),
  matching(/\b(Deno|Bun)\.[a-z]|\bbody[?!]?\.cancel\(/),
);
/** The options of a request that tell what its answer is like, and when it is given up. */
export const METHOD_OPTION: string = 'method';
export const SIGNAL_OPTION: string = 'signal';
/** The text of a value. */
export const GETS_CONTENT: NameSet = matching(/^.GET.$/i);
export const PIPES: NameSet = exactly('pipe');
/** `MODULE TYPE` of the destinations that close when a client goes away, which `pipe` does not pass on to its source. */
export const SERVER_RESPONSE: NameSet = matching(
  /^(node:http2? (Http2)?ServerResponse|(express|express-serve-static-core)\/\S+ Response)$/,
);
/** The names of a handler's first two parameters. */
export const NAMES_EXCHANGE: NameSet = matching(/^_?req(uest)? res(ponse)?$/);
/** Built-ins whose result reads their argument later. */
export const WRAPS_STREAM: NameSet = exactly('Response', 'Request', 'toWeb', 'fromWeb', 'compose');
/** Methods of a stream whose result reads it later. */
export const PASSES_STREAM_ON: NameSet = exactly('pipe', 'pipeThrough', 'compose', 'getReader', 'getWriter');
/** Where an object that stands for a temporary file has its path. */
export const PATH_PROPERTY: NameSet = exactly('path', 'name');
