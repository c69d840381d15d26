import type { IndexAnalyzers } from '../../analysis/index-analyzers.ts';
import { illegalArgument, SherdError } from '../../base/errors.ts';
import { isJsonArray, type JsonObject, type JsonValue } from '../../base/json.ts';
import type { Settings } from '../../base/setting.ts';
import {
  type ColumnKind,
  type IndexOptions,
  MAX_TERM_BYTES,
  type StoredValue,
  type TermVectorContent,
  type ValueSink,
} from '../document-sink.ts';
import type {
  FieldAnalyzers,
  FieldType,
  FieldValue,
  FormatOptions,
  RangeBounds,
  ValueFamily,
  ValueFormat,
  ValueMatch,
} from '../field-type.ts';
import {
  COPY_TO,
  DOC_VALUES,
  IGNORE_MALFORMED,
  INDEX,
  META,
  NULL_VALUE,
  type Parameter,
  parameterValue,
  STORE,
} from '../parameters.ts';
import { Scalar } from '../scalar.ts';
import { ignoreMalformed } from '../settings.ts';

/** A field's checked options, and its place in the mapping. */
export interface FieldSpec {
  readonly name: string;
  readonly type: string;
  readonly ordinal: number;
  readonly options: JsonObject;
  readonly nestedPath: string | undefined;
  readonly sourcePaths: readonly string[];
  readonly multiFields: readonly Field[];
  readonly metadata: boolean;
  readonly settings: Settings;
  readonly analyzers: IndexAnalyzers;
}

/** One line of the table of field types. */
export interface FieldKind {
  /** Besides `fields`, `copy_to` and `meta`, which every field takes. */
  readonly parameters: readonly Parameter[];
  create(spec: FieldSpec): Field;
  /** A field that takes the same values, and that no request can name. */
  createHidden?(spec: FieldSpec): Field | undefined;
}

/** How a type lays its values out. */
export interface Layout {
  readonly family: ValueFamily;
  readonly searchable: boolean;
  readonly valueSource: FieldType['valueSource'];
  readonly column?: ColumnKind;
  readonly indexOptions?: IndexOptions;
  readonly norms?: boolean;
  readonly positionGap?: number;
  readonly termVector?: TermVectorContent;
  readonly analyzers?: FieldAnalyzers;
  readonly unitsPerMillisecond?: number;
  readonly alwaysExists?: boolean;
  /** Whether `ignore_malformed` applies to the type. */
  readonly canBeMalformed?: boolean;
}

/** What became of a value. One that is `unmarked` left no column value or norm to show that the field is there. */
export type Outcome = 'indexed' | 'unmarked' | 'ignored' | 'absent';

export const NO_MATCH: ValueMatch = { kind: 'none' };

export abstract class Field implements FieldType {
  readonly name: string;
  readonly type: string;
  readonly ordinal: number;
  readonly family: ValueFamily;
  readonly metadata: boolean;
  readonly alwaysExists: boolean;
  readonly searchable: boolean;
  readonly valueSource: FieldType['valueSource'];
  readonly column: ColumnKind | undefined;
  readonly indexOptions: IndexOptions | undefined;
  readonly norms: boolean;
  readonly positionGap: number;
  readonly termVector: TermVectorContent | undefined;
  readonly analyzers: FieldAnalyzers | undefined;
  readonly unitsPerMillisecond: number;
  readonly stored: boolean;
  readonly nestedPath: string | undefined;
  readonly sourcePaths: readonly string[];
  readonly meta: JsonObject | undefined;

  readonly nameBytes: Buffer;
  readonly multiFields: readonly Field[];
  readonly copyTo: readonly string[];
  readonly nullValue: Scalar | undefined;
  readonly ignoreMalformed: boolean;
  /** The outcome of a value that was taken in the ordinary way. */
  protected readonly taken: Outcome;

  constructor(spec: FieldSpec, layout: Layout) {
    const { options } = spec;
    this.name = spec.name;
    this.type = spec.type;
    this.ordinal = spec.ordinal;
    this.family = layout.family;
    this.metadata = spec.metadata;
    this.alwaysExists = layout.alwaysExists ?? false;
    this.searchable = layout.searchable;
    this.valueSource = layout.valueSource;
    this.column = layout.column;
    this.indexOptions = layout.indexOptions;
    this.norms = layout.indexOptions !== undefined && (layout.norms ?? false);
    this.positionGap = layout.positionGap ?? 0;
    this.termVector = layout.termVector;
    this.analyzers = layout.analyzers;
    this.unitsPerMillisecond = layout.unitsPerMillisecond ?? 1;
    this.stored = parameterValue(STORE, options);
    this.nestedPath = spec.nestedPath;
    this.sourcePaths = spec.sourcePaths;
    this.meta = parameterValue(META, options);
    this.nameBytes = Buffer.from(spec.name);
    this.multiFields = spec.multiFields;
    this.copyTo = parameterValue(COPY_TO, options);
    const nullValue = parameterValue(NULL_VALUE, options);
    this.nullValue = nullValue === undefined ? undefined : Scalar.of(nullValue);
    this.ignoreMalformed =
      layout.canBeMalformed === true &&
      (parameterValue(IGNORE_MALFORMED, options) ?? ignoreMalformed.get(spec.settings));
    const kept = this.indexOptions !== undefined || this.stored;
    this.taken = kept && this.column === undefined && !this.norms ? 'unmarked' : 'indexed';
  }

