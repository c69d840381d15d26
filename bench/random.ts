/** Fractions in [0, 1) that are the same in every run, so that runs can be compared. */
export function seededFractions(seed: number): () => number {
  let state = seed;
  return () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
}

export function pick<T>(choices: readonly T[], fraction: number): T {
  return choices[Math.floor(fraction * choices.length)];
}

export function shuffled<T>(items: readonly T[]): T[] {
  const random = seededFractions(8);
  const keyed = items.map((item) => ({ item, key: random() }));
  return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item);
}
