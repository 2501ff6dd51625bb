// What a resource does to a program when it is left open, by the label of its kind.
import { exactly, matching, type NameSet } from './nameSet.ts';

export interface Consequence {
  readonly labels: NameSet;
  /** Completes "it ...". */
  readonly harm: string;
  /** Even one, in code that runs once, stops the process from ending. */
  readonly keepsAlive?: boolean;
}

export const LEFT_ON_DISK: NameSet = exactly('temporary directory', 'temporary file', 'scratch file');

export const CONSEQUENCES: readonly Consequence[] = [
  { labels: LEFT_ON_DISK, harm: 'stays on disk' },
  {
    labels: exactly('file handle', 'file descriptor', 'directory handle', 'file stream', 'SQLite database'),
    harm: 'uses up a file descriptor',
  },
  {
    labels: exactly('pooled client', 'pooled connection', 'query runner'),
    harm: 'never goes back to its pool, which runs dry',
    keepsAlive: true,
  },
  { labels: exactly('transaction'), harm: 'keeps its connection and its locks', keepsAlive: true },
  { labels: exactly('lock', 'semaphore permit'), harm: 'keeps the next caller waiting' },
  {
    labels: exactly(
      'database client',
      'database connection',
      'connection pool',
      'data source',
      'MongoDB client',
      'Prisma client',
      'Redis connection',
      'AMQP connection',
      'Kafka client',
      'SSH connection',
      'browser connection',
      'socket',
      'HTTP/2 session',
      'change stream',
    ),
    harm: 'stays connected, and keeps the process alive',
    keepsAlive: true,
  },
  { labels: exactly('WebSocket', 'event source', 'peer connection'), harm: 'stays connected', keepsAlive: true },
  {
    labels: exactly('server', 'WebSocket server', 'UDP socket'),
    harm: 'holds its port, and keeps the process alive',
    keepsAlive: true,
  },
  {
    labels: exactly('child process', 'worker', 'browser', 'browser server'),
    harm: 'goes on running',
    keepsAlive: true,
  },
  { labels: exactly('interval'), harm: 'goes on firing', keepsAlive: true },
  { labels: exactly('file watcher'), harm: 'goes on watching', keepsAlive: true },
  { labels: exactly('readline interface'), harm: 'holds on to its input', keepsAlive: true },
  { labels: exactly('page', 'browser context'), harm: 'stays open in the browser' },
  { labels: exactly('response body'), harm: 'ties up its connection', keepsAlive: true },
  { labels: exactly('subscription', 'event listener', 'observer'), harm: 'goes on calling back' },
  { labels: exactly('stream reader', 'stream writer'), harm: 'keeps its stream locked' },
  { labels: exactly('object URL'), harm: 'keeps its data in memory for as long as the page' },
  { labels: exactly('media stream'), harm: 'keeps the camera or microphone on', keepsAlive: true },
  { labels: exactly('span'), harm: 'is missing from its trace' },
];

/** What it makes reads its input on, whether or not anyone takes the lines. */
export const READS_AHEAD: NameSet = exactly('createInterface');

/** Kinds that a failure of one of their own calls leaves with nothing to release: a stream that has failed is over. */
export const ENDS_BY_FAILING: NameSet = exactly('stream reader', 'stream writer', 'readline interface');
/** The calls on them, and on a writable file of the browser, that fail only so. */
export const MOVES_DATA: NameSet = exactly('read', 'write', 'question');
export const OPENS_WRITABLE: NameSet = exactly('createWritable');
/** Calls that ask no more than whether a connection works. */
export const PROBES: NameSet = exactly('ping', 'pragma', 'beginTransaction');
/** The text of a statement that only sets up a session. */
export const SETS_UP_SESSION: NameSet = matching(/^\s*(SET|PRAGMA|BEGIN|START TRANSACTION|SELECT 1)\b/i);
/** Kinds that are still held when their link is dead: they connect again, or keep their place in a pool. */
export const OUTLIVES_LINK: NameSet = exactly('Redis connection', 'pooled client', 'query runner');

/** The text of a target, or of its declaration, that comes from something above its owner. */
export const COMES_FROM_ABOVE: NameSet = matching(
  /context|inject|store|socket|emitter|bus|ipc|router|\.\$(?!el|refs)/i,
);
export const MAKES_SIGNAL: NameSet = exactly('AbortController');
/** It calls its callback once, whatever else happens. */
export const PUTS_OFF: NameSet = exactly('setTimeout', 'setImmediate');
/** The text of an element that is there for as long as the page. */
export const WHOLE_PAGE: NameSet = matching(/\b(document|body|documentElement|head)$/);
/** A page that waits for the user, as at a file picker, gets this event whatever they choose. */
export const COMES_BACK_SOON: NameSet = exactly('focus');
/** Kinds whose release only frees sooner what the garbage collector frees anyway. */
export const FREED_BY_COLLECTOR: NameSet = exactly('image bitmap');
/** Kinds that end by themselves when their work is done, unless they are made to serve. */
export const MOSTLY_FINISHES: NameSet = exactly('child process');
