import { illegalArgument } from '../../base/errors.ts';
import { isJsonArray, type JsonValue } from '../../base/json.ts';
import { describeJson, ObjectReader } from '../../base/object-reader.ts';
import { parseDistance } from '../../base/units.ts';
import {
  type GeoBox,
  type GeoPoint,
  parseCoordinates,
  requireOnEarth,
  wrapOntoEarth,
} from '../../mapping/geo-point.ts';
import type { Shape } from './shape.ts';
import { wellKnownTextToJson } from './well-known-text.ts';

const TYPES = ['point', 'multipoint', 'envelope', 'circle', 'polygon', 'multipolygon', 'geometrycollection'] as const;
const CLOCKWISE = ['left', 'clockwise', 'cw'];
const COUNTERCLOCKWISE = ['right', 'counterclockwise', 'ccw'];
const MAX_VERTICES = 100_000;
const MAX_DEPTH = 30;

/** Takes GeoJSON or Well-Known Text, and gives the simple shapes of which it is the union. */
export function parseShapes(json: JsonValue): Shape[] {
  const shapes = parseGeometry(typeof json === 'string' ? wellKnownTextToJson(json) : json, 0);
  const vertices = shapes.reduce((sum, shape) => sum + (shape.kind === 'polygon' ? shape.rings.flat().length : 1), 0);
  if (vertices > MAX_VERTICES) throw illegalArgument(`A shape may have at most [${MAX_VERTICES}] vertices`);
  return shapes;
}

export function boxShape(box: GeoBox): Shape {
  if (box.north >= box.south) return { kind: 'box', ...box };
  throw illegalArgument(`top is below bottom corner: ${box.north} vs. ${box.south}`);
}

export function circleShape(center: GeoPoint, distance: string): Shape {
  const meters = parseDistance(distance);
  if (meters > 0) return { kind: 'circle', center, meters };
  throw illegalArgument('distance must be greater than zero');
}

/** What `validation_method` does with a point that is out of range. */
export function readValidation(reader: ObjectReader): (point: GeoPoint) => GeoPoint {
  const method = reader.choice('validation_method', ['strict', 'coerce', 'ignore_malformed']) ?? 'strict';
  return method === 'strict' ? requireOnEarth : wrapOntoEarth;
}

function parseGeometry(json: JsonValue, depth: number): Shape[] {
  const reader = new ObjectReader(json, 'shape', 'x_content_parse_exception');
  if (depth > MAX_DEPTH) throw reader.error(`may have at most ${MAX_DEPTH} levels`);
  const type = reader.choice('type', TYPES) ?? reader.missing('type');
  const key = type === 'geometrycollection' ? 'geometries' : 'coordinates';
  const parts = reader.list(key) ?? reader.missing(key);
  const shapes =
    type === 'geometrycollection'
      ? parts.flatMap((part) => parseGeometry(part, depth + 1))
      : readShapes(type, parts, reader);
  reader.finish();
  return shapes;
}

function readShapes(type: (typeof TYPES)[number], coordinates: readonly JsonValue[], reader: ObjectReader): Shape[] {
  if (coordinates.length === 0) return [];
  if (type === 'point') return [pointShape(coordinates)];
  if (type === 'multipoint') return coordinates.map(pointShape);
  if (type === 'circle')
    return [circleShape(position(coordinates), reader.string('radius') ?? reader.missing('radius'))];
  if (type === 'envelope') {
    if (coordinates.length !== 2) throw reader.error('an envelope takes its top left and bottom right corners');
    const [{ lat: north, lon: west }, { lat: south, lon: east }] = coordinates.map(position);
    return [boxShape({ west, south, east, north })];
  }
  const isClockwise = CLOCKWISE.includes(reader.choice('orientation', [...COUNTERCLOCKWISE, ...CLOCKWISE]) ?? 'right');
  return (type === 'polygon' ? [coordinates] : coordinates).map((rings) => polygonShape(listOf(rings), isClockwise));
}

function pointShape(json: JsonValue): Shape {
  const { lat, lon } = position(json);
  return { kind: 'box', west: lon, south: lat, east: lon, north: lat };
}

/** As in Elasticsearch, an outer ring over 180 degrees wide that runs against its orientation crosses the antimeridian. */
function polygonShape(json: readonly JsonValue[], isClockwise: boolean): Shape {
  const rings = json.map(parseRing);
  const [outer] = rings;
  const longitudes = outer.map(({ lon }) => lon).sort((a, b) => a - b);
  const width = longitudes[longitudes.length - 1] - longitudes[0];
  const area = outer.slice(1).reduce((sum, end, at) => sum + outer[at].lon * end.lat - end.lon * outer[at].lat, 0);
  if (width <= 180 || width === 360 || area < 0 === isClockwise) return { kind: 'polygon', rings };
  const eastwards = ({ lat, lon }: GeoPoint): GeoPoint => ({ lat, lon: lon < 0 ? lon + 360 : lon });
  return { kind: 'polygon', rings: rings.map((ring) => ring.map(eastwards)) };
}

/** A ring may go on past the antimeridian, rather than jump to its other side. */
function parseRing(json: JsonValue): GeoPoint[] {
  const ring = listOf(json).map((vertex) => parseCoordinates(listOf(vertex)));
  for (const { lat, lon } of ring) requireOnEarth({ lat, lon: Math.abs(lon) > 360 ? lon : 0 });
  if (ring.length < 4) throw illegalArgument(`at least 4 polygon points required, but there were [${ring.length}]`);
  const [first, last] = [ring[0], ring[ring.length - 1]];
  if (first.lat === last.lat && first.lon === last.lon) return ring;
  throw illegalArgument('first and last points of the linear ring must be the same (it must close itself)');
}

function position(json: JsonValue): GeoPoint {
  return requireOnEarth(parseCoordinates(listOf(json)));
}

function listOf(json: JsonValue): readonly JsonValue[] {
  if (isJsonArray(json) && json.length > 0) return json;
  throw illegalArgument(`a list of coordinates was expected, but found ${describeJson(json)}`);
}
