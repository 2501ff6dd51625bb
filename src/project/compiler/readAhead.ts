// Keeps the compiler busy with questions about the next files while this process works on the present one.
import type { SourceFile } from 'typescript/ast';
import type { Program } from 'typescript/sync';
import type { Asking, Request } from '../../analysis/asking.ts';
import { withoutRepeats } from './repeatedQuestions.ts';

/** The pinned compiler's channel, below its public API. It answers requests in order. */
export interface Channel {
  requestBytesSync(method: string, payload: string | Uint8Array): Buffer;
  getMethodBuf(method: string): Buffer;
  writeTuple(type: number, method: Buffer, payload: string | Uint8Array): void;
  readTuple(): void;
  close(): void;
  readonly _msgType: number;
  readonly _msgPayload: Buffer;
}

const REQUEST = 1;
const RESPONSE = 4;
const BATCH = 'batchRequests';
const SOURCE_FILE = 'getSourceFile';

/**
 * A write that blocks while the compiler is blocked on writing an answer would never end. So what is unanswered must
 * fit in the pipe, each message with the system's overhead. A Windows pipe promises no buffer at all.
 */
const PIPE_SIZE = process.platform === 'win32' ? 0 : 48 * 1024;
const OVERHEAD = 1024;
/** Each has one question unanswered, behind which a direct one must wait. */
const MOST_AT_ONCE = 12;

interface Message {
  readonly method: string;
  readonly payload: string | Uint8Array;
  onAnswer(answer: Buffer, isError: boolean): void;
}

const sizeOf = ({ payload }: Message): number => Buffer.byteLength(payload) + OVERHEAD;

export class ReadAhead {
  readonly #channel: Channel;
  readonly #unsent: Message[] = [];
  /** Those that have yet to ask their first question. */
  readonly #queued = new Set<Asking>();
  readonly #unanswered: Message[] = [];
  #unansweredSize = 0;
  readonly #running = new Set<Asking>();
  /** A file that has arrived, while the client is made to ask for it. */
  #arrived: Buffer | undefined;

  constructor(channel: Channel) {
    this.#channel = channel;
    const request = withoutRepeats((method, payload) => this.#request(method, payload));
    this.#channel.requestBytesSync = (method, payload) => this.#arrived ?? request(method, payload);
  }

  /**
   * Lets it proceed whenever this process waits for the compiler. So it may run in the middle of other work, and must
   * do no more than fill caches. If it fails it is dropped, and whoever needs the answer meets the error again.
   */
  start(asking: Asking): void {
    // Once the event loop turns, Node takes what is in the pipe for its own stream, and the answers would be lost.
    if (this.#running.size === 0) queueMicrotask(() => this.#finishAll());
    this.#running.add(asking);
    this.#queued.add(asking);
    this.#fill();
  }

  finish(asking: Asking): void {
    if (this.#queued.delete(asking)) this.#resume(asking, () => undefined);
    while (this.#running.has(asking)) this.#receive();
  }

  /** Like `program.getSourceFile.gen`, which would take the tree in base 64. */
  *sourceFile(program: Program, file: string): Asking<SourceFile | undefined> {
    const step = program.getSourceFile.gen(file).next();
    if (step.done) return step.value;
    this.#arrived = (yield step.value) as Buffer;
    try {
      return program.getSourceFile(file);
    } finally {
      this.#arrived = undefined;
    }
  }

  #finishAll(): void {
    try {
      for (const asking of this.#running) this.finish(asking);
    } catch {
      // The compiler has gone, which the next request finds out.
    }
  }

  #request(method: string, payload: string | Uint8Array): Buffer {
    let reply: { answer: Buffer; isError: boolean } | undefined;
    this.#unsent.unshift({ method, payload, onAnswer: (answer, isError) => (reply = { answer, isError }) });
    while (!reply) this.#receive();
    if (reply.isError) throw new Error(reply.answer.toString());
    return reply.answer;
  }

  #resume(asking: Asking, answerOf: () => unknown): void {
    let wanted: Request | Request[] | undefined;
    try {
      wanted = asking.next(answerOf()).value as typeof wanted;
    } catch {
      // Dropped.
    }
    if (!wanted) return void this.#running.delete(asking);
    const { method, params } = Array.isArray(wanted) ? { method: BATCH, params: { requests: wanted } } : wanted;
    const onAnswer = (answer: Buffer, isError: boolean): void =>
      isError ? void this.#running.delete(asking) : this.#resume(asking, () => decode(method, answer));
    this.#unsent.push({ method, payload: JSON.stringify(params), onAnswer });
    this.#send();
  }

  #fill(): void {
    for (const asking of this.#queued) {
      if (this.#running.size - this.#queued.size >= MOST_AT_ONCE) return;
      this.#queued.delete(asking);
      this.#resume(asking, () => undefined);
    }
  }

  #send(): void {
    for (let next = this.#unsent[0]; next; next = this.#unsent[0]) {
      const size = this.#unansweredSize + sizeOf(next);
      if (size > PIPE_SIZE && this.#unanswered.length > 0) return;
      this.#channel.writeTuple(REQUEST, this.#channel.getMethodBuf(next.method), next.payload);
      this.#unsent.shift();
      this.#unanswered.push(next);
      this.#unansweredSize = size;
    }
  }

  #receive(): void {
    this.#send();
    this.#channel.readTuple();
    const { _msgPayload: answer, _msgType: type } = this.#channel;
    const message = this.#unanswered.shift() as Message;
    this.#unansweredSize -= sizeOf(message);
    this.#send();
    message.onAnswer(answer, type !== RESPONSE);
    this.#fill();
  }
}

function decode(method: string, answer: Buffer): unknown {
  if (method === SOURCE_FILE) return answer;
  const value = answer.length > 0 ? (JSON.parse(answer.toString()) as { responses?: unknown }) : undefined;
  return method === BATCH ? value?.responses : value;
}
