import { illegalArgument, SherdError } from '../../../base/errors.ts';
import type { JsonValue } from '../../../base/json.ts';
import { asNumber, describeJson, ObjectReader } from '../../../base/object-reader.ts';
import { parseDistance, parseDuration } from '../../../base/units.ts';
import type { FieldType } from '../../../mapping/field-type.ts';
import { parseGeoPoint } from '../../../mapping/geo-point.ts';
import type { ScriptDocument } from '../../../script/script-document.ts';
import { arcDistance } from '../../geo/distance.ts';
import { numbersOf } from './field-numbers.ts';
import type { ScoreFunctionType } from './score-function.ts';

/** Each is 1 at a distance of 0, and `decay` at a distance of 1. */
const CURVES = {
  gauss: (distance, decay) => decay ** (distance * distance),
  exp: (distance, decay) => decay ** distance,
  linear: (distance, decay) => Math.max(0, 1 - distance * (1 - decay)),
} satisfies Record<string, (distance: number, decay: number) => number>;

const sum = (distances: readonly number[]): number => distances.reduce((total, distance) => total + distance, 0);

const MULTI_VALUE_MODES = {
  min: (distances) => distances.reduce((a, b) => Math.min(a, b)),
  max: (distances) => distances.reduce((a, b) => Math.max(a, b)),
  avg: (distances) => sum(distances) / distances.length,
  sum,
} satisfies Record<string, (distances: readonly number[]) => number>;

interface Options {
  readonly field: string;
  readonly origin?: JsonValue;
  readonly scale: string;
  readonly offset: string;
  readonly decay: number;
  readonly mode: keyof typeof MULTI_VALUE_MODES;
}

/** How far a document's values are from the origin, and how lengths in the same unit are written. */
interface Metric {
  distances(document: ScriptDocument): number[];
  parseLength(text: string, name: string): number;
}

export function decayFunction(curve: keyof typeof CURVES): ScoreFunctionType<Options> {
  return {
    parse(body) {
      const outer = new ObjectReader(body, curve);
      const mode = outer.choice('multi_value_mode', ['min', 'max', 'avg', 'sum']) ?? 'min';
      const field = outer.keys().find((key) => key !== 'multi_value_mode') ?? outer.missing('a field');
      const reader = outer.child(field) ?? outer.missing(field);
      const options = {
        origin: reader.value('origin') ?? undefined,
        scale: reader.string('scale') ?? reader.missing('scale'),
        offset: reader.string('offset') ?? '0',
        decay: reader.number('decay') ?? 0.5,
      };
      if (options.decay <= 0 || options.decay >= 1) throw reader.error('[decay] must be between 0 and 1');
      reader.finish();
      outer.finish();
      return { field, mode, ...options };
    },

    compile(options, scope) {
      const field = scope.field(options.field);
      if (!field) throw new SherdError('parsing_exception', `unknown field [${options.field}]`);
      const { distances, parseLength } = metricOf(field, options.origin, scope.context.now);
      const [scale, offset] = [parseLength(options.scale, 'scale'), parseLength(options.offset, 'offset')];
      if (scale <= 0 || offset < 0)
        throw illegalArgument(`[${curve}] needs a [scale] above 0, and no negative [offset]`);
      return {
        description: `${curve} decay of field [${options.field}] (scale=${scale}, offset=${offset}, decay=${options.decay})`,
        open: (document) => () => {
          const beyond = distances(document).map((distance) => Math.max(0, distance - offset));
          return beyond.length === 0
            ? 1
            : CURVES[curve](MULTI_VALUE_MODES[options.mode](beyond) / scale, options.decay);
        },
      };
    },
  };
}

function metricOf(field: FieldType, origin: JsonValue | undefined, now: number): Metric {
  if (field.family === 'geo_point') {
    field.requireValues();
    const center = parseGeoPoint(origin ?? null);
    const distances = (document: ScriptDocument): number[] => {
      const points = document.field(field.name);
      return points?.kind === 'geo_point' ? points.values().map((point) => arcDistance(center, point)) : [];
    };
    return { distances, parseLength: parseDistance };
  }
  const numbers = numbersOf(field);
  const isDate = field.family === 'date';
  const center = isDate
    ? Number(field.valueFormat({ now }).parse(String(origin ?? 'now'))) / field.unitsPerMillisecond
    : parseNumber(origin, 'origin');
  return {
    distances: (document) => numbers(document).map((value) => Math.abs(value - center)),
    parseLength: isDate ? parseDuration : parseNumber,
  };
}

function parseNumber(value: JsonValue | undefined, name: string): number {
  const number = asNumber(value ?? null);
  if (number === undefined) throw illegalArgument(`[${name}] must be a number, but was ${describeJson(value)}`);
  return number;
}
