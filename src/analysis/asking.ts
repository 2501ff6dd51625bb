// Questions to the compiler, written as generators so that the caller decides when and how they are sent.
import type { API, APIRequestGenerator } from 'typescript/sync';

export type Asking<Result = void> = APIRequestGenerator<Result>;

export interface Request {
  readonly method: string;
  readonly params: unknown;
}

interface Response {
  readonly result: unknown;
  readonly error?: string;
}

/**
 * Runs many side by side, with one round trip for each step of the longest. They must not use `together` themselves.
 * The compiler's own `all` cannot be suspended between round trips.
 */
export function* together<Result>(askings: readonly Asking<Result>[]): Asking<Result[]> {
  const runs = askings.map((asking) => ({ asking, step: asking.next() }));
  for (let waiting = runs; (waiting = waiting.filter(({ step }) => !step.done)).length > 0;) {
    const responses = (yield waiting.map(({ step }) => step.value as never)) as readonly Response[];
    waiting.forEach((run, index) => {
      const { result, error } = responses[index] as Response;
      run.step = error ? run.asking.throw(new Error(error)) : run.asking.next(result);
    });
  }
  return runs.map(({ step }) => step.value as Result);
}

/** Sends the questions, and waits. Most askings find all in a cache, and are spared the cost of setting up a batch. */
export function askNow<Result>(api: API, asking: Asking<Result>): Result {
  const first = asking.next();
  return first.done ? first.value : api.batch(resumed(asking, first))[0];
}

function* resumed<Result>(asking: Asking<Result>, first: ReturnType<Asking<Result>['next']>): Asking<Result> {
  let step = first;
  while (!step.done) step = asking.next(yield step.value);
  return step.value;
}

/** The answer, where the client has it already. Else nothing is asked. */
export function ifKnown<Result>(asking: Asking<Result>): Result | undefined {
  const step = asking.next();
  return step.done ? step.value : undefined;
}
