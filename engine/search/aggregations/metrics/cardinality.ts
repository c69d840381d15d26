import { illegalArgument } from '../../../base/errors.ts';
import type { Guard } from '../../guard.ts';
import type { Aggregation, AggregationType, Aggregator, Layout } from '../aggregation.ts';
import type { AggregationScope } from '../aggregation-scope.ts';
import { BucketTable } from '../collect/bucket-table.ts';
import { type MemoryBudget, NO_INTEGERS, OBJECT_BYTES } from '../collect/memory-budget.ts';
import type { Rows } from '../collect/rows.ts';
import { hashKey } from '../values/hash-key.ts';
import { ANY_VALUES, openSource } from '../values/open-source.ts';
import { readValueOptions, type ValueOptions } from '../values/value-options.ts';
import type { ValueSource } from '../values/value-source.ts';
import { addHash, estimateDistinct } from './hyperloglog.ts';
import { countOutcome } from './metric-outcome.ts';

interface Options extends ValueOptions {
  /** Up to this many distinct hashes are kept as they are. */
  readonly threshold: number;
}

/** The distinct hashes, or past the threshold the registers of a sketch. */
type Sketch = Int32Array | Uint8Array;

const MAX_THRESHOLD = 40_000;

export const cardinality: AggregationType<Options, Sketch> = {
  isMetric: true,

  parse(reader, { name }) {
    const threshold = reader.integer('precision_threshold') ?? 3000;
    if (threshold < 0) {
      throw illegalArgument(
        `[precisionThreshold] must be greater than or equal to 0. Found [${threshold}] in [${name}]`,
      );
    }
    return { ...readValueOptions(reader), threshold: Math.min(threshold, MAX_THRESHOLD) };
  },

  open: (aggregation, scope) => new CardinalityAggregator(aggregation, scope),

  reduce({ type, options }, partials) {
    const hashes = new Set<number>();
    let registers: Uint8Array | undefined;
    for (const partial of partials) {
      if (partial instanceof Int32Array) for (const hash of partial) hashes.add(hash);
      else registers = registers?.map((rank, at) => Math.max(rank, partial[at])) ?? Uint8Array.from(partial);
    }
    if (!registers) return countOutcome(type, hashes.size);
    for (const hash of hashes) addHash(registers, hash);
    return countOutcome(type, Math.max(estimateDistinct(registers), options.threshold + 1));
  },
};

class CardinalityAggregator implements Aggregator<Sketch> {
  readonly layout: Layout = { shapes: [] };
  readonly #source: ValueSource;
  readonly #memory: MemoryBudget;
  readonly #guard: Guard;
  readonly #threshold: number;
  /** Each bucket's first distinct values, by code. */
  readonly #seen: BucketTable;
  #counts = NO_INTEGERS;
  readonly #registers: (Uint8Array | undefined)[] = [];
  /** By ordinal, so that a term is read once; 0 where it has not been. */
  #hashes = NO_INTEGERS;

  constructor({ options, type }: Aggregation<Options>, scope: AggregationScope) {
    this.#source = openSource(options, ANY_VALUES, type, scope);
    this.#memory = scope.memory;
    this.#guard = scope.searcher.guard;
    this.#threshold = options.threshold;
    this.#seen = new BucketTable(scope.memory, this.#source.codeCount);
  }

  collect(rows: Rows): void {
    const { size, buckets, values } = this.#source.read(rows);
    this.#counts = this.#memory.grow(this.#counts, rows.bucketCount);
    for (let at = 0; at < size; at++) {
      const bucket = buckets[at];
      if (Number.isNaN(values[at])) continue;
      if (this.#counts[bucket] > this.#threshold) addHash(this.#registersOf(bucket), this.#hashOf(values[at]));
      else if (this.#seen.size === this.#seen.bucketOf(bucket, values[at])) this.#counts[bucket]++;
    }
  }

  partials(owners: readonly number[]): Sketch[] {
    return this.#seen.groupsOf(owners).map((entries, at) => {
      this.#memory.spend(OBJECT_BYTES + 4 * entries.length);
      const hashes = Int32Array.from(entries, (entry) => this.#hashOf(this.#seen.keys[entry]));
      if (hashes.length <= this.#threshold) return hashes;
      const registers = this.#registersOf(owners[at]);
      for (const hash of hashes) addHash(registers, hash);
      return registers;
    });
  }

  /** As many bytes as the hashes that they replace, rounded up to a power of two. */
  #registersOf(bucket: number): Uint8Array {
    let registers = this.#registers[bucket];
    if (!registers) {
      const size = 2 ** Math.ceil(Math.log2(Math.max(16, 4 * this.#threshold)));
      this.#memory.spend(size);
      registers = new Uint8Array(size);
      this.#registers[bucket] = registers;
    }
    return registers;
  }

  #hashOf(code: number): number {
    this.#guard.spend(4);
    const { codeCount } = this.#source;
    if (codeCount === undefined || !Number.isInteger(code)) return hashKey(this.#source.keyOf(code));
    this.#hashes = this.#memory.grow(this.#hashes, codeCount);
    this.#hashes[code] ||= hashKey(this.#source.keyOf(code));
    return this.#hashes[code];
  }
}
