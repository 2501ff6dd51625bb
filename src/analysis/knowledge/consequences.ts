// What a resource does to a program when it is left open, by the label of its kind.
import { exactly, type NameSet } from './nameSet.ts';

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
