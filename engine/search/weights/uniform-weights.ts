import { type Explanation, explained, unmatched } from '../explanation.ts';
import { type DocSet, filterCache } from '../filter-cache.ts';
import type { Guard } from '../guard.ts';
import type { Plan } from '../plan.ts';
import { describeFloat, describePlan } from '../query/describe-plan.ts';
import { MISS } from '../scorers/batch.ts';
import { ColumnOverlap, type ValueFilter } from '../scorers/column-overlap.ts';
import { ColumnScorer } from '../scorers/column-scorer.ts';
import { AllScorer, BitsScorer, ConstantScorer } from '../scorers/constant-scorers.ts';
import { type Scorer, scoreReader } from '../scorers/scorer.ts';
import type { SearchSegment } from '../search-segment.ts';
import { collectBits, Weight } from './weight.ts';

/** A weight whose matches all score the same. */
abstract class UniformWeight extends Weight {
  protected readonly score: number;
  readonly #plan: Plan;

  constructor(plan: Plan, score: number) {
    super();
    this.#plan = plan;
    this.score = score;
  }

  explain(segment: SearchSegment, doc: number): Explanation {
    const { score } = this;
    const description = describePlan(this.#plan);
    if (scoreReader(this.scorer(segment))(doc) === MISS) return unmatched(`${description} doesn't match id ${doc}`);
    return explained(score, score === 1 || score === 0 ? description : `${description}^${describeFloat(score)}`);
  }
}

export class AllWeight extends UniformWeight {
  scorer({ docCount }: SearchSegment): Scorer {
    return new AllScorer(docCount, this.score);
  }

  override count({ docCount }: SearchSegment): number {
    return docCount;
  }
}

export class NoneWeight extends UniformWeight {
  scorer(): undefined {
    return undefined;
  }

  override count(): number {
    return 0;
  }
}

/** Gives a score to the matches of a weight that only filters. */
export class ConstantWeight extends UniformWeight {
  readonly #inner: Weight;

  constructor(plan: Plan, score: number, inner: Weight) {
    super(plan, score);
    this.#inner = inner;
  }

  scorer(segment: SearchSegment): Scorer | undefined {
    const inner = this.#inner.scorer(segment);
    return inner && this.score !== 0 ? new ConstantScorer(inner, this.score) : inner;
  }

  override count(segment: SearchSegment): number | undefined {
    return this.#inner.count(segment);
  }

  override leastCount(segment: SearchSegment): number {
    return this.#inner.leastCount(segment);
  }
}

/** Filters by a set of documents that is worked out whole, once for each segment. */
export class DocSetWeight extends UniformWeight {
  readonly #compute: (segment: SearchSegment) => DocSet | undefined;
  readonly #sets = new Map<SearchSegment, DocSet | undefined>();

  constructor(plan: Plan, compute: (segment: SearchSegment) => DocSet | undefined) {
    super(plan, 0);
    this.#compute = compute;
  }

  scorer(segment: SearchSegment): Scorer | undefined {
    return scorerOf(this.#sets.getOrInsertComputed(segment, this.#compute), segment);
  }

  override count(segment: SearchSegment): number {
    return this.#sets.getOrInsertComputed(segment, this.#compute)?.count ?? 0;
  }
}

function scorerOf(set: DocSet | undefined, { docCount }: SearchSegment): Scorer | undefined {
  if (!set || set.count === 0) return undefined;
  return set.count === docCount ? new AllScorer(docCount, 0) : new BitsScorer(set.bits, set.count, docCount, 0);
}

/** A filter that has to read fewer than one in this many of a segment's values is quick enough as it is. */
const MOSTLY_SETTLED = 32;

/** Filters by the values of a column. Over a bytes column the filter is about ordinals, and so differs by segment. */
export class ColumnWeight extends UniformWeight {
  readonly #field: string;
  readonly #filterFor: (segment: SearchSegment) => ValueFilter | undefined;
  readonly #overlaps = new Map<SearchSegment, ColumnOverlap | undefined>();

  constructor(plan: Plan & { field: string }, filterFor: (segment: SearchSegment) => ValueFilter | undefined) {
    super(plan, 0);
    this.#field = plan.field;
    this.#filterFor = filterFor;
  }

  scorer(segment: SearchSegment): Scorer | undefined {
    const overlap = this.#overlap(segment);
    if (!overlap || overlap.possible === 0) return undefined;
    return overlap.certain === segment.docCount ? new AllScorer(segment.docCount, 0) : new ColumnScorer(overlap, 0);
  }

  override count(segment: SearchSegment): number | undefined {
    const { certain = 0, possible = 0 } = this.#overlap(segment) ?? {};
    return certain === possible ? certain : undefined;
  }

  override leastCount(segment: SearchSegment): number {
    return this.#overlap(segment)?.certain ?? 0;
  }

  /** Not where the bounds of blocks settle nearly all, as they do for a period of a log: a set has no such shortcut. */
  override gainsFromCaching(segment: SearchSegment): boolean {
    const { certain = 0, possible = 0 } = this.#overlap(segment) ?? {};
    return (possible - certain) * MOSTLY_SETTLED > segment.docCount;
  }

  #overlap(segment: SearchSegment): ColumnOverlap | undefined {
    return this.#overlaps.getOrInsertComputed(segment, () => {
      const column = segment.reader.column(this.#field);
      const filter = column && this.#filterFor(segment);
      return column && filter && new ColumnOverlap(column, filter);
    });
  }
}

/** A smaller segment is quickly searched and soon merged away. */
const MIN_CACHED_DOCS = 4096;

/** An often-used filter: its matches are kept for each segment that is large enough. */
export class CachedWeight extends Weight {
  readonly #key: string;
  readonly #create: () => Weight;
  readonly #guard: Guard;
  readonly #sets = new Map<SearchSegment, DocSet | undefined>();
  #uncached: Weight | undefined;

  constructor(key: string, create: () => Weight, guard: Guard) {
    super();
    this.#key = key;
    this.#create = create;
    this.#guard = guard;
  }

  scorer(segment: SearchSegment): Scorer | undefined {
    const set = this.#set(segment);
    return set ? scorerOf(set, segment) : this.#inner().scorer(segment);
  }

  override count(segment: SearchSegment): number | undefined {
    return this.#set(segment)?.count ?? this.#inner().count(segment);
  }

  override leastCount(segment: SearchSegment): number {
    return this.#set(segment)?.count ?? this.#inner().leastCount(segment);
  }

  explain(segment: SearchSegment, doc: number): Explanation {
    return this.#inner().explain(segment, doc);
  }

  #inner(): Weight {
    this.#uncached ??= this.#create();
    return this.#uncached;
  }

  #set(segment: SearchSegment): DocSet | undefined {
    const { reader, docCount } = segment;
    if (docCount < MIN_CACHED_DOCS || !filterCache.hasRoomFor(docCount)) return undefined;
    return this.#sets.getOrInsertComputed(segment, () => filterCache.get(reader, this.#key) ?? this.#fill(segment));
  }

  #fill(segment: SearchSegment): DocSet | undefined {
    const { reader, docCount } = segment;
    if (!this.#inner().gainsFromCaching(segment)) return undefined;
    return filterCache.put(reader, this.#key, collectBits(this.#inner().scorer(segment), docCount, this.#guard));
  }
}
