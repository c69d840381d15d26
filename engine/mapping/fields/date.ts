import { type DateFormat, dateFormat } from '../../base/dates/date-format.ts';
import { parseDateMath } from '../../base/dates/date-math.ts';
import { fromEpochNanos, type Instant, toEpochNanos } from '../../base/dates/instant.ts';
import { timeZone } from '../../base/dates/time-zone.ts';
import type { JsonValue, Long } from '../../base/json.ts';
import type { ValueSink } from '../document-sink.ts';
import type { FieldValue, FormatOptions, RangeBounds, ValueFormat, ValueMatch } from '../field-type.ts';
import {
  choiceParameter,
  DOC_VALUES,
  IGNORE_MALFORMED,
  INDEX,
  NULL_VALUE,
  parameterValue,
  STORE,
  stringParameter,
} from '../parameters.ts';
import type { Scalar } from '../scalar.ts';
import { longRange } from './decimal.ts';
import { columnLayout, Field, type FieldKind, type FieldSpec, type Outcome } from './field.ts';
import { numberOf } from './number.ts';

/** How instants are counted in the column. */
interface Resolution {
  readonly unitsPerMillisecond: number;
  readonly defaultFormat: string;
  /** Throws for an instant that the column cannot hold. */
  toColumn(instant: Instant): Long;
  fromColumn(value: Long): Instant;
}

const MILLISECONDS: Resolution = {
  unitsPerMillisecond: 1,
  defaultFormat: 'strict_date_optional_time||epoch_millis',
  toColumn: (instant) => instant.millis,
  fromColumn: (value) => ({ millis: Number(value), nanos: 0 }),
};

const NANOSECONDS: Resolution = {
  unitsPerMillisecond: 1_000_000,
  defaultFormat: 'strict_date_optional_time_nanos||epoch_millis',
  toColumn: toEpochNanos,
  fromColumn: fromEpochNanos,
};

/** Month and day names are English. */
const LOCALE = choiceParameter('locale', 'en', ['en', 'en_US', 'en-US', 'ENGLISH', 'ROOT']);

class DateField extends Field {
  readonly #resolution: Resolution;
  readonly #format: DateFormat;

  constructor(spec: FieldSpec, resolution: Resolution, pattern: string) {
    super(spec, { ...columnLayout(spec, 'date', 'long'), unitsPerMillisecond: resolution.unitsPerMillisecond });
    this.#resolution = resolution;
    this.#format = dateFormat(pattern);
  }

  index(value: Scalar, sink: ValueSink): Outcome {
    const time = this.#parse(value);
    if (this.column !== undefined) sink.addLong(this, time);
    if (this.stored) sink.addStored(this, time);
    return this.taken;
  }

  /** A date without a time, say, matches the whole day. */
  protected valueMatch(value: FieldValue, options: FormatOptions): ValueMatch {
    return this.rangeMatch({ lower: value, upper: value, includeLower: true, includeUpper: true }, options);
  }

  protected rangeMatch({ lower, upper, includeLower, includeUpper }: RangeBounds, options: FormatOptions): ValueMatch {
    // Bounds are not checked against the column's span: one beyond it is simply open, or matches nothing.
    const edge = (bound: FieldValue, roundUp: boolean): bigint => {
      const { millis, nanos } = this.#resolve(bound, options, roundUp);
      return this.unitsPerMillisecond === 1 ? BigInt(millis) : BigInt(millis) * 1_000_000n + BigInt(nanos);
    };
    return longRange(
      lower === undefined ? undefined : edge(lower, !includeLower) + (includeLower ? 0n : 1n),
      upper === undefined ? undefined : edge(upper, includeUpper) - (includeUpper ? 0n : 1n),
    );
  }

  valueFormat(options: FormatOptions): ValueFormat {
    const format = options.format === undefined ? this.#format : dateFormat(options.format);
    const zone = options.timeZone === undefined ? undefined : timeZone(options.timeZone);
    return {
      format: (value) => format.print(this.#resolution.fromColumn(numberOf(value)), zone),
      parse: (value, roundUp = false) => this.#resolution.toColumn(this.#resolve(value, options, roundUp)),
    };
  }

  protected display(options: FormatOptions): (value: Scalar) => JsonValue {
    const { format } = this.valueFormat(options);
    return (value) => format(this.#parse(value));
  }

  #parse(value: Scalar): Long {
    const instant = this.#format.parseBytes(value.bytes, value.start, value.end) ?? this.#format.parse(value.text());
    return this.#resolution.toColumn(instant);
  }

  /** A JSON number in a request is epoch milliseconds, unless the request names a format. */
  #resolve(value: FieldValue, options: FormatOptions, roundUp: boolean): Instant {
    const pattern = options.format ?? (typeof value === 'string' ? undefined : 'epoch_millis');
    const format = pattern === undefined ? this.#format : dateFormat(pattern);
    const zone = options.timeZone === undefined ? undefined : timeZone(options.timeZone);
    return parseDateMath(String(value), { format, now: options.now, zone, roundUp });
  }
}

function dateKind(resolution: Resolution): FieldKind {
  const format = stringParameter('format', resolution.defaultFormat);
  return {
    parameters: [INDEX, DOC_VALUES, STORE, format, LOCALE, IGNORE_MALFORMED, NULL_VALUE],
    create: (spec) => new DateField(spec, resolution, parameterValue(format, spec.options)),
  };
}

export const date = dateKind(MILLISECONDS);
export const dateNanos = dateKind(NANOSECONDS);
