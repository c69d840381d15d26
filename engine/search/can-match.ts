import { needsEveryShard } from './aggregations/shard-aggregator.ts';
import type { Plan } from './plan.ts';
import type { Query } from './query/query.ts';
import type { SearchRequest } from './request.ts';
import type { SearchSegment } from './search-segment.ts';

/** Whether the reply also draws on documents that the query does not match, so that no shard may be spared. */
export function looksBeyondMatches({ aggregations, suggest }: SearchRequest): boolean {
  return suggest !== undefined || (aggregations !== undefined && needsEveryShard(aggregations));
}

/** The query, if a shard that cannot match it adds nothing to the reply. */
export function narrowingQuery(request: SearchRequest): Query | undefined {
  return looksBeyondMatches(request) ? undefined : request.query;
}

/** False where the plan certainly matches nothing, judging by the least and greatest value of each column. */
export function mayMatch(plan: Plan, segments: readonly SearchSegment[]): boolean {
  const may = (inner: Plan): boolean => mayMatch(inner, segments);
  switch (plan.kind) {
    case 'none':
      return false;
    case 'range':
      return segments.some(({ reader }) => {
        const column = reader.column(plan.field);
        return column !== undefined && !(Number(plan.max) < column.min || Number(plan.min) > column.max);
      });
    case 'bool': {
      const required = [...plan.must, ...plan.filter];
      const minimum = Math.max(plan.minimumShouldMatch, required.length === 0 ? 1 : 0);
      return required.every(may) && plan.should.filter(may).length >= minimum;
    }
    case 'disMax':
      return plan.plans.some(may);
    case 'constant':
    case 'boost':
    case 'named':
    case 'nested':
    case 'computed':
      return may(plan.plan);
    default:
      return true;
  }
}
