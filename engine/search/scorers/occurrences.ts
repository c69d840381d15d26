import type { Guard } from '../guard.ts';
import type { PhrasePlan } from '../plan.ts';
import { SloppyMatcher } from '../sloppy-matcher.ts';
import type { TermGroup } from './term-group.ts';

/** How often something occurs in the document on which all its groups of terms stand. */
export interface Occurrences {
  /** Whether it never occurs more often than any one group. */
  readonly boundedByEach: boolean;
  /** A bound that needs no positions. */
  most(): number;
  /** With `firstOnly`, any number above 0 will do for a match. */
  count(firstOnly: boolean): number;
}

export function synonymOccurrences(group: TermGroup): Occurrences {
  return { boundedByEach: true, most: () => group.freq(), count: () => group.freq() };
}

/** `groups` are in the order of the plan's slots. */
export function phraseOccurrences(plan: PhrasePlan, groups: readonly TermGroup[], guard: Guard): Occurrences {
  if (plan.slop === 0) return new ExactOccurrences(plan, groups, guard);
  const matcher = new SloppyMatcher(plan);
  return {
    boundedByEach: false,
    most: () => groups.reduce((sum, group) => sum + group.freq(), 0),
    count(firstOnly) {
      for (let at = 0; at < groups.length; at++) {
        matcher.slots[at].positions = groups[at].positions();
        matcher.slots[at].end = groups[at].freq();
        guard.spend(matcher.slots[at].end * groups.length);
      }
      return matcher.frequency(firstOnly);
    },
  };
}

/** The places where the phrase could still stand, as positions of its rarest group. */
let survivors = new Int32Array(64);

/** The rarest group proposes places and the others strike them out, so a common term's positions are often not read. */
class ExactOccurrences implements Occurrences {
  readonly boundedByEach = true;
  /** Rarest first. */
  readonly #groups: readonly TermGroup[];
  /** How far each stands after the first. */
  readonly #shifts: readonly number[];
  readonly #guard: Guard;

  constructor({ slots }: PhrasePlan, groups: readonly TermGroup[], guard: Guard) {
    const order = groups.map((_, at) => at).sort((a, b) => groups[a].cost - groups[b].cost);
    this.#groups = order.map((at) => groups[at]);
    this.#shifts = order.map((at) => slots[at].position - slots[order[0]].position);
    this.#guard = guard;
  }

  most(): number {
    const groups = this.#groups;
    let most = groups[0].freq();
    for (let at = 1; at < groups.length && most > 1; at++) most = Math.min(most, groups[at].freq());
    return most;
  }

  count(): number {
    const groups = this.#groups;
    let places = groups[0].positions();
    let count = groups[0].freq();
    if (count > survivors.length) survivors = new Int32Array(2 * count);
    if (count > 16) this.#guard.spend(count);
    const kept = survivors;
    for (let at = 1; at < groups.length && count > 0; at++) {
      const positions = groups[at].positions();
      const freq = groups[at].freq();
      const shift = this.#shifts[at];
      let found = 0;
      for (let own = 0, other = 0; own < count && other < freq; ) {
        const place = places[own];
        const gap = positions[other] - shift - place;
        kept[found] = place;
        // No branches: which side moves on is as good as random.
        found += +(gap === 0);
        own += +(gap >= 0);
        other += +(gap <= 0);
      }
      places = kept;
      count = found;
    }
    return count;
  }
}
