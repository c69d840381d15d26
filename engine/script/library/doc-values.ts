import { atMillis, fromEpochNanos } from '../../base/dates/instant.ts';
import { illegalArgument, SherdError } from '../../base/errors.ts';
import { work } from '../runtime/budget.ts';
import {
  checkIndex,
  display,
  type Methods,
  ScriptObject,
  toDouble,
  toInstance,
  toInt,
  toText,
  type Value,
} from '../runtime/values.ts';
import type { ScriptDocument, ScriptField } from '../script-document.ts';
import { ScriptDate } from './date-time.ts';
import { ScriptList } from './list.ts';

const EARTH_RADIUS_METRES = 6_371_008.7714;
const RADIANS = Math.PI / 180;

/** The variable `doc`. */
export class DocumentValues extends ScriptObject {
  readonly types = ['DocumentValues', 'Map'];
  readonly #document: ScriptDocument;

  constructor(document: ScriptDocument) {
    super();
    this.#document = document;
  }

  override at(key: Value): FieldValues {
    const field = this.#document.field(toText(key));
    if (!field) throw illegalArgument(`No field found for [${key}] in mapping`);
    return new FieldValues(valuesOf(field));
  }

  invoke(signature: string, [key]: readonly Value[]): Value | undefined {
    if (signature === 'containsKey/1') return this.#document.field(toText(key)) !== undefined;
    return signature === 'get/1' ? this.at(key) : undefined;
  }
}

function valuesOf(field: ScriptField): Value[] {
  switch (field.kind) {
    case 'string':
      return [...field.values()];
    case 'long':
      return field.values().map((value) => BigInt(value));
    case 'double':
      return field.values().map((value) => Number(value));
    case 'boolean':
      return field.values().map((value) => value === 1);
    case 'date':
      return field.values().map((value) => new ScriptDate('ZonedDateTime', atMillis(Number(value))));
    case 'date_nanos':
      return field.values().map((value) => new ScriptDate('ZonedDateTime', fromEpochNanos(value)));
    case 'geo_point':
      return field.values().map(({ lat, lon }) => new Point(lat, lon));
  }
}

/** `doc['name']`: a list that also has `value`. */
class FieldValues extends ScriptList {
  get value(): Value {
    if (this.size > 0) return this.items[0];
    throw new SherdError(
      'illegal_state_exception',
      "A document doesn't have a value for a field! Use doc[<field>].size()==0 to check if a document is missing a field!",
    );
  }

  get point(): Point {
    return toInstance(this.value, Point, 'GeoPoint');
  }

  override invoke(signature: string, args: readonly Value[]): Value | undefined {
    const method = FIELD_METHODS[signature];
    return method ? method(this, ...args) : super.invoke(signature, args);
  }
}

const FIELD_METHODS: Methods<FieldValues> = {
  'getValue/0': (self) => self.value,
  'get/1': (self, index) => (self.size === 0 ? self.value : self.items[checkIndex(toInt(index), self.size)]),
  'getLat/0': (self) => self.point.lat,
  'getLon/0': (self) => self.point.lon,
  'arcDistance/2': (self, lat, lon) => self.point.distanceTo(toDouble(lat), toDouble(lon)),
};

class Point extends ScriptObject {
  readonly types = ['GeoPoint'];
  readonly lat: number;
  readonly lon: number;

  constructor(lat: number, lon: number) {
    super();
    this.lat = lat;
    this.lon = lon;
  }

  /** In metres, by the haversine formula. */
  distanceTo(lat: number, lon: number): number {
    work(20);
    const haversine = (degrees: number): number => Math.sin((degrees * RADIANS) / 2) ** 2;
    const chord =
      haversine(lat - this.lat) + Math.cos(lat * RADIANS) * Math.cos(this.lat * RADIANS) * haversine(lon - this.lon);
    return 2 * EARTH_RADIUS_METRES * Math.asin(Math.min(1, Math.sqrt(chord)));
  }

  override text(): string {
    return `${display(this.lat)}, ${display(this.lon)}`;
  }

  invoke(signature: string): Value | undefined {
    if (signature === 'getLat/0') return this.lat;
    return signature === 'getLon/0' ? this.lon : undefined;
  }
}
