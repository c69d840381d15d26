import { illegalArgument } from '../../base/errors.ts';
import { isJsonArray, type JsonValue } from '../../base/json.ts';
import type { ValueSink } from '../document-sink.ts';
import type { FormatOptions, ValueFormat, ValueMatch } from '../field-type.ts';
import { decodeGeoPoint, encodeGeoPoint, type GeoPoint, parseGeoPoint } from '../geo-point.ts';
import {
  booleanParameter,
  DOC_VALUES,
  IGNORE_MALFORMED,
  INDEX,
  NULL_VALUE,
  parameterValue,
  STORE,
  UPDATABLE,
} from '../parameters.ts';
import type { Scalar } from '../scalar.ts';
import { columnLayout, Field, type FieldKind, type FieldSpec, type Outcome, unlessMalformed } from './field.ts';
import { numberOf } from './number.ts';

const IGNORE_Z = booleanParameter('ignore_z_value', true, UPDATABLE);

const FORMAT: ValueFormat = {
  format: (value) => pointText(decodeGeoPoint(numberOf(value))),
  parse: (value) => encodeGeoPoint(parseGeoPoint(value)),
};

class GeoPointField extends Field {
  readonly #ignoreZ: boolean;

  constructor(spec: FieldSpec) {
    super(spec, columnLayout(spec, 'geo_point', 'long'));
    if (this.copyTo.length + this.multiFields.length > 0) {
      throw illegalArgument(`Field [${this.name}] of type [geo_point] supports neither [copy_to] nor [fields]`);
    }
    this.#ignoreZ = parameterValue(IGNORE_Z, spec.options);
  }

  index(value: Scalar, sink: ValueSink): Outcome {
    return this.indexStructure(value.text(), sink);
  }

  override indexStructure(value: JsonValue, sink: ValueSink): Outcome {
    const points = this.#items(value).map((item) => parseGeoPoint(item, this.#ignoreZ));
    for (const point of points) {
      if (this.column !== undefined) sink.addLong(this, encodeGeoPoint(point));
      if (this.stored) sink.addStored(this, pointText(point));
    }
    return points.length > 0 ? this.taken : 'absent';
  }

  protected valueMatch(): ValueMatch {
    throw illegalArgument(`Geometry fields do not support exact searching: [${this.name}]`);
  }

  protected rangeMatch(): ValueMatch {
    throw illegalArgument(`Field [${this.name}] of type [${this.type}] does not support range queries`);
  }

  valueFormat(options: FormatOptions): ValueFormat {
    this.refuseFormat(options);
    return FORMAT;
  }

  override sourceReader(options: FormatOptions): (value: JsonValue) => JsonValue[] {
    const show = pointDisplay(options);
    return (value) => this.#items(value).flatMap((item) => unlessMalformed(() => show(parseGeoPoint(item))) ?? []);
  }

  protected display(options: FormatOptions): (value: Scalar) => JsonValue {
    const show = pointDisplay(options);
    return (value) => show(parseGeoPoint(value.text()));
  }

  /** An array that begins with a number is one point. */
  #items(value: JsonValue): JsonValue[] {
    if (value === null) return this.nullValue ? [this.nullValue.text()] : [];
    return isJsonArray(value) && typeof value[0] !== 'number' ? value.flatMap((item) => this.#items(item)) : [value];
  }
}

function pointText({ lat, lon }: GeoPoint): string {
  return `${degrees(lat)}, ${degrees(lon)}`;
}

function degrees(value: number): string {
  return Number.isInteger(value) ? value.toFixed(1) : String(value);
}

function pointDisplay({ format = 'geojson' }: FormatOptions): (point: GeoPoint) => JsonValue {
  if (format === 'geojson') return ({ lat, lon }) => ({ type: 'Point', coordinates: [lon, lat] });
  if (format === 'wkt') return ({ lat, lon }) => `POINT (${degrees(lon)} ${degrees(lat)})`;
  throw illegalArgument(`Unrecognized geometry format [${format}].`);
}

export const geoPoint: FieldKind = {
  parameters: [INDEX, DOC_VALUES, STORE, IGNORE_MALFORMED, IGNORE_Z, NULL_VALUE],
  create: (spec) => new GeoPointField(spec),
};
