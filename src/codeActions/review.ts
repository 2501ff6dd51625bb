import { SAFE, unsafe, type Grade } from './grade.ts';

/** What the parts of an action notice about the edit as they write it. The first remark of each sort is kept. */
export class Review {
  /** Why a reviewer would not merge it as it is, although it is correct. */
  flaw: string | undefined;
  /** How many clean-ups it registers. */
  cleanups: number = 0;
  /** It gives a `using` declaration a block of its own. */
  addsBlock: boolean = false;
  /** What the edit turned out to be, where the proposal could not know. */
  title: string | undefined;
  #risk: string | undefined;
  #doubt: string | undefined;

  /** Someone could see a difference. */
  risks(caution: string | undefined): void {
    this.#risk ??= caution;
  }

  /** Nothing shows that it is harmless, so only a person applies it. */
  doubts(caution: string | undefined): void {
    this.#doubt ??= caution;
  }

  isClumsy(flaw: string): void {
    this.flaw ??= flaw;
  }

  /** The action's own grade, lowered by what was noticed. */
  grade(own: Grade): Grade {
    if (this.#doubt !== undefined) return { safety: 'manual', caution: this.#doubt };
    return own.safety !== 'safe' ? own : this.#risk === undefined ? SAFE : unsafe(this.#risk);
  }
}
