import { illegalArgument } from '../../base/errors.ts';
import { distancesBetween } from '../geo/distance.ts';
import { openPoints } from '../geo/points.ts';
import type { Sort } from '../request.ts';
import type { SearchSegment } from '../search-segment.ts';
import type { Searcher } from '../searcher.ts';
import { modeOf, pickValue, requireNestedOption, throughNested, type ValuesOf } from './multi-values.ts';
import { parseSortNumber, type SortKey } from './sort-keys.ts';

/** What measuring one distance costs, in the guard's units. */
const DISTANCE_COST = 8;

/** A document without a point is infinitely far away. */
export function distanceSortKey(
  sort: Sort & { by: 'distance' },
  searcher: Searcher,
  scope: string | undefined,
): SortKey {
  const field = searcher.mapping.field(sort.field);
  if (!field && !sort.ignoreUnmapped)
    throw illegalArgument(`failed to find mapper for [${sort.field}] for geo distance based sort`);
  if (field) {
    if (field.family !== 'geo_point')
      throw illegalArgument(`unable to apply geo distance sort to field [${sort.field}] of type [${field.type}]`);
    field.requireValues();
    requireNestedOption(field, sort, scope, searcher);
  }
  const mode = modeOf(sort, true, searcher);
  const openOwn = (segment: SearchSegment): ValuesOf => {
    const pointsOf = openPoints(field, segment);
    return (doc) => {
      const distances = distancesBetween(sort.origins, pointsOf(doc), sort);
      searcher.guard.spend(distances.length * DISTANCE_COST);
      return distances;
    };
  };
  const open = sort.nested && field ? throughNested(sort.nested, openOwn, searcher, scope) : openOwn;
  return {
    sort,
    type: 'DOUBLE',
    needsScores: false,
    open(segment) {
      const distancesOf = open(segment);
      return (doc, score) => {
        const distances = distancesOf(doc, score);
        return distances.length === 0 ? Number.POSITIVE_INFINITY : pickValue(distances, mode, false);
      };
    },
    display: (value) => value,
    parse: (value) => parseSortNumber(value, '_geo_distance'),
  };
}
