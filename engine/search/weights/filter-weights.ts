import type { Long } from '../../base/json.ts';
import { FIELD_NAMES } from '../../mapping/field-type.ts';
import { setBit, wordsFor } from '../../segment/bits.ts';
import type { PostingsCursor } from '../../segment/postings/postings-cursor.ts';
import type { TermCursor } from '../../segment/terms/term-cursor.ts';
import type { DocSet } from '../filter-cache.ts';
import type { Guard } from '../guard.ts';
import type { PlanOf, RangePlan } from '../plan.ts';
import type { QueryContext } from '../query-context.ts';
import type { ValueFilter } from '../scorers/column-overlap.ts';
import type { SearchSegment } from '../search-segment.ts';
import { dictionaryOf, TermScan } from '../term-scan.ts';
import { DisMaxWeight } from './compound-weights.ts';
import { TermWeight } from './text-weights.ts';
import { AllWeight, ColumnWeight, DocSetWeight } from './uniform-weights.ts';
import { docSetOf, type Weight } from './weight.ts';

/** Up to this many terms are read side by side as they are needed; more are gathered into one set up front. */
export const FEW_TERMS = 8;

type MultiTermPlan = PlanOf<'termSet' | 'termMatch'>;
export type FilterPlan = MultiTermPlan | RangePlan | PlanOf<'valueSet' | 'exists'>;

/** The weight of a primitive that only filters. */
export function filterWeight(plan: FilterPlan, context: QueryContext): Weight {
  if (plan.kind === 'range') return new ColumnWeight(plan, () => ({ min: plan.min, max: plan.max }));
  if (plan.kind === 'exists') return existsWeight(plan, context);
  if (plan.kind === 'valueSet') {
    const filter = anyOfValues(plan.values);
    return new ColumnWeight(plan, () => filter);
  }
  const { field } = plan;
  const { guard, statistics } = context;
  if (isColumnOnly(field, context)) return new ColumnWeight(plan, (segment) => ordinalFilter(plan, segment, guard));
  if (plan.kind === 'termMatch' || plan.terms.length > FEW_TERMS) {
    return new DocSetWeight(plan, (segment) => gatherPostings(plan, segment, guard));
  }
  const terms = plan.terms.map((term) => new TermWeight({ kind: 'term', field, term }, undefined, statistics));
  return new DisMaxWeight(terms, 1, guard);
}

export function isColumnOnly(name: string, { mapping }: QueryContext): boolean {
  const field = mapping.field(name);
  return field?.column === 'bytes' && field.indexOptions === undefined;
}

function anyOfValues(values: readonly Long[]): ValueFilter {
  const distinct = new Set(values);
  let [min, max] = [values[0], values[0]];
  for (const value of values) {
    if (value < min) min = value;
    if (value > max) max = value;
  }
  return distinct.size === 1 ? { min, max } : { min, max, accepts: (value) => distinct.has(value) };
}

/** Stops the segment's dictionary at each of the plan's terms. */
function visitTerms(
  plan: MultiTermPlan,
  { reader }: SearchSegment,
  guard: Guard,
  visit: (at: TermCursor) => void,
): void {
  const cursor = dictionaryOf(reader, plan.field);
  if (!cursor) return;
  if (plan.kind === 'termMatch') {
    for (const scan = new TermScan(cursor, plan.matcher, guard); scan.next(); ) visit(cursor);
    return;
  }
  for (const term of plan.terms) {
    guard.spend(64);
    if (cursor.seekExact(term)) visit(cursor);
  }
}

function ordinalFilter(plan: MultiTermPlan, segment: SearchSegment, guard: Guard): ValueFilter | undefined {
  const ordinals = new Set<number>();
  visitTerms(plan, segment, guard, (cursor) => ordinals.add(cursor.ordinal));
  if (ordinals.size === 0) return undefined;
  const filter = anyOfValues([...ordinals]);
  const isRun = Number(filter.max) - Number(filter.min) + 1 === ordinals.size;
  return isRun ? { min: filter.min, max: filter.max } : filter;
}

function gatherPostings(plan: MultiTermPlan, segment: SearchSegment, guard: Guard): DocSet | undefined {
  const { docCount } = segment;
  const terms = segment.reader.terms(plan.field);
  if (!terms) return undefined;
  let bits: Int32Array | undefined;
  let postings: PostingsCursor | undefined;
  visitTerms(plan, segment, guard, ({ info }) => {
    bits ??= new Int32Array(wordsFor(docCount));
    if (postings) postings.reset(info);
    else postings = terms.postings(info);
    postings.mark(0, docCount, bits, 0);
    guard.spend(info.docFreq);
  });
  return bits && docSetOf(bits);
}

/** See `FieldType` for the three signs of a value. A field whose norms were turned off has shown two in its time. */
function existsWeight(plan: PlanOf<'exists'>, context: QueryContext): Weight {
  const field = context.mapping.field(plan.field);
  if (field?.alwaysExists) return new AllWeight(plan, 0);
  if (field?.column !== undefined) return new ColumnWeight(plan, () => ({}));
  const named = new TermWeight(
    { kind: 'term', field: FIELD_NAMES, term: Buffer.from(plan.field) },
    undefined,
    context.statistics,
  );
  const withNorm = new DocSetWeight(plan, ({ reader, docCount }) => {
    const norms = reader.norms(plan.field);
    if (!norms) return undefined;
    const bits = new Int32Array(wordsFor(docCount));
    for (let doc = 0; doc < docCount; doc++) if (norms.get(doc) !== 0) setBit(bits, doc);
    context.guard.spend(docCount);
    return docSetOf(bits);
  });
  return new DisMaxWeight([named, withNorm], 1, context.guard);
}
