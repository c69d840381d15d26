import { getHeapStatistics } from 'node:v8';
import { SherdError } from '../../../base/errors.ts';
import { formatBytes } from '../../../base/units.ts';
import { slabFloat64s, slabInt32s } from '../../../segment/arrays.ts';
import { type MemoryLimit, requestMemoryLimit } from '../settings.ts';

type Cells = Int32Array | Float64Array;

const HEAP_BYTES = getHeapStatistics().heap_size_limit;

/** An array of up to this many cells is cut from a slab, since most aggregations make many and outgrow them at once. */
const SLAB_CELLS = 1024;

/** About what a small object or an entry of a map takes. */
export const OBJECT_BYTES = 96;

/** Whatever grows with the data is paid for before it is allocated, so a request is refused before it can do harm. */
export class MemoryBudget {
  readonly #limit: number;
  #spent: number;

  constructor(limit: MemoryLimit, spent = 0) {
    const bytes = 'share' in limit ? Math.floor(limit.share * HEAP_BYTES) : limit.bytes;
    this.#limit = bytes < 0 ? Number.POSITIVE_INFINITY : bytes;
    this.#spent = spent;
  }

  get spent(): number {
    return this.#spent;
  }

  /** For what is let go before anything more is spent here. */
  branch(): MemoryBudget {
    return new MemoryBudget({ bytes: this.#limit }, this.#spent);
  }

  spend(bytes: number): void {
    this.#spent += bytes;
    if (this.#spent <= this.#limit) return;
    throw new SherdError(
      'circuit_breaking_exception',
      `[request] Data too large, data for [aggregations] would be [${formatBytes(this.#spent)}], which is larger than ` +
        `the limit of [${formatBytes(this.#limit)}] set by [${requestMemoryLimit.key}]`,
      { details: { bytes_wanted: this.#spent, bytes_limit: this.#limit, durability: 'TRANSIENT' } },
    );
  }

  /** The same cells if there are `length` of them, and otherwise a longer copy whose new cells hold `initial`. */
  grow<T extends Cells>(cells: T, length: number, initial = 0): T {
    if (length <= cells.length) return cells;
    const capacity = Math.max(length, Math.ceil(cells.length * 1.5));
    // Cells in a slab stay for as long as their neighbours do.
    const freed = cells.length > SLAB_CELLS ? cells.length : 0;
    this.spend((capacity - freed) * cells.BYTES_PER_ELEMENT);
    const grown = allocate(cells, capacity) as T;
    grown.set(cells);
    if (initial !== 0) grown.fill(initial, cells.length);
    return grown;
  }
}

function allocate(like: Cells, length: number): Cells {
  if (length <= SLAB_CELLS) return like instanceof Int32Array ? slabInt32s(length) : slabFloat64s(length);
  return like instanceof Int32Array ? new Int32Array(length) : new Float64Array(length);
}

export const NO_INTEGERS: Int32Array = new Int32Array(0);
export const NO_DOUBLES: Float64Array = new Float64Array(0);
