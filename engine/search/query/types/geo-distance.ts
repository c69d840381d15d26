import { ObjectReader } from '../../../base/object-reader.ts';
import { parseCoordinates } from '../../../mapping/geo-point.ts';
import { compileGeoQuery, type GeoQuery, readGeoField } from '../../geo/geo-query.ts';
import { circleShape, readValidation } from '../../geo/parse-shape.ts';
import { finishQuery, type QueryType } from '../query.ts';

export const geoDistanceQuery: QueryType<GeoQuery> = {
  parse(body) {
    const reader = new ObjectReader(body, 'geo_distance');
    const target = readGeoField(reader, ['distance', 'distance_type', 'validation_method']);
    // `plane` only permits an approximation. As in Elasticsearch, a query measures the arc all the same.
    reader.choice('distance_type', ['arc', 'plane']);
    const center = readValidation(reader)(parseCoordinates(reader.value(target.field) ?? null));
    const shapes = [circleShape(center, reader.string('distance') ?? reader.missing('distance'))];
    return { type: 'geo_distance', ...target, shapes, relation: 'intersects', ...finishQuery(reader) };
  },

  compile: compileGeoQuery,
};
