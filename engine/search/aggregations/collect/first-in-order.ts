/** The first `count` items in an order, without sorting the many that cannot be among them. */
export function firstInOrder<T>(items: Iterable<T>, count: number, compare: (a: T, b: T) => number): T[] {
  let kept: T[] = [];
  let worst: T | undefined;
  for (const item of items) {
    if (worst !== undefined && compare(item, worst) >= 0) continue;
    if (kept.push(item) < 2 * count) continue;
    kept = kept.sort(compare).slice(0, count);
    worst = kept.at(-1);
  }
  return kept.sort(compare).slice(0, count);
}

/** The items whose weight is among the `count` greatest, with all that tie with the last of those. */
export function heaviest<T>(items: readonly T[], count: number, weightOf: (item: T) => number): readonly T[] {
  if (items.length <= count) return items;
  // A heap of the greatest weights so far, with the least of them on top.
  const heap: number[] = Array(count).fill(Number.NEGATIVE_INFINITY);
  for (const item of items) {
    const weight = weightOf(item);
    if (weight <= heap[0]) continue;
    let at = 0;
    for (let child = 1; child < count; child = 2 * at + 1) {
      if (child + 1 < count && heap[child + 1] < heap[child]) child++;
      if (heap[child] >= weight) break;
      heap[at] = heap[child];
      at = child;
    }
    heap[at] = weight;
  }
  return items.filter((item) => weightOf(item) >= heap[0]);
}
