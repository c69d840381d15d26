import { hasBit } from '../../../segment/bits.ts';
import { ALL, bool } from '../../plan.ts';
import type { SearchSegment } from '../../search-segment.ts';
import { collectBits } from '../../weights/weight.ts';
import type { Aggregation, Aggregator, Layout } from '../aggregation.ts';
import type { AggregationScope } from '../aggregation-scope.ts';
import { BucketTable } from '../collect/bucket-table.ts';
import { Buckets } from '../collect/buckets.ts';
import { firstInOrder, heaviest } from '../collect/first-in-order.ts';
import { OBJECT_BYTES } from '../collect/memory-budget.ts';
import { type Rows, rowsBetween } from '../collect/rows.ts';
import { KEYS, openSource } from '../values/open-source.ts';
import type { ValueOptions } from '../values/value-options.ts';
import type { ValueSource } from '../values/value-source.ts';
import { type BucketOrder, comparator, type KeyedPartial, type Ranker } from './bucket-order.ts';
import { type TermsFilter, termsTest } from './terms-filter.ts';

export interface TermsOptions extends ValueOptions, TermsFilter {
  readonly size: number;
  readonly shardSize: number;
  readonly order: BucketOrder;
  readonly minDocCount: number;
  readonly shardMinDocCount: number;
  readonly showsErrors: boolean;
  readonly collectMode?: 'depth_first' | 'breadth_first';
}

export interface TermsPartial {
  /** The shard's best, in order. */
  readonly buckets: readonly KeyedPartial[];
  readonly otherDocCount: number;
}

/** Whole numbers below this, such as status codes, find their bucket without hashing. */
const SMALL_NUMBERS = 1024;
/** With more terms than this, keeping the rows costs less than sub-aggregating buckets that will be dropped. */
const MANY_TERMS = 10_000;

/** What comparing two buckets costs, in the guard's units. */
const COMPARISON_COST = 4;

export class TermsAggregator implements Aggregator<TermsPartial> {
  readonly layout: Layout;
  readonly #aggregation: Aggregation<TermsOptions>;
  readonly #scope: AggregationScope;
  readonly #source: ValueSource;
  readonly #table: BucketTable;
  readonly #buckets: Buckets;
  readonly #isWanted: ((code: number) => boolean) | undefined;

