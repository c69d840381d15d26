import { SherdError } from '../base/errors.ts';
import { isJsonArray, isJsonObject, type JsonValue, type Long } from '../base/json.ts';
import { asNumber, describeJson, ObjectReader } from '../base/object-reader.ts';
import { toLong } from './fields/decimal.ts';

export interface GeoPoint {
  readonly lat: number;
  readonly lon: number;
}

const GEOHASH_DIGITS = '0123456789bcdefghjkmnpqrstuvwxyz';
const LATITUDE_STEP = 180 / 2 ** 32;
const LONGITUDE_STEP = 360 / 2 ** 32;

/** Takes `{lat, lon}`, GeoJSON, `[lon, lat]`, `"lat,lon"`, `"POINT (lon lat)"` or a geohash. */
export function parseGeoPoint(value: JsonValue, ignoreZ = true): GeoPoint {
  const coordinates = coordinatesOf(value).map((coordinate) => asNumber(coordinate ?? null));
  const [lon, lat] = coordinates;
  if (lat === undefined || lon === undefined || coordinates.length > 3 || coordinates.includes(undefined)) {
    throw malformed(`geo_point expected, but was ${describeJson(value)}`);
  }
  if (coordinates.length === 3 && !ignoreZ) {
    throw malformed(`found Z value [${coordinates[2]}] but [ignore_z_value] parameter is [false]`);
  }
  if (Math.abs(lat) > 90) throw malformed(`illegal latitude value [${lat}]`);
  if (Math.abs(lon) > 180) throw malformed(`illegal longitude value [${lon}]`);
  return { lat, lon };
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
  if (!value.includes(',')) return geohashCorner(value);
  const [lat, lon, ...rest] = value.split(',').map((part) => part.trim());
  return [lon, lat, ...rest];
}

/** The south-west corner of the cell. Bits halve the longitude and the latitude in turn. */
function geohashCorner(hash: string): number[] {
  if (hash === '') return [];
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
  return corner;
}

function malformed(reason: string): SherdError {
  return new SherdError('parse_exception', reason);
}
