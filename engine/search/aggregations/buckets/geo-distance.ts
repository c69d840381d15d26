import { illegalArgument } from '../../../base/errors.ts';
import type { Long } from '../../../base/json.ts';
import { decodeGeoPoint, type GeoPoint, parseGeoPoint } from '../../../mapping/geo-point.ts';
import { arcDistance, parseDistance } from '../../query/functions/geo-distance.ts';
import { openValues } from '../../values/doc-values.ts';
import type { AggregationType } from '../aggregation.ts';
import { ComputedSource, type OpenKeys } from '../values/computed-source.ts';
import type { FixedPartial } from './fixed-buckets.ts';
import { openRanges, type RangeLayout, type RangeOptions, readRanges, reduceRanges } from './ranges.ts';

interface Options extends RangeOptions {
  readonly field: string;
  readonly origin: GeoPoint;
  readonly metersInUnit: number;
}

export const geoDistance: AggregationType<Options, FixedPartial, RangeLayout> = {
  parse(reader) {
    reader.choice('distance_type', ['arc']);
    return {
      field: reader.string('field') ?? reader.missing('field'),
      origin: parseGeoPoint(reader.value('origin') ?? reader.missing('origin')),
      metersInUnit: parseDistance(`1${reader.string('unit') ?? 'm'}`),
      ...readRanges(reader),
    };
  },

  open(aggregation, scope) {
    const { field: name, origin, metersInUnit } = aggregation.options;
    const field = scope.searcher.mapping.field(name);
    if (field && field.family !== 'geo_point') {
      throw illegalArgument(`Field [${name}] of type [${field.type}] is not supported for aggregation [geo_distance]`);
    }
    const distances: OpenKeys = (segment) => {
      const pointsOf = field ? openValues(field, segment, scope.searcher) : () => [];
      const distanceTo = (point: Long): number => arcDistance(origin, decodeGeoPoint(point)) / metersInUnit;
      return (doc) => (pointsOf(doc) as Long[]).map(distanceTo).sort((a, b) => a - b);
    };
    const source = new ComputedSource(distances, false, undefined, { family: 'double', mapped: true }, scope);
    return openRanges(aggregation, source, scope);
  },

  reduce: reduceRanges,
};
