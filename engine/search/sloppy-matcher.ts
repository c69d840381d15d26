import type { PhrasePlan } from './plan.ts';

/** One slot of a phrase, and where its terms stand in the current document. */
class SlotPositions {
  /** The slot's position in the phrase. */
  readonly offset: number;
  /** Ascending, in `positions[0, end)`. */
  positions: Int32Array = NO_POSITIONS;
  end = 0;
  /** The matcher's place among them. */
  at = 0;
  /** The slots, this one included, that share a term with it and so must not stand on the same token. */
  rivals: readonly SlotPositions[] = [];

  constructor(offset: number) {
    this.offset = offset;
  }

  /** Where the phrase would begin if this slot stood exactly in its place. */
  get origin(): number {
    return this.positions[this.at] - this.offset;
  }
}

const NO_POSITIONS = new Int32Array(0);

/** Counts the occurrences of a phrase with slop in one document after another, once the caller has set each slot's positions. */
export class SloppyMatcher {
  readonly slots: readonly SlotPositions[];
  readonly #slop: number;
  #lastOrigin = 0;

  constructor({ slots, slop }: PhrasePlan) {
    this.slots = slots.map(({ position }) => new SlotPositions(position));
    this.#slop = slop;
    this.#findRivals(slots);
  }

  /**
   * An occurrence that is `n` moves from exact counts 1 / (1 + n). With `firstOnly`, it stops at the first.
   *
   * The slots' origins span a window, whose width is the number of moves. The earliest slot steps on until it passes the
   * second earliest, and the narrowest window on the way counts as one occurrence. This finds what Lucene finds, which is
   * not every arrangement within the slop.
   */
  frequency(firstOnly: boolean): number {
    for (const slot of this.slots) slot.at = 0;
    this.#lastOrigin = Number.NEGATIVE_INFINITY;
    for (const slot of this.slots) this.#lastOrigin = Math.max(this.#lastOrigin, slot.origin);
    for (const slot of this.slots) if (!this.#separate(slot)) return 0;
    let frequency = 0;
    for (let more = true; more; ) {
      const slot = this.#earliest(undefined);
      const second = this.#earliest(slot).origin;
      let width = this.#lastOrigin - slot.origin;
      for (;;) {
        more = this.#step(slot) && this.#separate(slot);
        if (!more || slot.origin > second) break;
        width = Math.min(width, this.#lastOrigin - slot.origin);
      }
      if (width > this.#slop) continue;
      frequency = Math.fround(frequency + Math.fround(1 / (1 + width)));
      if (firstOnly) break;
    }
    return frequency;
  }

  #earliest(except: SlotPositions | undefined): SlotPositions {
    let earliest = this.slots[this.slots[0] === except ? 1 : 0];
    for (const slot of this.slots) if (slot !== except && slot.origin < earliest.origin) earliest = slot;
    return earliest;
  }

  #step(slot: SlotPositions): boolean {
    if (slot.at + 1 === slot.end) return false;
    slot.at++;
    this.#lastOrigin = Math.max(this.#lastOrigin, slot.origin);
    return true;
  }

  /** While two rivals stand on one token, the later in the phrase steps on. False once one runs out. */
  #separate(moved: SlotPositions): boolean {
    let slot = moved;
    for (let index = 0; index < slot.rivals.length; index++) {
      const rival = slot.rivals[index];
      if (rival === slot || rival.positions[rival.at] !== slot.positions[slot.at]) continue;
      if (rival.offset >= slot.offset) slot = rival;
      if (!this.#step(slot)) return false;
      index = -1;
    }
    return true;
  }

  #findRivals(plans: PhrasePlan['slots']): void {
    const holders = new Map<string, SlotPositions>();
    plans.forEach(({ terms }, index) => {
      const slot = this.slots[index];
      for (const term of terms) {
        const key = term.join();
        const holder = holders.get(key) ?? slot;
        holders.set(key, holder);
        if (holder === slot || holder.rivals.includes(slot)) continue;
        const group = [...new Set([...holder.rivals, holder, ...slot.rivals, slot])];
        for (const member of group) member.rivals = group;
      }
    });
  }
}
