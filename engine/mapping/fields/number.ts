import { illegalArgument } from '../../base/errors.ts';
import { type JsonValue, type Long, shortestFloat } from '../../base/json.ts';
import type { StoredValue, ValueSink } from '../document-sink.ts';
import type { FieldValue, FormatOptions, RangeBounds, ValueFormat, ValueMatch } from '../field-type.ts';
import { COERCE, DOC_VALUES, IGNORE_MALFORMED, INDEX, NULL_VALUE, parameterValue, STORE } from '../parameters.ts';
import type { Scalar } from '../scalar.ts';
import { coerce } from '../settings.ts';
import { decimalFormat, enclosingIntegers, longRange, nextDouble, parseDouble, toLong } from './decimal.ts';
import { columnLayout, Field, type FieldKind, type FieldSpec, type Layout, NO_MATCH, type Outcome } from './field.ts';

abstract class NumberField extends Field {
  protected readonly coerce: boolean;

  constructor(spec: FieldSpec, layout: Layout) {
    super(spec, layout);
    this.coerce = parameterValue(COERCE, spec.options) ?? coerce.get(spec.settings);
  }

  /** The value as the field keeps it. */
  protected abstract narrow(value: Scalar): Long;
  /** A bound or a sort value, which need not be one that the field can hold. */
  protected abstract columnValue(text: string): Long;

  index(value: Scalar, sink: ValueSink): Outcome {
    const number = this.#parse(value);
    if (number === undefined) return 'absent';
    if (this.column === 'long') sink.addLong(this, number);
    else if (this.column === 'double') sink.addDouble(this, Number(number));
    if (this.stored) sink.addStored(this, number);
    return this.taken;
  }

  valueFormat(options: FormatOptions): ValueFormat {
    this.refuseFormat({ ...options, format: undefined });
    const pattern = options.format === undefined ? undefined : decimalFormat(options.format);
    return {
      format: (value) => (pattern ? pattern.format(numberOf(value)) : numberOf(value)),
      parse: (value) => this.columnValue(pattern && typeof value === 'string' ? pattern.parse(value) : String(value)),
    };
  }

  protected display(options: FormatOptions): (value: Scalar) => JsonValue | undefined {
    this.refuseFormat(options);
    return (value) => {
      const number = this.#parse(value);
      return number === undefined ? undefined : this.displayStored(number);
    };
  }

  protected valueMatch(value: FieldValue, options: FormatOptions): ValueMatch {
    return this.rangeMatch({ lower: value, upper: value, includeLower: true, includeUpper: true }, options);
  }

  /** An empty string counts as null. */
  #parse(value: Scalar): Long | undefined {
    if (value.kind === 'number') return this.narrow(value);
    if (value.kind === 'boolean') throw illegalArgument(`a boolean [${value.text()}] is not a number`);
    if (!this.coerce) throw illegalArgument(`${this.type} value passed as String`);
    const given = value.length > 0 ? value : this.nullValue;
    return given && given.length > 0 ? this.narrow(given) : undefined;
  }
}

export class IntegerField extends NumberField {
  /** Values are from `-limit` to just below it. A power of two, which a double holds exactly. */
  readonly #limit: number;

  constructor(spec: FieldSpec, bits: number, overrides?: Partial<Layout>) {
    super(spec, { ...columnLayout(spec, 'number', 'long'), ...overrides });
    this.#limit = 2 ** (bits - 1);
  }

  protected narrow(value: Scalar): Long {
    const integer = value.smallInteger() ?? this.#truncate(value.text());
    if (integer >= -this.#limit && integer < this.#limit) return integer;
    const article = this.type === 'integer' ? 'an' : 'a';
    throw illegalArgument(`Value [${value.text().slice(0, 100)}] is out of range for ${article} ${this.type}`);
  }

  protected columnValue(text: string): Long {
    const { floor, ceiling } = enclosingIntegers(text);
    return floor === ceiling ? toLong(floor) : Number(text);
  }

  protected rangeMatch({ lower, upper, includeLower, includeUpper }: RangeBounds): ValueMatch {
    const [low, high] = [lower, upper].map((bound) => (bound === undefined ? bound : enclosingIntegers(`${bound}`)));
    return longRange(
      low && (includeLower ? low.ceiling : low.floor + 1n),
      high && (includeUpper ? high.floor : high.ceiling - 1n),
    );
  }

  #truncate(text: string): Long {
    const { floor, ceiling } = enclosingIntegers(text);
    if (floor !== ceiling && !this.coerce) throw illegalArgument(`Value [${text}] has a decimal part`);
    return toLong(floor < 0n ? ceiling : floor);
  }
}

/** The column holds doubles that have been rounded to the type's precision, and so is a value that is looked for. */
class FloatField extends NumberField {
  readonly #round: (value: number) => number;

  constructor(spec: FieldSpec, round: (value: number) => number) {
    super(spec, columnLayout(spec, 'number', 'double'));
    this.#round = round;
  }

  protected narrow(value: Scalar): number {
    const given = value.smallInteger() ?? (value.kind === 'number' ? Number(value.text()) : parseDouble(value.text()));
    const rounded = this.#round(given);
    if (!Number.isFinite(rounded))
      throw illegalArgument(`[${this.type}] supports only finite values, but got [${given}]`);
    return rounded;
  }

  protected columnValue(text: string): number {
    return parseDouble(text);
  }

  protected override valueMatch(value: FieldValue): ValueMatch {
    const rounded = this.#round(parseDouble(String(value)));
    return { kind: 'double_range', min: rounded, max: rounded };
  }

  /** As in Elasticsearch, a bound keeps 32 bits even for a `half_float`. */
  protected rangeMatch({ lower, upper, includeLower, includeUpper }: RangeBounds): ValueMatch {
    const edge = (bound: FieldValue | undefined, included: boolean, inward: 1 | -1): number => {
      if (bound === undefined) return inward * Number.NEGATIVE_INFINITY;
      const given = parseDouble(String(bound));
      const value = this.type === 'double' ? given : Math.fround(given);
      return included ? value : nextDouble(value, inward);
    };
    const [min, max] = [edge(lower, includeLower, 1), edge(upper, includeUpper, -1)];
    return min <= max ? { kind: 'double_range', min, max } : NO_MATCH;
  }

  override displayStored(value: StoredValue): JsonValue {
    return this.type === 'double' ? Number(value) : shortestFloat(Number(value));
  }
}

export function numberOf(value: StoredValue): Long {
  return typeof value === 'bigint' ? value : Number(value);
}

const parameters = [INDEX, DOC_VALUES, STORE, IGNORE_MALFORMED, COERCE, NULL_VALUE];

export function integerKind(bits: number): FieldKind {
  return { parameters, create: (spec) => new IntegerField(spec, bits) };
}

export function floatKind(round: (value: number) => number): FieldKind {
  return { parameters, create: (spec) => new FloatField(spec, round) };
}