  /** Throws for a malformed value, and has then given the sink nothing. `source` is the whole document. */
  abstract index(value: Scalar, sink: ValueSink, source?: Uint8Array): Outcome;

  /** For a type whose one value may be a JSON object or array. It is given all that a key holds, but for a bare null. */
  indexStructure?(value: JsonValue, sink: ValueSink, source?: Uint8Array): Outcome;
  /** What its multi-fields get of such a value. */
  plainValues?(value: JsonValue): string[];

  protected abstract valueMatch(value: FieldValue, options: FormatOptions): ValueMatch;
  protected abstract rangeMatch(bounds: RangeBounds, options: FormatOptions): ValueMatch;
  abstract valueFormat(options: FormatOptions): ValueFormat;
  /** How `fields` shows one value of the source; undefined for one that was not indexed. */
  protected abstract display(options: FormatOptions): (value: Scalar) => JsonValue | undefined;

  matchValue(value: FieldValue, options: FormatOptions): ValueMatch {
    this.requireSearchable();
    return this.valueMatch(value, options);
  }

  matchRange(bounds: RangeBounds, options: FormatOptions): ValueMatch {
    this.requireSearchable();
    return this.rangeMatch(bounds, options);
  }

  requireValues(): void {
    if (this.valueSource !== undefined) return;
    throw illegalArgument(
      `Can't load fielddata on [${this.name}] because fielddata is unsupported on fields of type [${this.type}]. Use doc values instead.`,
    );
  }

  sourceReader(options: FormatOptions): (value: JsonValue) => JsonValue[] {
    const display = this.display(options);
    const read = (value: JsonValue): JsonValue[] => {
      if (isJsonArray(value)) return value.flatMap(read);
      const scalar = value === null ? this.nullValue : typeof value === 'object' ? undefined : Scalar.of(value);
      const shown = scalar && unlessMalformed(() => display(scalar));
      return shown === undefined ? [] : [shown];
    };
    return read;
  }

  displayStored(value: StoredValue): JsonValue {
    return typeof value === 'string' ? value : this.valueFormat({ now: 0 }).format(value);
  }

  protected refuseFormat({ format, timeZone }: FormatOptions): void {
    if (format === undefined && timeZone === undefined) return;
    const what = format === undefined ? 'time zones' : 'formats';
    throw illegalArgument(`Field [${this.name}] of type [${this.type}] does not support custom ${what}`);
  }

  protected checkTermLength(bytes: number): void {
    if (bytes <= MAX_TERM_BYTES) return;
    throw illegalArgument(
      `Document contains at least one immense term in field="${this.name}" (whose UTF8 encoding is longer than the max length ${MAX_TERM_BYTES}): bytes can be at most ${MAX_TERM_BYTES} in length; got ${bytes}`,
    );
  }

  protected requireSearchable(): void {
    if (this.searchable) return;
    const lacking = this.family === 'text' ? 'not indexed' : 'not indexed nor has doc values';
    throw illegalArgument(`Cannot search on field [${this.name}] since it is ${lacking}.`);
  }
}

/** For the types that are searched through their column, which either of `index` and `doc_values` brings about. */
export function columnLayout({ options }: FieldSpec, family: ValueFamily, column: ColumnKind): Layout {
  const docValues = parameterValue(DOC_VALUES, options);
  const searchable = docValues || parameterValue(INDEX, options);
  const valueSource = docValues ? 'column' : undefined;
  return { family, searchable, valueSource, column: searchable ? column : undefined, canBeMalformed: true };
}

/** For the types whose values are byte strings: postings if `index`, a column if `doc_values`. */
export function termLayout({ options }: FieldSpec, family: ValueFamily, indexOptions: IndexOptions): Layout {
  const [indexed, docValues] = [parameterValue(INDEX, options), parameterValue(DOC_VALUES, options)];
  return {
    family,
    searchable: indexed || docValues,
    indexOptions: indexed ? indexOptions : undefined,
    column: docValues ? 'bytes' : undefined,
    valueSource: docValues ? 'column' : undefined,
  };
}

export function termRange(bounds: RangeBounds, toTerm: (value: FieldValue) => Uint8Array): ValueMatch {
  const [lower, upper] = [bounds.lower, bounds.upper].map((bound) => (bound === undefined ? undefined : toTerm(bound)));
  return { kind: 'term_range', lower, upper, includeLower: bounds.includeLower, includeUpper: bounds.includeUpper };
}

/** A source may hold values that `ignore_malformed` let through. */
export function unlessMalformed<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof SherdError) return undefined;
    throw error;
  }
}

export function bytesOf(value: StoredValue): Buffer {
  return value instanceof Uint8Array
    ? Buffer.from(value.buffer, value.byteOffset, value.length)
    : Buffer.from(`${value}`);
}
