import type { Aggregation, Aggregator, Layout } from '../aggregation.ts';
import type { AggregationScope } from '../aggregation-scope.ts';
import { type MemoryBudget, NO_DOUBLES } from '../collect/memory-budget.ts';
import type { Rows } from '../collect/rows.ts';
import { type Demand, NUMBERS, openSource } from '../values/open-source.ts';
import type { ValueOptions } from '../values/value-options.ts';
import type { ValueSource } from '../values/value-source.ts';

/** All that `min`, `max`, `sum`, `avg`, `value_count` and the two `stats` are made from. */
export interface Moments {
  readonly count: number;
  readonly min: number;
  readonly max: number;
  readonly sum: number;
  readonly sumOfSquares: number;
}

/** A sum that keeps what rounding drops (Kahan's), as Elasticsearch's do, so that ten times 0.1 is 1. */
export function accurateSum(values: Iterable<number>): number {
  const cells = new Float64Array(2);
  for (const value of values) addAccurately(cells, 0, value);
  return cells[0];
}

/** `cells[at]` is the sum, and the next cell is what it lacks. */
export function addAccurately(cells: Float64Array, at: number, value: number): void {
  const corrected = value + cells[at + 1];
  const sum = cells[at] + corrected;
  cells[at + 1] = Number.isFinite(sum) ? corrected - (sum - cells[at]) : 0;
  cells[at] = sum;
}

export function mergeMoments(parts: readonly Moments[]): Moments {
  if (parts.length === 1) return parts[0];
  return {
    count: parts.reduce((count, part) => count + part.count, 0),
    min: parts.reduce((min, part) => Math.min(min, part.min), Infinity),
    max: parts.reduce((max, part) => Math.max(max, part.max), -Infinity),
    sum: accurateSum(parts.map((part) => part.sum)),
    sumOfSquares: accurateSum(parts.map((part) => part.sumOfSquares)),
  };
}

export function momentsOf(values: readonly number[]): Moments {
  return mergeMoments(
    values.map((value) => ({ count: 1, min: value, max: value, sum: value, sumOfSquares: value ** 2 })),
  );
}

/** A bucket's cells. The two sums take two each. */
const [COUNT, MIN, MAX, SUM, SQUARES, CELLS] = [0, 1, 2, 3, 5, 7];

export class MomentsAggregator implements Aggregator<Moments> {
  readonly layout: Layout;
  readonly #source: ValueSource;
  readonly #memory: MemoryBudget;
  readonly #squares: boolean;
  #cells = NO_DOUBLES;

  constructor(
    { options, type }: Aggregation<ValueOptions>,
    scope: AggregationScope,
    { demand = NUMBERS, squares = false }: { demand?: Demand; squares?: boolean } = {},
  ) {
    this.#source = openSource(options, demand, type, scope);
    this.#memory = scope.memory;
    this.#squares = squares;
    this.layout = { shapes: [this.#source.shape] };
  }

  collect(rows: Rows): void {
    const { size, buckets, values } = this.#source.read(rows);
    this.#cells = this.#memory.grow(this.#cells, rows.bucketCount * CELLS);
    addRuns(this.#cells, buckets, values, size);
    if (!this.#squares) return;
    for (let at = 0; at < size; at++) {
      if (!Number.isNaN(values[at])) addAccurately(this.#cells, buckets[at] * CELLS + SQUARES, values[at] * values[at]);
    }
  }

  partials(owners: readonly number[]): Moments[] {
    const cells = this.#cells;
    return owners.map((owner) => {
      const at = owner * CELLS;
      if (at + CELLS > cells.length || cells[at + COUNT] === 0) return mergeMoments([]);
      const [count, min, max] = [cells[at + COUNT], cells[at + MIN], cells[at + MAX]];
      return { count, min, max, sum: cells[at + SUM] + (cells[at + SUM + 1] || 0), sumOfSquares: cells[at + SQUARES] };
    });
  }
}

/**
 * Each run of rows in one bucket is added up in registers. The sum's rounding errors are found exactly (Knuth's two-sum)
 * and added up apart, so that, unlike in Kahan's loop, no addition waits for the correction of the one before.
 */
function addRuns(cells: Float64Array, buckets: Int32Array, values: Float64Array, size: number): void {
  for (let at = 0; at < size; ) {
    const bucket = buckets[at];
    const base = bucket * CELLS;
    let count = cells[base + COUNT];
    let min = count === 0 ? Infinity : cells[base + MIN];
    let max = count === 0 ? -Infinity : cells[base + MAX];
    let sum = cells[base + SUM];
    let error = cells[base + SUM + 1];
    for (; at < size && buckets[at] === bucket; at++) {
      const value = values[at];
      if (Number.isNaN(value)) continue;
      count++;
      if (value < min) min = value;
      if (value > max) max = value;
      const next = sum + value;
      const added = next - sum;
      error += sum - (next - added) + (value - added);
      sum = next;
    }
    cells[base + COUNT] = count;
    cells[base + MIN] = min;
    cells[base + MAX] = max;
    cells[base + SUM] = sum;
    cells[base + SUM + 1] = error;
  }
}
