import { SeededRandom } from '../../engine/base/testing/random.ts';

/** The choices that generators of JSON make. */
export class Dice extends SeededRandom {
  /** `undefined` leaves a key out of the JSON. */
  maybe<T>(probability: number, make: () => T): T | undefined {
    return this.chance(probability) ? make() : undefined;
  }

  /** An option that is usually left at its default. */
  option<T>(...choices: T[]): T | undefined {
    return this.maybe(0.3, () => this.pick(choices));
  }

  several<T>(min: number, max: number, make: (index: number) => T): T[] {
    return Array.from({ length: this.integer(min, max) }, (_, index) => make(index));
  }

  /** Favours the first choices, as a language favours a few words. */
  pickSkewed<T>(choices: readonly T[]): T {
    return choices[Math.floor(this.fraction() ** 2 * choices.length)];
  }
}
