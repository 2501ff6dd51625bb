import { Memo } from '../memo.ts';

/** Short of the depth at which a `Memo` gives up, to spare the stack. */
const MOST_OPEN = 36;

interface Question<Key, Value> {
  readonly key: Key;
  readonly compute: () => Value;
}

/**
 * A `Memo` for chains of any length, such as a resource behind a hundred wrappers. Where a chain gets too deep, its
 * questions are put off, the deepest is settled by itself, and they are asked again.
 */
export class DeepMemo<Key, Value> {
  private readonly memo: Memo<Key, Value>;
  private readonly tooDeep: Error = new Error('A question was put off.');
  /** The last is being answered, and the others wait for it. */
  private putOff: Question<Key, Value>[] = [];
  private depth: number = 0;

  constructor(provisional: Value) {
    this.memo = new Memo(provisional);
  }

  get(key: Key, compute: () => Value): Value {
    if (this.depth > 0 || this.memo.has(key)) return this.ask({ key, compute });
    for (this.putOff = [{ key, compute }]; ;) {
      try {
        const value = this.ask(this.putOff.at(-1) as Question<Key, Value>);
        this.putOff.pop();
        if (this.putOff.length === 0) return value;
      } catch (error) {
        if (error !== this.tooDeep) throw error;
      }
    }
  }

  private ask(question: Question<Key, Value>): Value {
    return this.memo.get(question.key, () => {
      // One that waits already is part of a circle, which the memo ends.
      if (this.depth >= MOST_OPEN && !this.putOff.some(({ key }) => key === question.key)) {
        this.putOff.push(question);
        throw this.tooDeep;
      }
      this.depth++;
      try {
        return question.compute();
      } finally {
        this.depth--;
      }
    });
  }
}
