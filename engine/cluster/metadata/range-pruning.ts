import { isError } from '../../base/errors.ts';
import type { ValueMatch } from '../../mapping/field-type.ts';
import type { Query } from '../../search/query/query.ts';
import type { BoolQuery } from '../../search/query/types/bool.ts';
import type { ConstantScoreQuery } from '../../search/query/types/constant-score.ts';
import type { RangeQuery } from '../../search/query/types/range.ts';
import type { TermQuery } from '../../search/query/types/term.ts';
import type { TermsQuery } from '../../search/query/types/terms.ts';
import type { IndexMetadata } from '../state.ts';
import { mappingOf } from './index-mapping.ts';
import { partitioningOf, shardOfValue } from './range-routing.ts';

/**
 * The shards of a range-partitioned index that can hold a document that matches all the queries. It gives at least
 * one, so that a search still has a shard to report its errors and the shape of its aggregations.
 */
export function shardsOverlapping(index: IndexMetadata, queries: readonly Query[], now: number): number[] {
  const partitioning = partitioningOf(index);
  const { field } = partitioning;
  const all = [...index.shards.keys()];
  const isPartitionField = (query: Query): boolean => mappingOf(index).field((query as TermQuery).field) === field;
  const ofMatch = (match: ValueMatch): number[] => {
    if (match.kind !== 'long_range' && match.kind !== 'double_range') return match.kind === 'none' ? [] : all;
    return all.slice(shardOfValue(partitioning, match.min), shardOfValue(partitioning, match.max) + 1);
  };
  const inEvery = (lists: readonly number[][]): number[] =>
    all.filter((shard) => lists.every((list) => list.includes(shard)));

  function shardsOf(query: Query): number[] {
    switch (query.type) {
      case 'bool': {
        const { must, filter, should, minimumShouldMatch } = query as BoolQuery;
        const required = [...must, ...filter].map(shardsOf);
        const needsShould = should.length > 0 && (required.length === 0 || minimumShouldMatch === '1');
        return inEvery(needsShould ? [...required, should.flatMap(shardsOf)] : required);
      }
      case 'constant_score':
        return shardsOf((query as ConstantScoreQuery).filter);
      case 'range': {
        const { bounds, format, timeZone } = query as RangeQuery;
        return isPartitionField(query) ? ofMatch(field.matchRange(bounds, { now, format, timeZone })) : all;
      }
      case 'term':
        return isPartitionField(query) ? ofMatch(field.matchValue((query as TermQuery).value, { now })) : all;
      case 'terms': {
        const { values } = query as TermsQuery;
        if (!isPartitionField(query) || !Array.isArray(values)) return all;
        return [...new Set(values.flatMap((value) => ofMatch(field.matchValue(value, { now }))))];
      }
      default:
        return all;
    }
  }

  try {
    const overlapping = inEvery(queries.map(shardsOf));
    return overlapping.length > 0 ? overlapping : [0];
  } catch (error) {
    // The shards refuse a bad value too, and in the form that a search's errors have.
    if (isError(error, 'illegal_argument_exception', 'number_format_exception', 'parse_exception')) return all;
    throw error;
  }
}
