import type { Analyzer } from '../analysis/analyzer.ts';
import type { JsonObject, JsonScalar, JsonValue, Long } from '../base/json.ts';
import type { SinkField, StoredValue } from './document-sink.ts';

/** A value as a request or a document gives it. */
export type FieldValue = Exclude<JsonScalar, null>;

/** A `Long` from a long column, a number from a double column, bytes from a bytes column. */
export type ColumnValue = Long | Uint8Array;

/** What sort of values a field holds, for deciding whether a query, sort, aggregation or script can take it. */
export type ValueFamily = 'text' | 'keyword' | 'number' | 'date' | 'boolean' | 'ip' | 'binary' | 'geo_point';

export interface FormatOptions {
  /** The request's time in epoch milliseconds, for date math. */
  readonly now: number;
  /** A date format, or a decimal pattern such as `#.00`. */
  readonly format?: string;
  readonly timeZone?: string;
}

export interface RangeBounds {
  /** An absent bound is open. */
  readonly lower?: FieldValue;
  readonly upper?: FieldValue;
  readonly includeLower: boolean;
  readonly includeUpper: boolean;
}

/**
 * Where the documents with some value are found. Terms are looked up in the field's postings if it has `indexOptions`,
 * and otherwise in its bytes column. Ranges over numbers include both ends, and never have `min` above `max`.
 */
export type ValueMatch =
  | { readonly kind: 'none' }
  | { readonly kind: 'term'; readonly term: Uint8Array }
  | {
      readonly kind: 'term_range';
      readonly lower: Uint8Array | undefined;
      readonly upper: Uint8Array | undefined;
      readonly includeLower: boolean;
      readonly includeUpper: boolean;
    }
  | { readonly kind: 'long_range'; readonly min: Long; readonly max: Long }
  | { readonly kind: 'double_range'; readonly min: number; readonly max: number }
  /** Every document, if the index's name matches this `*` pattern. */
  | { readonly kind: 'index_name'; readonly pattern: string };

/** Between column values and what users read and write: sort values, `search_after`, bucket keys, `docvalue_fields`. */
export interface ValueFormat {
  format(value: ColumnValue): FieldValue;
  /** `roundUp` makes a partial or rounded date its last instant rather than its first. */
  parse(value: FieldValue, roundUp?: boolean): ColumnValue;
}

/**
 * All that searching asks of a field. A method that the field cannot serve throws the error for the client.
 *
 * A document has a value (the `exists` query) if it has one in the field's column, or a norm above zero, or the field's
 * name as a term of `_field_names`. The parser writes that term only where neither of the others tells.
 */
export interface FieldType extends SinkField {
  /** As in the mapping: `text`, `half_float`, `_id`. */
  readonly type: string;
  readonly family: ValueFamily;
  /** `_id`, `_index`, `_routing`, `_seq_no`, `_version`, `_ignored` and the internal ones. */
  readonly metadata: boolean;
  /** Every root document has a value, whatever the rule above says. */
  readonly alwaysExists: boolean;
  readonly searchable: boolean;
  /**
   * Where sorts, aggregations and scripts read values: the column; the postings, uninverted (text with `fielddata`, and
   * `_id`); the index's name (`_index`); or nowhere.
   */
  readonly valueSource: 'column' | 'postings' | 'index_name' | undefined;
  /** Column units in a millisecond: 1,000,000 for `date_nanos`, and otherwise 1. */
  readonly unitsPerMillisecond: number;
  readonly stored: boolean;
  /** The innermost nested object that holds the field. */
  readonly nestedPath: string | undefined;
  /** Where its values are in `_source`: its own path (a multi-field's parent's), and the fields that copy to it. */
  readonly sourcePaths: readonly string[];
  readonly meta: JsonObject | undefined;

  /**
   * Present exactly where terms are UTF-8 text (text, keyword, `_id`, `_routing`), so that `match` analyses its input and
   * prefix, wildcard, regexp and fuzzy queries apply. For a keyword it makes one token, through the normalizer.
   */
  readonly analyzers: FieldAnalyzers | undefined;

  /** The `term` query. The value is not analysed, but a keyword's is normalized. */
  matchValue(value: FieldValue, options: FormatOptions): ValueMatch;
  matchRange(bounds: RangeBounds, options: FormatOptions): ValueMatch;

  /** Throws Elasticsearch's advice (`Fielddata is disabled on ...`) if there is no `valueSource`. */
  requireValues(): void;
  valueFormat(options: FormatOptions): ValueFormat;

  /** For `fields`: turns what `_source` has at one of `sourcePaths` (arrays and null too) into the values to show. */
  sourceReader(options: FormatOptions): (value: JsonValue) => JsonValue[];
  /** For `stored_fields`. */
  displayStored(value: StoredValue): JsonValue;
}

export interface FieldAnalyzers {
  readonly index: Analyzer;
  readonly search: Analyzer;
  /** For phrases. */
  readonly searchQuote: Analyzer;
}

/** Has the names of fields as terms; see `FieldType`. */
export const FIELD_NAMES = '_field_names';
/** Each nested document has its object's full path as a term of this field; a root document has none. */
export const NESTED_PATH = '_nested_path';