  constructor(aggregation: Aggregation<TermsOptions>, scope: AggregationScope) {
    const { options, children, type } = aggregation;
    const source = openSource(options, KEYS, type, scope);
    const test = termsTest(options, source.shape, scope.searcher);
    this.layout = { shapes: [source.shape] };
    this.#aggregation = aggregation;
    this.#scope = scope;
    this.#source = source;
    this.#table = new BucketTable(scope.memory, source.codeCount ?? SMALL_NUMBERS);
    this.#buckets = new Buckets(children, scope);
    this.#isWanted = test && ((code) => test(source.keyOf(code)));
    const hasMany = (source.codeCount ?? 0) > Math.max(MANY_TERMS, options.shardSize);
    if (options.collectMode === undefined ? hasMany : options.collectMode === 'breadth_first') {
      this.#buckets.defer(
        this.#buckets.children.filter((_, index) => !options.order.some(({ child }) => child === index)),
      );
    }
  }

  collect(rows: Rows): void {
    const read = this.#source.read(rows);
    const { size, buckets, values } = read;
    const table = this.#table;
    const targets = this.#buckets.targets(size);
    table.bucketsOf(buckets, values, size, targets);
    this.#buckets.route(read, targets, table.size);
  }

  /** Where a field's postings have the terms of its column, their document frequencies are the counts. */
  takeWhole(segment: SearchSegment): [] | undefined {
    const field = this.#source.plainField;
    if (field?.column !== 'bytes' || this.#buckets.children.length > 0) return undefined;
    const terms = segment.reader.terms(field.name);
    const isWorthwhile = terms && terms.termCount * 8 < segment.docCount;
    if (!isWorthwhile || terms.termCount !== segment.reader.column(field.name)?.termCount) return undefined;
    const codes = this.#source.codesOf(segment);
    const { guard } = this.#scope.searcher;
    terms.cursor().forEachInfo((ordinal, { docFreq }) => {
      this.#buckets.addCount(this.#table.bucketOf(0, codes ? codes[ordinal] : ordinal), docFreq);
      guard.spend(1);
    });
    return [];
  }

  partials(owners: readonly number[]): TermsPartial[] {
    const { options, children } = this.#aggregation;
    const [table, buckets, source] = [this.#table, this.#buckets, this.#source];
    if (options.minDocCount === 0) this.#addEmptyBuckets(owners);
    const isWanted = this.#isWanted;
    const groups = table
      .groupsOf(owners)
      .map((group) => (isWanted ? group.filter((bucket) => isWanted(table.keys[bucket])) : group));
    const { guard } = this.#scope.searcher;
    const inOrder = comparator(options.order, this.#ranker(groups), children, this.#scope.run.reduction());
    const compare = (a: number, b: number): number => {
      guard.spend(COMPARISON_COST);
      return inOrder(a, b);
    };
    const countOf = (bucket: number): number => buckets.docCount(bucket);
    const [{ path, descending }] = options.order;
    const kept = groups.map((group) => {
      guard.spend(group.length);
      const rivals = path === '_count' && descending ? heaviest(group, options.shardSize, countOf) : group;
      const enough = rivals.filter((bucket) => countOf(bucket) >= options.shardMinDocCount);
      return firstInOrder(enough, options.shardSize, compare);
    });
    const total = (group: readonly number[]): number => group.reduce((sum, bucket) => sum + countOf(bucket), 0);
    return buckets
      .groupedPartials(kept, ({ docCount, children }, bucket) => ({
        key: source.keyOf(table.keys[bucket]),
        docCount,
        children,
      }))
      .map((best, at) => ({ buckets: best, otherDocCount: total(groups[at]) - total(kept[at]) }));
  }

  #ranker(groups: readonly (readonly number[])[]): Ranker<number> {
    return {
      docCount: (bucket) => this.#buckets.docCount(bucket),
      compareKeys: (a, b) => this.#source.compare(this.#table.keys[a], this.#table.keys[b]),
      childPartials: (child) => {
        const candidates = groups.flat();
        this.#scope.memory.spend(candidates.length * 2 * OBJECT_BYTES);
        const partials = this.#buckets.children[child].partials(candidates);
        const byBucket = new Map(candidates.map((bucket, at) => [bucket, partials[at]]));
        return (bucket) => [byBucket.get(bucket)];
      },
    };
  }

  /** Empty buckets differ only in their keys, so no more than the first few by key can be among an owner's best. */
  #addEmptyBuckets(owners: readonly number[]): void {
    const { order, shardSize } = this.#aggregation.options;
    const sign = order.find(({ path }) => path === '_key')?.descending ? -1 : 1;
    const codes = this.#allCodes()
      .filter((code) => this.#isWanted?.(code) ?? true)
      .sort((a, b) => sign * this.#source.compare(a, b));
    for (const owner of owners) {
      const limit = this.#table.size + shardSize;
      for (let at = 0; at < codes.length && this.#table.size < limit; at++) this.#table.bucketOf(owner, codes[at]);
    }
  }

  /** Those of the shard's live documents that its alias lets a search see. */
  #allCodes(): number[] {
    const { searcher, memory, run } = this.#scope;
    const seen = new BucketTable(memory, this.#source.codeCount);
    const visible = searcher.weigh(bool({ filter: [ALL, ...run.search.scope] }), false);
    for (const segment of searcher.segments) {
      const { live, reader, docCount } = segment;
      const { bits, count } = collectBits(visible.scorer(segment), docCount, searcher.guard);
      for (const rows of count > 0 ? rowsBetween(segment, 0, docCount, searcher.guard) : []) {
        const { size, docs, values } = this.#source.read(rows);
        for (let at = 0; at < size; at++) {
          const isVisible = (!live || hasBit(live, docs[at])) && hasBit(bits, reader.rootOf(docs[at]));
          if (isVisible && !Number.isNaN(values[at])) seen.bucketOf(0, values[at]);
        }
      }
    }
    return Array.from(seen.keys.subarray(0, seen.size));
  }
}
