// What `fix --unsafe` holds back for want of evidence that it does no harm. Each case has a near twin that is fixed.
import assert from 'node:assert/strict';
import { tempProject } from '../support/projects.ts';
import { fixProject } from './support/fixing.ts';

interface Case {
  readonly source: (part: string) => string;
  readonly harmful: string;
  readonly harmless: string;
  /** What only the twin gains. */
  readonly gains: RegExp;
  readonly extension?: string;
}

const CLIENT = `declare class Client { query(): Promise<string>; close(): Promise<void>; [Symbol.asyncDispose](): Promise<void> }
declare function work(): Promise<number>;`;

const hiding = (step: string): string => `import { useRef, useState } from 'react';
export function Tip({ onHide, store }) {
  const [open, setOpen] = useState(true);
  const timer = useRef(null);
  function hide() {
    setOpen(false);
    ${step}
  }
  function leave() {
    clearTimeout(timer.current);
    timer.current = setTimeout(() => hide(), 3000);
  }
  return <p hidden={!open} onMouseLeave={leave} />;
}`;

const dialog = (source: string, step: string): string => `import type { Observable, Subscription } from './streams';
declare const api: { add(): Observable; getItem(): Observable; schedule(): void };
export class Dialog {
  private subscriptions: Subscription[] = [];
  done = false;
  constructor(changes: Observable) {
    this.subscriptions.push(changes.subscribe(() => (this.done = false)));
  }
  submit() {
    api.${source}().subscribe(() => {
      ${step}
    });
  }
  ngOnDestroy() {
    for (const one of this.subscriptions) one.unsubscribe();
  }
}`;

