import { ObjectReader } from '../../../base/object-reader.ts';
import { type GeoBox, geohashCell, isGeohash, parseCoordinates } from '../../../mapping/geo-point.ts';
import { compileGeoQuery, type GeoQuery, readGeoField } from '../../geo/geo-query.ts';
import { boxShape, parseShapes, readValidation } from '../../geo/parse-shape.ts';
import { finishQuery, type QueryType } from '../query.ts';

const SIDES = { top: 'north', bottom: 'south', left: 'west', right: 'east' } as const;

export const geoBoundingBoxQuery: QueryType<GeoQuery> = {
  parse(body) {
    const reader = new ObjectReader(body, 'geo_bounding_box');
    const target = readGeoField(reader, ['validation_method']);
    const validate = readValidation(reader);
    const given = readBox(reader.child(target.field) ?? reader.missing(target.field));
    const { lat: north, lon: west } = validate({ lat: given.north, lon: given.west });
    const { lat: south, lon: east } = validate({ lat: given.south, lon: given.east });
    const circlesEarth = given.east - given.west >= 360;
    const shapes = [boxShape({ north, south, ...(circlesEarth ? { west: -180, east: 180 } : { west, east }) })];
    return { type: 'geo_bounding_box', ...target, shapes, relation: 'intersects', ...finishQuery(reader) };
  },

  compile: compileGeoQuery,
};

/** A box is given by `wkt`, or else each side by itself or by a corner that it ends in. */
function readBox(reader: ObjectReader): GeoBox {
  const wkt = reader.string('wkt');
  if (wkt !== undefined) {
    reader.finish();
    const [shape] = /^\s*bbox\b/i.test(wkt) ? parseShapes(wkt) : [];
    if (shape?.kind !== 'box') throw reader.error('[wkt] must be a BBOX');
    return shape;
  }
  const readSide = (side: keyof typeof SIDES): number => {
    const isLatitude = side === 'top' || side === 'bottom';
    const corners = isLatitude ? [`${side}_left`, `${side}_right`] : [`top_${side}`, `bottom_${side}`];
    const [corner] = corners.map((name) => reader.value(name)).filter((value) => value !== undefined);
    const own = reader.number(side);
    if (own !== undefined || corner === undefined) return own ?? reader.missing(side);
    // A geohash stands for its whole cell.
    return isGeohash(corner) ? geohashCell(corner)[SIDES[side]] : parseCoordinates(corner)[isLatitude ? 'lat' : 'lon'];
  };
  const box = { north: readSide('top'), south: readSide('bottom'), west: readSide('left'), east: readSide('right') };
  reader.finish();
  return box;
}
