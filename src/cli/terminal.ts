// Colour, progress and messages. Text from the analysed project never reaches a terminal unescaped.
import type { WriteStream } from 'node:tty';

const CODES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, blue: 34, cyan: 36 } as const;
export type Colour = keyof typeof CODES;
export type Paint = (colour: Colour, text: string) => string;

const isInteractive = (stream: WriteStream): boolean => stream.isTTY && process.env.TERM !== 'dumb';

export function paintFor(stream: WriteStream): Paint {
  const { NO_COLOR, FORCE_COLOR } = process.env;
  const hasColour = !NO_COLOR && (FORCE_COLOR ? !['0', 'false'].includes(FORCE_COLOR) : isInteractive(stream));
  return hasColour ? (colour, text) => `\x1b[${CODES[colour]}m${text}\x1b[0m` : (_colour, text) => text;
}

/** Replaces control characters, and those that reorder text, so that they cannot act on the terminal. */
export function withoutControls(text: string): string {
  return text.replace(/(?!\t)[\p{Cc}\u2028\u2029\u202A-\u202E\u2066-\u2069]/gu, '\uFFFD');
}

/**
 * What a CI runner obeys in a log: `::error::` at the start of a line, and `##[error]` or `##vso[...]` anywhere.
 * GitHub's compares as a reader would, and so passes over characters that do not show.
 */
const UNSEEN = String.raw`[\p{Cf}\p{Mn}]*`;
const RUNNER_COMMAND = new RegExp(
  String.raw`:(?=${UNSEEN}:)(?<=^[\s\p{Cf}\p{Mn}]*:)|#(?=${UNSEEN}#${UNSEEN}[a-z]{0,16}\[)`,
  'gmu',
);

export function holdsRunnerCommand(text: string): boolean {
  return text.search(RUNNER_COMMAND) >= 0;
}

/** Text that acts neither on a terminal nor on a CI runner, wherever in a line it stands. */
export function printable(text: string): string {
  return withoutControls(text).replace(RUNNER_COMMAND, '\uFFFD');
}

/** The same for JSON, whose values stay as they are. */
export function printableJson(value: object): string {
  return `${JSON.stringify(value, null, 2).replace(RUNNER_COMMAND, (mark) => (mark === '#' ? '\\u0023' : mark))}\n`;
}

export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? '' : 's'}`;
}

export function printError(message: string): void {
  const label = paintFor(process.stderr)('red', 'unleak:');
  for (const line of message.split('\n')) process.stderr.write(`${label} ${printable(line)}\n`);
}

const FIRST_UPDATE_MS = 200;
const UPDATE_MS = 80;
const CLEAR_LINE = '\r\x1b[2K';

/** One line on standard error that is rewritten in place. Only on a terminal, and only once a run is not instant. */
export class Progress {
  #nextUpdate = isInteractive(process.stderr) ? FIRST_UPDATE_MS : Infinity;
  #isShown = false;

  update(describe: () => string): void {
    if (performance.now() >= this.#nextUpdate) this.show(describe());
  }

  /** At once, before a step that cannot report on its way. */
  show(text: string): void {
    if (this.#nextUpdate === Infinity) return;
    process.stderr.write(CLEAR_LINE + printable(text).slice(0, (process.stderr.columns || 80) - 1));
    this.#nextUpdate = performance.now() + UPDATE_MS;
    this.#isShown = true;
  }

  clear(): void {
    if (this.#isShown) process.stderr.write(CLEAR_LINE);
    this.#isShown = false;
  }
}