const CASES: Record<string, Case> = {
  'a kill of a child whose missing pid is kept in a constant': {
    source: (test) => `import { spawn } from 'node:child_process';
export function run(command: string) {
  const child = spawn(command);
  const id = child.pid;
  if (${test}) throw new Error('No child');
  return child;
}`,
    harmful: '!id',
    harmless: '!command',
    gains: /child\.kill/,
  },
  'a timer that kills what a failed wait leaves running': {
    source: (step) => `export async function shutDown(child: { kill(): void; exited(): Promise<void> }) {
  const timer = setTimeout(() => ${step}, 1000);
  await child.exited();
  clearTimeout(timer);
}`,
    harmful: 'child.kill()',
    harmless: `console.log('slow')`,
    gains: /finally/,
  },
  'the timer of a race that ends its rival by force': {
    source: (step) => `export async function leave(client: { end(): void; quit(): Promise<void> }) {
  let timer: NodeJS.Timeout | undefined;
  await Promise.race([
    client.quit(),
    new Promise<void>((resolve) => {
      timer = setTimeout(() => {
        ${step}
        resolve();
      }, 1500);
    }),
  ]);
  clearTimeout(timer);
}`,
    harmful: 'client.end();',
    harmless: `console.log('slow');`,
    gains: /finally/,
  },
  'a listener that its teardown waits for': {
    source: (step) => `export class Editor {
  saved = Promise.withResolvers<void>();
  private readonly hear = () => this.saved.resolve();
  constructor() {
    process.on('message', this.hear);
  }
  async destroy() {
    ${step}
  }
}`,
    harmful: 'await this.saved.promise;',
    harmless: `console.log('gone');`,
    gains: /process\.off/,
  },
  'an arrow field in a class component of Vue': {
    source: (base) => `declare class ${base} {}
declare function Component(made: unknown): void;
@Component
export class Chart extends ${base} {
  size = 0;
  constructor() {
    super();
    process.on('SIGWINCH', () => this.size++);
  }
  dispose() {
    this.size = 0;
  }
}`,
    harmful: 'Vue',
    harmless: 'Base',
    gains: /process\.off/,
  },
  'the end of a drag that alone puts the page back': {
    extension: 'js',
    source: (step) => `import { onMounted } from 'vue';
export function useResizer() {
  onMounted(() => {
    document.addEventListener('mouseup', () => {
      ${step}
    });
  });
}`,
    harmful: `document.body.classList.remove('busy');`,
    harmless: `console.log('up');`,
    gains: /removeEventListener/,
  },
  'a listener of a constructor, whose teardown is also a pause': {
    source: (step) => `export class Cloud {
  isUp = true;
  private readonly send = () => console.log(this.isUp);
  constructor() {
    process.on('SIGHUP', this.send);
  }
  logOut() {
    ${step}
  }
  destroy() {
    this.isUp = false;
  }
}`,
    harmful: 'this.destroy();',
    harmless: 'this.isUp = false;',
    gains: /process\.off/,
  },
  'a listener of a class whose base may clean it up and use it again': {
    source: (base) => `declare class Widget {}
export class View ${base} {
  size = 0;
  private readonly fit = () => this.size++;
  constructor() {
    ${base && 'super();'}
    process.on('SIGWINCH', this.fit);
  }
  cleanup() {
    this.size = 0;
  }
}
export const views = (names: string[]) => names.map(() => new View());`,
    harmful: 'extends Widget',
    harmless: '',
    gains: /process\.off/,
  },
  "an effect's timeout for one event among many": {
    extension: 'jsx',
    source: (value) => `import { useEffect, useState } from 'react';
export function Jobs({ data }) {
  const [gone, setGone] = useState();
  useEffect(() => {
    const event = data.event;
    if (event.isDone) {
      setTimeout(() => setGone(${value}), 10000);
    }
  }, [data]);
  return <p>{gone}</p>;
}`,
    harmful: 'event.id',
    harmless: 'true',
    gains: /clearTimeout/,
  },
  'a wait for a pool whose clients others hold': {
    source: (value) => `import { Pool } from 'pg';
export class Driver {
  connection!: Promise<Pool>;
  async close() {
    const pool = ${value};
    pool.end();
  }
}`,
    harmful: 'await this.connection',
    harmless: 'new Pool()',
    gains: /await pool\.end/,
  },
  'a timeout that calls what its owner was given': {
    extension: 'jsx',
    source: hiding,
    harmful: 'onHide();',
    harmless: 'timer.current = null;',
    gains: /useEffect/,
  },
  "a timeout that writes to another's state": {
    extension: 'jsx',
    source: hiding,
    harmful: 'store.isBusy = false;',
    harmless: 'console.log(store.isBusy);',
    gains: /useEffect/,
  },
  'a subscription to a request that changes something': {
    source: (source) => dialog(source, 'this.done = true;'),
    harmful: 'add',
    harmless: 'getItem',
    gains: /push\(\s*api\./,
  },
  'a subscription whose answer is acted on': {
    source: (step) => dialog('getItem', step),
    harmful: 'api.schedule();',
    harmless: 'this.done = true;',
    gains: /push\(\s*api\./,
  },
  'a listener for the outcome of what a handler has begun': {
    extension: 'js',
    source: (step) => `import { ref } from 'vue';
import { bus, toast } from './bus';
export default {
  setup() {
    const busy = ref(false);
    const onDone = () => {
      ${step}
    };
    const download = () => {
      bus.emit('download');
      bus.on('downloaded', onDone);
    };
    return { busy, download };
  },
};`,
    harmful: "toast('done');",
    harmless: 'busy.value = false;',
    gains: /bus\.off/,
  },
  'a removal from what a host has put on the window': {
    extension: 'jsx',
    source: (target) => `import { useEffect } from 'react';
import { bus } from './bus';
export function Progress({ show }) {
  useEffect(() => {
    ${target}.on('progress', show);
  }, [show]);
  return null;
}`,
    harmful: 'window.host.bus',
    harmless: 'bus',
    gains: /bus\.off/,
  },
  'a release of what has opened a stream that is passed on': {
    source: (use) => `declare class Link { connect(): Promise<{ id: string }>; [Symbol.dispose](): void }
declare function forward(stream: unknown): void;
export async function relay() {
  const link = new Link();
  const stream = await link.connect();
  ${use}
}`,
    harmful: 'forward(stream);',
    harmless: 'forward(stream.id);',
    gains: /finally|using link/,
  },
  'a release after a start that has failed': {
    source: (step) => `import { open, type FileHandle } from 'node:fs/promises';
class Upload {
  private file!: FileHandle;
  async open() {
    this.file = await open('a');
  }
  close() {
    ${step}
  }
}
declare function work(step: Promise<void>): Promise<void>;
export async function begin() {
  const upload = new Upload();
  await work(upload.open());
  await work(Promise.resolve());
  return upload;
}`,
    harmful: 'this.file.close();',
    harmless: 'this.file?.close();',
    gains: /catch|move\(/,
  },
  'a wait for a shared object of the project, outside a teardown': {
    source: (name) => `${CLIENT}
export class Tab {
  constructor(private client: Client) {}
  async ${name}() {
    this.client.close();
    await work();
  }
}`,
    harmful: 'reconnect',
    harmless: 'close',
    gains: /await this\.client\.close/,
  },
  'the release of a lock that a read may be using': {
    source: (value) => `export class Upload {
  private source = ${value};
  closed = false;
  close() {
    this.closed = true;
  }
}`,
    harmful: 'new ReadableStream().getReader()',
    harmless: "new WebSocket('wss://example.com')",
    gains: /this\.source\.\w+\(/,
  },
  'the stopping of a watcher that Vue stops': {
    extension: 'js',
    source: (make) => `import { ref } from 'vue';
import { watchDebounced } from './streams';
export default {
  setup() {
    const text = ref('');
    ${make}
    return { text };
  },
};`,
    harmful: 'watchDebounced(text, () => {});',
    harmless: "const socket = new WebSocket('wss://example.com');",
    gains: /onUnmounted/,
  },
  'a debounced function that may have no cancel()': {
    extension: 'js',
    source: (from) => `import { Component } from 'react';
import debounce from '${from}';
export class List extends Component {
  constructor() {
    super();
    this.search = debounce(() => this.setState({}), 2000);
  }
  componentDidMount() {
    window.addEventListener('input', this.search);
  }
  componentWillUnmount() {
    window.removeEventListener('input', this.search);
  }
}`,
    harmful: 'debounce',
    harmless: 'lodash/debounce',
    gains: /\.cancel\(\)/,
  },
  'a removal on a path that has added no listener': {
    extension: 'js',
    source: (guard) => `export function wait(signal, delay) {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, delay);
    ${guard}
    signal.addEventListener('abort', () => {
      clearTimeout(timer);
      reject(new Error('stopped'));
    }, { once: true });
  });
}`,
    harmful: 'if (!signal) return;',
    harmless: '',
    gains: /removeEventListener/,
  },
  "a pool's end that would wait for a lost connection": {
    source: (
      use,
    ) => `declare class Pool { connect(): Promise<any>; end(): Promise<void>; [Symbol.asyncDispose](): Promise<void> }
export async function count() {
  const pool = new Pool();
  const client = await pool.connect();
  ${use}
  await pool.end();
}`,
    harmful: 'await client.query();\n  client.release();',
    harmless: 'try {\n    await client.query();\n  } finally {\n    client.release();\n  }',
    gains: /finally \{\s+await pool\.end|using pool/,
  },
  'a wait during which another promise has no handler': {
    source: (value) => `${CLIENT}
export async function run(client: Client) {
  const result = ${value};
  client.close();
  return result;
}`,
    harmful: 'work()',
    harmless: 'await work()',
    gains: /await client\.close/,
  },
  'a wait for a shared client that could cost a result': {
    source: (end) => `import type { FileHandle } from 'node:fs/promises';
declare function work(): Promise<number>;
export class Cache {
  constructor(private client: FileHandle) {}
  async look() {
    const result = await work();
    this.client.close();
    ${end}
  }
}`,
    harmful: 'return result;',
    harmless: 'console.log(result);',
    gains: /await this\.client\.close/,
  },
  'a wait above the cancelling of a timer': {
    source: (end) => `${CLIENT}
export async function stop(client: Client, id: number) {
  client.close();
  ${end}(id);
}`,
    harmful: 'clearInterval',
    harmless: 'console.log',
    gains: /await client\.close/,
  },
  'a timeout that has yet to hand something on': {
    source: (step) => `import { useRef } from 'react';
export function useLater(props: Record<string, (value: string) => Promise<void>>) {
  const timeout = useRef<ReturnType<typeof setTimeout> | null>(null);
  return (value: string) => {
    if (timeout.current) clearTimeout(timeout.current);
    timeout.current = setTimeout(async () => {
      await props.${step}(value);
    }, 2000);
  };
}`,
    harmful: 'deliver',
    harmless: 'search',
    gains: /useEffect/,
  },
  'a timeout that is given a function that stores': {
    source: (name) => `import { useRef } from 'react';
export function useLater(${name}: () => void) {
  const timeout = useRef<ReturnType<typeof setTimeout> | null>(null);
  return () => {
    if (timeout.current) clearTimeout(timeout.current);
    timeout.current = setTimeout(${name}, 2000);
  };
}`,
    harmful: 'flush',
    harmless: 'hide',
    gains: /useEffect/,
  },
  'a close that would commit half a file': {
    extension: 'js',
    source: (method) => `export async function store(handle, text) {
  const file = await handle.${method}();
  await file.write(text);
  await file.close();
}`,
    harmful: 'createWritable',
    harmless: 'open',
    gains: /finally/,
  },
  'subscriptions that run side by side': {
    source: (loop) => `import { Subject, type Subscription } from 'rxjs';
const places = new Subject<string>();
export class Tracker {
  private subscription?: Subscription;
  ids: string[] = [];
  ngOnChanges() {
    ${loop}
    this.subscription = places.subscribe(console.log);
    ${loop && '}'}
  }
  ngOnDestroy() {
    this.subscription?.unsubscribe();
  }
}`,
    harmful: 'for (const id of this.ids) {',
    harmless: '',
    gains: /unsubscribe\(\);\s+this\.subscription = /,
  },
  'a field that the teardown releases under another name': {
    source: (step) => `export class Session {
  private peer?: Worker;
  constructor(private ready: Promise<Worker>) {
    this.peer = new Worker('peer.js');
  }
  close() {
    void this.ready.then((peer) => ${step});
  }
}`,
    harmful: 'peer.terminate()',
    harmless: 'console.log(peer)',
    gains: /this\.peer\??\.terminate/,
  },
  'an abort that must still reach the body of a response': {
    source: (result) => `export async function get(url: string, signal: AbortSignal) {
  const controller = new AbortController();
  const timeout = setTimeout(() => controller.abort(), 5000);
  signal.addEventListener('abort', () => controller.abort());
  try {
    const response = await fetch(url, { signal: controller.signal });
    return { status: response.status, body: ${result} };
  } finally {
    clearTimeout(timeout);
  }
}`,
    harmful: 'response.body',
    harmless: 'await response.text()',
    gains: /removeEventListener/,
  },
  'a try statement inside one whose finally destroys the maker': {
    source: (end) => `${CLIENT}
export async function run(source: { createClient(): Client; destroy(): void; log(): void }) {
  try {
    const client = source.createClient();
    await client.query();
    await client.close();
  } finally {
    source.${end}();
  }
}`,
    harmful: 'destroy',
    harmless: 'log',
    gains: /finally \{\s+await client\.close/,
  },
  'a second try statement for nothing but a start': {
    source: (
      first,
    ) => `declare class Runner { connect(): Promise<void>; query(): Promise<void>; release(): Promise<void>; [Symbol.asyncDispose](): Promise<void> }
export async function run() {
  const runner = new Runner();
  await runner.${first}();
  try {
    await runner.query();
  } catch (error) {
    console.error(error);
  } finally {
    await runner.release();
  }
}`,
    harmful: 'connect',
    harmless: 'query',
    gains: /try \{[^]*try \{/,
  },
  'an object URL that a frame has yet to load': {
    source: (use) => `export function show(blob: Blob, element: HTMLAnchorElement & HTMLIFrameElement) {
  const url = URL.createObjectURL(blob);
  ${use}
}`,
    harmful: "element.setAttribute('src', 'viewer.html?file=' + encodeURIComponent(url));",
    harmless: "element.setAttribute('href', url);\n  element.click();",
    gains: /revokeObjectURL/,
  },
  'a wait for a writer whose reader comes later': {
    source: (end) => `export async function pack(stream: TransformStream) {
  const writer = stream.writable.getWriter();
  writer.close();
  ${end}
}`,
    harmful: 'return new Response(stream.readable);',
    harmless: '',
    gains: /await writer\.close/,
  },
  'a timer that alone disconnects after a failure': {
    extension: 'js',
    source: (step) => `export function send(server, command) {
  return new Promise((resolve, reject) => {
    setTimeout(() => {
      server.disconnect();
      resolve('');
    }, 10000);
    server.execute(command).then((answer) => {
      server.disconnect();
      resolve(answer);
    }).catch((error) => {
      ${step}
      reject(error);
    });
  });
}`,
    harmful: '',
    harmless: 'server.disconnect();',
    gains: /clearTimeout/,
  },
  'the killing of a child that has no process id': {
    source: (test) => `import { spawn } from 'node:child_process';
export function start(command: string) {
  const child = spawn(command);
  if (${test}) throw new Error('failed');
  return child;
}`,
    harmful: '!child.pid',
    harmless: '!command',
    gains: /child\.kill/,
  },
  'a roll-back around the setting of a header': {
    source: (step) => `import { createReadStream } from 'node:fs';
export async function serve(name: string, response: any) {
  const stream = createReadStream(name);
  ${step};
  stream.pipe(response);
}`,
    harmful: "response.set('Content-Type', 'text/plain')",
    harmless: 'await response.negotiate()',
    gains: /catch \(/,
  },
  'a clean-up that may run before its interval starts': {
    source: (first) => `import { useEffect } from 'react';
export function usePoll(load: () => Promise<void>) {
  useEffect(() => {
    let timer: number | undefined;
    async function start() {
      ${first} load();
      timer = window.setInterval(load, 3000);
    }
    void start();
  }, [load]);
}`,
    harmful: 'await',
    harmless: 'void',
    gains: /clearInterval/,
  },
  'one field for timeouts that may overlap': {
    source: (method) => `export class Badge {
  private text = '';
  private id?: number;
  ${method}() {
    clearTimeout(this.id);
    setTimeout(() => (this.text = ''), 5000);
  }
  ngOnDestroy() {
    clearTimeout(this.id);
  }
}`,
    harmful: 'flash',
    harmless: 'ngOnInit',
    gains: /this\.timer = /,
  },
};

const OTHERS = {
  'streams.ts': `export interface Subscription { unsubscribe(): void }
export interface Observable { subscribe(next: () => void): Subscription }
export type WatchStopHandle = () => void;
export declare function watchDebounced(source: unknown, run: () => void): WatchStopHandle;`,
  'extension.js': `import { useEffect } from 'react';
export function useMessages(show) {
  useEffect(() => {
    browser.runtime.onMessage.addListener((message) => show(message));
  }, [show]);
}`,
  'download.ts': `export function download(blob: Blob) {
  const url = URL.createObjectURL(blob);
  const link = document.createElement('a');
  link.setAttribute('href', url);
  link.click();
}`,
  'retry.js': `export function acquire(signal, isFree) {
  return new Promise((resolve, reject) => {
    signal.onabort = () => {
      reject(signal.reason);
    };
    const attempt = () => {
      if (isFree()) return resolve();
      setTimeout(attempt, 5000);
    };
    setTimeout(attempt, 5000);
  });
}`,
  'badge.ts': `import { Component } from '@angular/core';
@Component({})
export class Badge {
  private id?: number;
  constructor() {
    this.id = window.setInterval(console.log, 1000);
  }
}`,
  'switch.ts': `import { Subject, interval, switchMap, takeUntil } from 'rxjs';
const ids = new Subject<string>();
export class Poller {
  private destroy$ = new Subject<void>();
  ngOnInit() {
    ids.pipe(takeUntil(this.destroy$), switchMap(() => interval(1000))).subscribe(console.log);
  }
  ngOnDestroy() {
    this.destroy$.next();
  }
}`,
  'hanging.js': `import { Component } from 'react';
export class Scene extends Component {
  componentDidMount() {
    window.addEventListener('resize', (event) =>
      this.setState({ event })
    );
  }
}`,
};

describe('a fix that needs evidence', () => {
  const cases = Object.entries(CASES).map(([title, one], index) => ({
    ...one,
    title,
    names: [`harmful${index}`, `harmless${index}`].map((name) => `${name}.${one.extension ?? 'ts'}`),
  }));
  let texts: Record<string, string>;

  before(() => {
    const files = Object.fromEntries(
      cases.flatMap(({ names, source, harmful, harmless }) => [
        [names[0], source(harmful)],
        [names[1], source(harmless)],
      ]),
    );
    const compilerOptions = { lib: ['es2023', 'dom', 'esnext.disposable'], allowJs: true };
    const project = tempProject({ ...files, ...OTHERS }, { compilerOptions });
    texts = { ...files, ...fixProject(project, { unsafe: true, minSeverity: 'info' }).texts };
  });

  for (const { title, names, gains } of cases)
    it(`holds back ${title}`, () => {
      assert.match(texts[names[1]], gains);
      assert.doesNotMatch(texts[names[0]], gains);
    });

  it('revokes the URL of a download in one line', () => {
    assert.match(texts['download.ts'], /\n  link\.click\(\);\n  URL\.revokeObjectURL\(url\);\n\}/);
  });

  it('keeps the id of each turn of a timeout that starts itself again', () => {
    assert.equal(texts['retry.js'].match(/timer = setTimeout/g)?.length, 2);
  });

  it('names a handler after the event object that takes it', () => {
    assert.match(texts['extension.js'], /const onMessage = /);
  });

  it("lists a component's first hook", () => {
    assert.match(texts['badge.ts'], /class Badge implements OnDestroy \{/);
  });

  it('ends a stream last where its notifier fires already', () => {
    assert.match(texts['switch.ts'], /interval\(1000\)\), takeUntil\(this\.destroy\$\)\)/);
    assert.equal(texts['switch.ts'].match(/\.next\(/g)?.length, 1);
  });

  it("moves a bracket up with the handler's body", () => {
    assert.match(texts['hanging.js'], /addEventListener\('resize', this\.onResize\);/);
  });
});
