import { illegalArgument } from '../../base/errors.ts';
import { BY_SCORE } from '../hit-order.ts';
import type { Plan } from '../plan.ts';
import type { Collapse, HitPosition, HitsRequest, SearchRequest, SortValue } from '../request.ts';
import type { SearchSegment } from '../search-segment.ts';
import type { Searcher } from '../searcher.ts';
import { parseSearchAfter, type SortKey, sortKeysOf } from '../sort/sort-keys.ts';
import { openValues } from '../values/doc-values.ts';
import type { Collector } from './collector.ts';
import { TopScores } from './top-scores.ts';
import { type After, TopSorted } from './top-sorted.ts';

/**
 * The collector of the best `capacity` hits; none is needed for 0. `keys` are those of the request's sort, and
 * `matches` is a plan that all hits match.
 */
export function collectorFor(
  searcher: Searcher,
  request: HitsRequest & Pick<SearchRequest, 'searchAfter'>,
  keys: readonly SortKey[] | undefined,
  capacity: number,
  scrolledTo?: HitPosition,
  matches?: Plan,
): Collector | undefined {
  const after = request.searchAfter
    ? { values: parseSearchAfter(request.searchAfter, keys), doc: Number.POSITIVE_INFINITY }
    : scrolledTo && afterPosition(scrolledTo, searcher.shardPosition);
  const openGroups = request.collapse && groupReader(request.collapse, searcher);
  if (capacity === 0) return undefined;
  if (!keys && !after && !openGroups) return new TopScores(capacity);
  return new TopSorted({
    keys: keys ?? sortKeysOf(BY_SCORE, searcher),
    capacity,
    after,
    matches,
    openGroups,
    reportsValues: keys !== undefined,
    tracksScores: request.trackScores ?? false,
  });
}

/** Ties go to the earlier shard, so on an earlier one they have all been returned, and on a later one none has. */
function afterPosition({ values, shardPosition, doc }: HitPosition, ownPosition: number): After {
  if (ownPosition === shardPosition) return { values, doc };
  return { values, doc: ownPosition < shardPosition ? Number.POSITIVE_INFINITY : -1 };
}

function groupReader(
  { field: name }: Collapse,
  searcher: Searcher,
): (segment: SearchSegment) => (doc: number) => SortValue {
  const field = searcher.mapping.field(name);
  if (!field) throw illegalArgument(`no mapping found for \`${name}\` in order to collapse on`);
  if (field.family !== 'keyword' && field.family !== 'number') {
    throw illegalArgument(`collapse is not supported for the field [${name}] of the type [${field.type}]`);
  }
  if (field.valueSource !== 'column')
    throw illegalArgument(`cannot collapse on field \`${name}\` without \`doc_values\``);
  const format = field.valueFormat({ now: searcher.now });
  return (segment) => {
    const valuesOf = openValues(field, segment, searcher);
    return (doc) => {
      const values = valuesOf(doc);
      if (values.length > 1)
        throw illegalArgument(`failed to extract doc:${doc}, the grouping field must be single valued`);
      if (values.length === 0) return null;
      return values[0] instanceof Uint8Array ? String(format.format(values[0])) : values[0];
    };
  };
}
