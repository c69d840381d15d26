import { NUMBERS as KERNEL_INPUT, SUMMARY, summarizeNumbers } from '../../../segment/kernels/kernels.ts';
import type { SearchSegment } from '../../search-segment.ts';
import type { Aggregation, Aggregator, Layout } from '../aggregation.ts';
import type { AggregationScope } from '../aggregation-scope.ts';
import { type MemoryBudget, NO_DOUBLES } from '../collect/memory-budget.ts';
import { MIXED, type Rows } from '../collect/rows.ts';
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

/** A bucket's cells, which start as the kernel's summary does. The two sums take two each. */
const COUNT = 0;
const MIN = 1;
const MAX = 2;
const SUM = 3;
const SQUARES = 5;
const CELLS = 7;

export interface Wanted {
  readonly demand?: Demand;
  /** Where these are not wanted, what the partials give for them means nothing. */
  readonly sums?: boolean;
  readonly squares?: boolean;
}

export class MomentsAggregator implements Aggregator<Moments> {
  readonly layout: Layout;
  readonly #source: ValueSource;
  readonly #memory: MemoryBudget;
  readonly #squares: boolean;
  readonly #sums: boolean;
  #cells = NO_DOUBLES;

  constructor(
    { options, type }: Aggregation<ValueOptions>,
    scope: AggregationScope,
    { demand = NUMBERS, sums = true, squares = false }: Wanted = {},
  ) {
    this.#source = openSource(options, demand, type, scope);
    this.#memory = scope.memory;
    this.#squares = squares;
    this.#sums = sums;
    this.layout = { shapes: [this.#source.shape] };
  }

  collect(rows: Rows): void {
    const { size, buckets, values } = this.#source.read(rows);
    if (rows.bucketCount * CELLS > this.#cells.length) this.#makeRoom(rows.bucketCount);
    const summarized = rows.soleBucket === MIXED ? 0 : addSummaries(this.#cells, rows.soleBucket * CELLS, values, size);
    addEach(this.#cells, buckets, values, summarized, size);
    if (!this.#squares) return;
    for (let at = 0; at < size; at++) {
      if (!Number.isNaN(values[at])) addAccurately(this.#cells, buckets[at] * CELLS + SQUARES, values[at] * values[at]);
    }
  }

  /** A column knows its count and its bounds. */
  takeWhole({ reader }: SearchSegment): [] | undefined {
    const field = this.#source.plainField;
    if (!field || this.#sums) return undefined;
    const column = reader.column(field.name);
    if (!column) return [];
    if (this.#cells.length === 0) this.#makeRoom(1);
    // Unlike the column's own bounds, those of its groups keep the sign of a zero.
    const { mins, maxes } = column.groups;
    addBounds(
      this.#cells,
      0,
      column.valueCount,
      mins.reduce((a, b) => Math.min(a, b)),
      maxes.reduce((a, b) => Math.max(a, b)),
    );
    return [];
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

  #makeRoom(bucketCount: number): void {
    const used = this.#cells.length;
    this.#cells = this.#memory.grow(this.#cells, Math.max(bucketCount * CELLS, 2 * used));
    for (let base = used; base < this.#cells.length; base += CELLS) {
      this.#cells[base + MIN] = Infinity;
      this.#cells[base + MAX] = -Infinity;
    }
  }
}

/** Fewer values than this are not worth a call to the kernel. */
const FEW_VALUES = 32;
/** Sums of values beyond this may overflow, and then the order of the additions decides the result. */
const HUGE = 1e290;

/** Adds the first values to one bucket through the kernel, and returns how many that was. */
function addSummaries(cells: Float64Array, base: number, values: Float64Array, size: number): number {
  let done = 0;
  while (size - done >= FEW_VALUES) {
    const count = Math.min(size - done, KERNEL_INPUT.length);
    KERNEL_INPUT.set(values.subarray(done, done + count));
    summarizeNumbers(count);
    if (SUMMARY[MIN] < -HUGE || SUMMARY[MAX] > HUGE) break;
    addBounds(cells, base, SUMMARY[COUNT], SUMMARY[MIN], SUMMARY[MAX]);
    cells[base + SUM + 1] += SUMMARY[SUM + 1] + roundingError(cells[base + SUM], SUMMARY[SUM]);
    cells[base + SUM] += SUMMARY[SUM];
    done += count;
  }
  return done;
}

function addBounds(cells: Float64Array, base: number, count: number, min: number, max: number): void {
  cells[base + COUNT] += count;
  if (min < cells[base + MIN]) cells[base + MIN] = min;
  if (max > cells[base + MAX]) cells[base + MAX] = max;
}

function addEach(cells: Float64Array, buckets: Int32Array, values: Float64Array, from: number, to: number): void {
  for (let at = from; at < to; at++) {
    const value = values[at];
    if (Number.isNaN(value)) continue;
    const base = Math.imul(buckets[at], CELLS);
    const sum = cells[base + SUM];
    cells[base + COUNT]++;
    if (value < cells[base + MIN]) cells[base + MIN] = value;
    if (value > cells[base + MAX]) cells[base + MAX] = value;
    cells[base + SUM] = sum + value;
    cells[base + SUM + 1] += roundingError(sum, value);
  }
}

/**
 * Exactly what `a + b` falls short of the true sum by (Knuth's two-sum). These are added up apart, so that, unlike in
 * Kahan's loop, no addition waits for the correction of the one before.
 */
function roundingError(a: number, b: number): number {
  const sum = a + b;
  const added = sum - a;
  return a - (sum - added) + (b - added);
}
