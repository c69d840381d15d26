import type { Guard } from '../guard.ts';

/** One slot of a phrase, and where its terms stand in the hit. */
export interface PhraseSlot {
  /** The slot's position in the phrase. */
  readonly offset: number;
  /** Never falling, and not empty. */
  readonly positions: ArrayLike<number>;
}

/**
 * Visits the occurrences of a phrase, each as the position of every slot, in an array that is reused.
 *
 * A slot's origin is where the phrase would begin if the slot stood exactly in its place. The slots are an occurrence
 * when their origins lie within the slop of each other, and no two stand on one token; the earliest then steps on.
 */
export function forEachOccurrence(
  slots: readonly PhraseSlot[],
  slop: number,
  guard: Guard,
  visit: (positions: readonly number[]) => void,
): void {
  const places = slots.map(() => 0);
  const current = slots.map(({ positions }) => positions[0]);
  let latest = slots.reduce((max, { offset, positions }) => Math.max(max, positions[0] - offset), -Infinity);
  for (;;) {
    guard.spend(slots.length);
    let moved = 0;
    for (let slot = 1; slot < slots.length; slot++) {
      if (current[slot] - slots[slot].offset < current[moved] - slots[moved].offset) moved = slot;
    }
    if (latest - (current[moved] - slots[moved].offset) <= slop) {
      const crowded = slop === 0 ? -1 : crowdedSlot(slots, current);
      if (crowded < 0) visit(current);
      else moved = crowded;
    }
    const { offset, positions } = slots[moved];
    let place = places[moved] + 1;
    while (place < positions.length && positions[place] - offset < latest - slop) place++;
    if (place === positions.length) return;
    places[moved] = place;
    current[moved] = positions[place];
    latest = Math.max(latest, positions[place] - offset);
  }
}

/** A slot that stands where an earlier one does, or -1. */
function crowdedSlot(slots: readonly PhraseSlot[], current: readonly number[]): number {
  return current.findIndex((position, slot) => slots[current.indexOf(position)].offset !== slots[slot].offset);
}
