import { doubleText } from '../../../base/double-text.ts';
import { illegalArgument } from '../../../base/errors.ts';
import { type GeoPoint, parseGeoPoint } from '../../../mapping/geo-point.ts';
import { distancesBetween, type Ruler, readRuler } from '../../geo/distance.ts';
import { openPoints } from '../../geo/points.ts';
import type { AggregationType } from '../aggregation.ts';
import { ComputedSource, type OpenKeys } from '../values/computed-source.ts';
import type { FixedPartial } from './fixed-buckets.ts';
import { openRanges, type RangeLayout, type RangeOptions, readRange, readRanges, reduceRanges } from './ranges.ts';

interface Options extends RangeOptions, Ruler {
  readonly field: string;
  readonly origin: GeoPoint;
  readonly missing?: GeoPoint;
}

export const geoDistance: AggregationType<Options, FixedPartial, RangeLayout> = {
  parse(reader) {
    const missing = reader.value('missing') ?? undefined;
    return {
      field: reader.string('field') ?? reader.missing('field'),
      origin: parseGeoPoint(reader.value('origin') ?? reader.missing('origin')),
      missing: missing === undefined ? undefined : parseGeoPoint(missing),
      ...readRuler(reader),
      ...readRanges(reader, (entry) => {
        // An open range starts at zero, but its key says `*`, also where zero was given.
        const { key, from, to } = readRange(entry);
        const [start, end] = [Number(from) || undefined, to].map((bound) =>
          bound === undefined ? '*' : doubleText(Number(bound)),
        );
        return { key: key ?? `${start}-${end}`, from: from ?? 0, to };
      }),
    };
  },

  open(aggregation, scope) {
    const { options } = aggregation;
    const field = scope.searcher.mapping.field(options.field);
    if (field && field.family !== 'geo_point') {
      throw illegalArgument(
        `Field [${options.field}] of type [${field.type}] is not supported for aggregation [geo_distance]`,
      );
    }
    field?.requireValues();
    const distances = (points: readonly GeoPoint[]): number[] => distancesBetween([options.origin], points, options);
    const open: OpenKeys = (segment) => {
      const pointsOf = openPoints(field, segment);
      return (doc) => distances(pointsOf(doc));
    };
    const missing = options.missing && distances([options.missing])[0];
    const source = new ComputedSource(open, false, missing, { family: 'double', mapped: true }, scope);
    return openRanges(aggregation, source, scope);
  },

  reduce: reduceRanges,
};
