import { illegalArgument } from '../../../base/errors.ts';
import type { FieldValue } from '../../../mapping/field-type.ts';
import type { Aggregation, Aggregator, Layout } from '../aggregation.ts';
import type { AggregationScope } from '../aggregation-scope.ts';
import { BucketTable } from '../collect/bucket-table.ts';
import { Buckets, NO_BUCKET } from '../collect/buckets.ts';
import { firstInOrder } from '../collect/first-in-order.ts';
import { OBJECT_BYTES } from '../collect/memory-budget.ts';
import { RowBuffer, type Rows } from '../collect/rows.ts';
import type { Key } from '../outcome.ts';
import { DATES, KEYS, NUMBERS, openSource } from '../values/open-source.ts';
import type { ValueOptions } from '../values/value-options.ts';
import { compareKeys, parseKey } from '../values/value-shape.ts';
import type { ValueSource } from '../values/value-source.ts';
import type { KeyedPartial } from './bucket-order.ts';
import { type Grid, roundingOf } from './grids.ts';

export interface CompositeSource extends ValueOptions {
  readonly name: string;
  /** Absent for `terms`. */
  readonly grid?: Grid;
  readonly descending: boolean;
  /** Where documents without a value go; absent if they are left out. */
  readonly missingAt?: 'first' | 'last';
}

export interface CompositeOptions {
  readonly sources: readonly CompositeSource[];
  readonly size: number;
  readonly after?: readonly (FieldValue | null)[];
}

/** One part for each source; null for a missing value. */
export type Tuple<Part = Key> = readonly (Part | null)[];

export type CompositePartial = readonly KeyedPartial<Tuple>[];

export function compareParts<Part>(
  { descending, missingAt }: CompositeSource,
  a: Part | null,
  b: Part | null,
  compare: (a: Part, b: Part) => number,
): number {
  if (a !== null && b !== null) return descending ? compare(b, a) : compare(a, b);
  return (Number(a === null) - Number(b === null)) * (missingAt === 'first' ? -1 : 1);
}

interface Candidate {
  readonly codes: Tuple<number>;
  readonly bucket: number;
}

interface Level {
  readonly options: CompositeSource;
  readonly source: ValueSource;
  readonly round: ((value: number) => number) | undefined;
  readonly compare: (a: number, b: number) => number;
  /** The tuples of one batch as a tree: a node's owner is its parent at the level above. */
  readonly nodes: BucketTable;
  readonly buffer: RowBuffer;
  readonly after: Key | null | undefined;
}

/** The code of a missing value in the tree, where NaN could not be found again. */
const MISSING = Number.NEGATIVE_INFINITY;

/**
 * Keeps only the first `size` tuples after the given one, however many there are. Each batch is sorted into a tree of its
 * own tuples, whose best then compete with those kept so far. One that drops out can never come back, so the counts
 * of those that stay are whole.
 */
export class CompositeAggregator implements Aggregator<CompositePartial> {
  readonly layout: Layout;
  readonly #scope: AggregationScope;
  readonly #size: number;
  readonly #levels: readonly Level[];
  readonly #buckets: Buckets;
  #candidates: Candidate[] = [];
  #bucketCount = 0;

