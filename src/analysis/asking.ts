// Questions to the compiler, written as generators so that the caller decides when and how they are sent.
import type { APIRequestGenerator } from 'typescript/sync';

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
