import { ObjectReader } from '../../../base/object-reader.ts';
import { compileGeoQuery, type GeoQuery, RELATIONS, readGeoField } from '../../geo/geo-query.ts';
import { parseShapes } from '../../geo/parse-shape.ts';
import { finishQuery, type QueryType } from '../query.ts';

export const geoShapeQuery: QueryType<GeoQuery> = {
  parse(body) {
    const reader = new ObjectReader(body, 'geo_shape');
    const target = readGeoField(reader, []);
    const options = reader.child(target.field) ?? reader.missing(target.field);
    const shape = options.value('shape');
    const relation = options.choice('relation', RELATIONS) ?? 'intersects';
    options.finish();
    const shapes = parseShapes(shape ?? options.missing('shape'));
    return { type: 'geo_shape', ...target, shapes, relation, ...finishQuery(reader) };
  },

  compile: compileGeoQuery,
};