  constructor({ options, children }: Aggregation<CompositeOptions>, scope: AggregationScope) {
    this.#scope = scope;
    this.#size = options.size;
    this.#levels = options.sources.map((source, index) => openLevel(source, options.after?.[index], scope));
    this.#buckets = new Buckets(children, scope);
    this.layout = { shapes: this.#levels.map(({ source }) => source.shape) };
    scope.run.reduction().requireRoom(options.size);
  }

  collect(rows: Rows): void {
    const ceiling = this.#candidates[this.#size - 1]?.codes;
    const leaves = this.#levels.reduce(
      (above, level, depth) => descend(above, level, depth === 0 ? ceiling?.[0] : undefined),
      rows,
    );
    const fresh = Array.from({ length: leaves.bucketCount }, (_, leaf) => ({ leaf, codes: this.#codesOf(leaf) }));
    const compare = (a: Pick<Candidate, 'codes'>, b: Pick<Candidate, 'codes'>): number =>
      this.#compare(a.codes, b.codes);
    const competing = fresh.filter(
      ({ codes }) => (!ceiling || this.#compare(codes, ceiling) <= 0) && this.#isAfterStart(codes),
    );

    const known = new Map(this.#candidates.map(({ codes, bucket }) => [codes.join(), bucket]));
    const bucketOfLeaf = new Int32Array(fresh.length).fill(NO_BUCKET);
    for (const { leaf, codes } of firstInOrder(competing, this.#size, compare)) {
      bucketOfLeaf[leaf] = known.getOrInsertComputed(codes.join(), () => {
        this.#candidates.push({ codes, bucket: this.#bucketCount });
        return this.#bucketCount++;
      });
    }
    this.#candidates = this.#candidates.sort(compare).slice(0, this.#size);

    const targets = this.#buckets.targets(leaves.size);
    for (let at = 0; at < leaves.size; at++) targets[at] = bucketOfLeaf[leaves.buckets[at]];
    this.#buckets.route(leaves, targets, this.#bucketCount);
  }

  /** Its parents have one bucket each, so there is one owner. */
  partials(owners: readonly number[]): CompositePartial[] {
    this.#scope.memory.spend(this.#candidates.length * OBJECT_BYTES);
    const partials = this.#buckets.partials(this.#candidates.map(({ bucket }) => bucket));
    const keyed = this.#candidates.map(({ codes }, at) => ({
      ...partials[at],
      key: codes.map((code, depth) => this.#keyOf(code, depth)),
    }));
    return owners.map(() => keyed);
  }

  #codesOf(leaf: number): Tuple<number> {
    const codes: (number | null)[] = [];
    for (let depth = this.#levels.length - 1, node = leaf; depth >= 0; depth--) {
      const { keys, owners } = this.#levels[depth].nodes;
      codes.push(keys[node] === MISSING ? null : keys[node]);
      node = owners[node];
    }
    return codes.reverse();
  }

  #keyOf(code: number | null, depth: number): Key | null {
    return code === null ? null : this.#levels[depth].source.keyOf(code);
  }

  #compare(a: Tuple<number>, b: Tuple<number>): number {
    for (let depth = 0; depth < a.length; depth++) {
      const { options, compare } = this.#levels[depth];
      const order = compareParts(options, a[depth], b[depth], compare);
      if (order !== 0) return order;
    }
    return 0;
  }

  #isAfterStart(codes: Tuple<number>): boolean {
    for (const [depth, { options, after }] of this.#levels.entries()) {
      if (after === undefined) return true;
      const order = compareParts(options, this.#keyOf(codes[depth], depth), after, compareKeys);
      if (order !== 0) return order > 0;
    }
    return false;
  }
}

function openLevel(options: CompositeSource, after: FieldValue | null | undefined, scope: AggregationScope): Level {
  const { grid, missingAt, name } = options;
  const source = openSource(options, grid ? (grid.isTime ? DATES : NUMBERS) : KEYS, 'composite', scope);
  if (after === null && !missingAt)
    throw illegalArgument(`Invalid value for [after.${name}], expected comparable, got [null]`);
  return {
    options,
    source,
    round: grid && roundingOf(grid, options).round,
    compare: (a, b) => source.compare(a, b),
    nodes: new BucketTable(scope.memory),
    buffer: new RowBuffer(scope.memory),
    after: after === undefined || after === null ? after : parseKey(after, source.shape, scope.searcher.now),
  };
}

/** Moves each row down to a node for each of its values, but for those beyond the ceiling. */
function descend(rows: Rows, level: Level, ceiling: number | null | undefined): Rows {
  const { options, source, round, compare, nodes, buffer } = level;
  const { size, docs, buckets, scores, values } = source.read(rows);
  nodes.clear();
  for (let at = 0, lastNode = NO_BUCKET, lastDoc = -1; at < size; at++) {
    const code = Number.isNaN(values[at]) ? null : (round?.(values[at]) ?? values[at]);
    if (
      (code === null && !options.missingAt) ||
      (ceiling !== undefined && compareParts(options, code, ceiling, compare) > 0)
    )
      continue;
    const node = nodes.bucketOf(buckets[at], code ?? MISSING);
    if (node !== lastNode || docs[at] !== lastDoc) buffer.push(docs[at], node, scores[at] ?? 0);
    lastNode = node;
    lastDoc = docs[at];
  }
  return buffer.take(rows.segment, nodes.size);
}
