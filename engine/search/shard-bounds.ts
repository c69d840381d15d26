import type { BoolPlan, Plan, RangePlan, Term } from './plan.ts';
import type { QueryContext } from './query-context.ts';
import type { SearchSegment } from './search-segment.ts';

/** Whether the range lies wholly above or below the shard's values, those of deleted documents included. */
export function isBeyondShard({ field, min, max }: RangePlan, segments: readonly SearchSegment[]): boolean {
  const columns = segments.flatMap(({ reader }) => reader.column(field) ?? []);
  return columns.every((column) => Number(min) > column.max) || columns.every((column) => Number(max) < column.min);
}

/** The same for a range of a field's terms. */
function isBeyondTerms(
  field: string,
  { from, to }: { readonly from?: Term; readonly to?: Term },
  segments: readonly SearchSegment[],
): boolean {
  const dictionaries = segments.flatMap(({ reader }) => reader.terms(field) ?? []);
  const isAbove = from !== undefined && dictionaries.every((terms) => !terms.cursor().seekCeil(from));
  const startsAfter = (last: Term): boolean =>
    dictionaries.every((terms) => {
      const cursor = terms.cursor();
      return !cursor.next() || Buffer.compare(cursor.term(), last) > 0;
    });
  return isAbove || (to !== undefined && startsAfter(to));
}

/** How many of a shard's documents a plan matches, the nested and the deleted included. */
type Extent = 'none' | 'all' | 'unknown';

/**
 * What Lucene can tell from the shard's statistics when it rewrites a query. It does not see through a nested
 * query or a score function.
 */
export function extentOf(plan: Plan, context: QueryContext): Extent {
  const { segments, mapping } = context;
  switch (plan.kind) {
    case 'all':
      return 'all';
    case 'none':
      return plan.stem ? 'unknown' : 'none';
    case 'exists':
      return segments.every((segment) => isInEveryDocument(plan.field, segment)) ? 'all' : 'unknown';
    case 'range':
      if (isBeyondShard(plan, segments)) return 'none';
      return segments.every((segment) => coversSegment(plan, segment)) ? 'all' : 'unknown';
    case 'termMatch':
    case 'termSet': {
      // Lucene keeps addresses as it keeps numbers.
      if (mapping.field(plan.field)?.family !== 'ip' || (plan.kind === 'termSet' && plan.terms.length > 1))
        return 'unknown';
      const bounds = plan.kind === 'termMatch' ? plan.matcher : { from: plan.terms[0], to: plan.terms[0] };
      return isBeyondTerms(plan.field, bounds, segments) ? 'none' : 'unknown';
    }
    case 'computed':
      return plan.isBeyondShard?.() ? 'none' : 'unknown';
    case 'bool':
      return extentOfBool(plan, context);
    case 'disMax':
      return extentOfWhole(possibleExtents(plan.plans, context));
    case 'constant':
    case 'boost':
    case 'named':
      return extentOf(plan.plan, context);
    default:
      return 'unknown';
  }
}

function extentOfBool({ must, filter, should, mustNot, minimumShouldMatch }: BoolPlan, context: QueryContext): Extent {
  const required = [...must, ...filter].map((clause) => extentOf(clause, context));
  const [optional, excluded] = [should, mustNot].map((clauses) => possibleExtents(clauses, context));
  const minimum = Math.max(minimumShouldMatch, required.length === 0 ? 1 : 0);
  if (required.includes('none') || excluded.includes('all') || optional.length < minimum) return 'none';
  return extentOfWhole([...required, ...optional, ...excluded]);
}

function possibleExtents(plans: readonly Plan[], context: QueryContext): Extent[] {
  return plans.map((plan) => extentOf(plan, context)).filter((extent) => extent !== 'none');
}

/** A lone clause stands for the whole. */
function extentOfWhole(clauses: readonly Extent[]): Extent {
  return clauses.length > 1 ? 'unknown' : (clauses[0] ?? 'none');
}

function isInEveryDocument(field: string, { reader, docCount }: SearchSegment): boolean {
  return (reader.column(field) ?? (reader.norms(field) && reader.terms(field)))?.docCount === docCount;
}

function coversSegment({ field, min, max }: RangePlan, { reader, docCount }: SearchSegment): boolean {
  const column = reader.column(field);
  return column?.docCount === docCount && !(Number(min) > column.min || Number(max) < column.max);
}
