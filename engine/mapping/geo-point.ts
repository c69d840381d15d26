import { SherdError } from '../base/errors.ts';
import { isJsonArray, isJsonObject, type JsonValue, type Long } from '../base/json.ts';
import { asNumber, describeJson, ObjectReader } from '../base/object-reader.ts';
import { toLong } from './fields/decimal.ts';

export interface GeoPoint {
  readonly lat: number;
  readonly lon: number;
}

/** Where `west` is greater than `east`, it crosses the antimeridian. */
export interface GeoBox {
  readonly west: number;
  readonly south: number;
  readonly east: number;
  readonly north: number;
}

export const GEOHASH_DIGITS = '0123456789bcdefghjkmnpqrstuvwxyz';
const LATITUDE_STEP = 180 / 2 ** 32;
const LONGITUDE_STEP = 360 / 2 ** 32;

/** Takes `{lat, lon}`, GeoJSON, `[lon, lat]`, `"lat,lon"`, `"POINT (lon lat)"` or a geohash. */
export function parseGeoPoint(value: JsonValue, ignoreZ = true): GeoPoint {
  return requireOnEarth(parseCoordinates(value, ignoreZ));
}

/** As `parseGeoPoint`, but whatever the range of the coordinates. */
export function parseCoordinates(value: JsonValue, ignoreZ = true): GeoPoint {
  const coordinates = coordinatesOf(value).map((coordinate) => asNumber(coordinate ?? null));
  const [lon, lat] = coordinates;
  if (lat === undefined || lon === undefined || coordinates.length > 3 || coordinates.includes(undefined)) {
    throw malformed(`geo_point expected, but was ${describeJson(value)}`);
  }
  if (coordinates.length === 3 && !ignoreZ) {
    throw malformed(`found Z value [${coordinates[2]}] but [ignore_z_value] parameter is [false]`);
  }
  if (!Number.isFinite(lat + lon)) throw malformed(`coordinates must be finite, but were ${describeJson(value)}`);
  return { lat, lon };
}

export function requireOnEarth(point: GeoPoint): GeoPoint {
  if (Math.abs(point.lat) > 90) throw malformed(`illegal latitude value [${point.lat}]`);
  if (Math.abs(point.lon) > 180) throw malformed(`illegal longitude value [${point.lon}]`);
  return point;
}

/** Where coordinates that are out of range lead: round the globe, and over a pole to its far side. */
export function wrapOntoEarth({ lat, lon }: GeoPoint): GeoPoint {
  const wrap = (degrees: number): number =>
    Math.abs(degrees) > 180 ? degrees - 360 * Math.round(degrees / 360) : degrees;
  const turned = wrap(lat);
  if (Math.abs(turned) <= 90) return { lat: turned, lon: wrap(lon) };
  return { lat: Math.sign(turned) * 180 - turned, lon: wrap(lon + 180) };
}

/** A column value has the latitude in its high half and the longitude in its low half, each in 2^32 steps. */
export function encodeGeoPoint({ lat, lon }: GeoPoint): Long {
  const steps = (degrees: number, step: number): bigint => BigInt(Math.min(Math.floor(degrees / step), 2 ** 31 - 1));
  return toLong((steps(lat, LATITUDE_STEP) << 32n) | BigInt.asUintN(32, steps(lon, LONGITUDE_STEP)));
}

export function decodeGeoPoint(value: Long): GeoPoint {
  const bits = BigInt(value);
  return { lat: Number(bits >> 32n) * LATITUDE_STEP, lon: Number(BigInt.asIntN(32, bits)) * LONGITUDE_STEP };
}

/** The point as a column would give it back. It may be up to a turn east or west of the earth's longitudes. */
export function quantize({ lat, lon }: GeoPoint): GeoPoint {
  const down = (degrees: number, step: number): number => {
    const steps = Math.floor(degrees / step);
    return (steps === 2 ** 31 ? steps - 1 : steps) * step;
  };
  return { lat: down(lat, LATITUDE_STEP), lon: down(lon, LONGITUDE_STEP) };
}

/** The least and the greatest column value of the points between two latitudes. */
export function encodeLatitudes(south: number, north: number): { min: Long; max: Long } {
  return {
    min: encodeGeoPoint({ lat: Math.max(south, -90), lon: 0 }),
    max: encodeGeoPoint({ lat: Math.min(north, 90), lon: -LONGITUDE_STEP }),
  };
}

export function isGeohash(value: JsonValue): value is string {
  return typeof value === 'string' && /^\w+$/.test(value);
}

/** Longitude first. */
function coordinatesOf(value: JsonValue): readonly (JsonValue | undefined)[] {
  if (isJsonArray(value)) return value;
  if (isJsonObject(value)) {
    const reader = new ObjectReader(value, 'geo_point', 'parse_exception');
    const coordinates = reader.choice('type', ['Point'])
      ? (reader.list('coordinates') ?? reader.missing('coordinates'))
      : [reader.number('lon') ?? reader.missing('lon'), reader.number('lat') ?? reader.missing('lat')];
    reader.finish();
    return coordinates;
  }
  if (typeof value !== 'string') return [];
  const wkt = /^\s*point\s*\(([^)]*)\)\s*$/i.exec(value);
  if (wkt) return wkt[1].trim().split(/\s+/);
  if (value === '') return [];
  if (!value.includes(',')) {
    const { west, south } = geohashCell(value);
    return [west, south];
  }
  const [lat, lon, ...rest] = value.split(',').map((part) => part.trim());
  return [lon, lat, ...rest];
}

/** Bits halve the longitude and the latitude in turn. */
export function geohashCell(hash: string): GeoBox {
  const corner = [-180, -90];
  const size = [360, 180];
  let axis = 0;
  for (const character of hash.slice(0, 12)) {
    const digit = GEOHASH_DIGITS.indexOf(character);
    if (digit < 0) throw malformed(`unsupported symbol [${character}] in geohash [${hash}]`);
    for (let bit = 16; bit > 0; bit >>= 1, axis ^= 1) {
      size[axis] /= 2;
      if (digit & bit) corner[axis] += size[axis];
    }
  }
  return { west: corner[0], south: corner[1], east: corner[0] + size[0], north: corner[1] + size[1] };
}

function malformed(reason: string): SherdError {
  return new SherdError('parse_exception', reason);
}
