import type { JsonObject, JsonValue } from '../../base/json.ts';
import type { ObjectReader } from '../../base/object-reader.ts';
import type { SearchSegment } from '../search-segment.ts';
import type { AggregationScope } from './aggregation-scope.ts';
import type { Rows } from './collect/rows.ts';
import type { Bucket, Outcome } from './outcome.ts';
import type { Reduction } from './reduction.ts';
import type { ValueShape } from './values/value-shape.ts';

/**
 * An aggregation goes through three stages. On each shard an `Aggregator` collects rows and gives one partial result
 * for each bucket of its parent. The partials of all shards are reduced to an `Outcome`. Pipelines then work on
 * outcomes alone. Requests and partials are plain data.
 */
export interface Aggregation<Options = unknown> extends Declared<Options> {
  /** Unique in the request. */
  readonly id: number;
  readonly children: Aggregations;
}

export interface Declared<Options = unknown> {
  readonly name: string;
  readonly type: string;
  readonly options: Options;
  readonly meta?: JsonObject;
}

/** What stands under one `aggs`. Each pipeline comes after those that it reads. */
export interface Aggregations {
  readonly collecting: readonly Aggregation[];
  readonly pipelines: readonly Declared<PipelineOptions>[];
}

/** Where in a request an aggregation is declared. */
export interface Place {
  readonly name: string;
  readonly body: JsonValue;
  /** The types of the aggregations around it, innermost first. */
  readonly ancestors: readonly string[];
  readonly children: Aggregations;
}

/** What the reduction has to learn from a shard's mapping. It takes that of a shard that has the field. */
export interface Layout {
  /** One for each source of values. */
  readonly shapes: readonly ValueShape[];
}

export interface AggregationType<Options, Partial, Known extends Layout = Layout> {
  readonly isMetric?: boolean;
  /** Whether it takes all documents, whatever the query. */
  readonly isGlobal?: boolean;
  /** The caller finishes the reader. */
  parse(reader: ObjectReader, place: Place): Options;
  /** Whether a shard without a match still adds something. */
  needsEveryShard?(options: Options): boolean;
  open(aggregation: Aggregation<Options>, scope: AggregationScope): Aggregator<Partial, Known>;
  /** With no partials, gives the outcome for no documents. */
  reduce(aggregation: Aggregation<Options>, partials: readonly Partial[], layout: Known, reduction: Reduction): Outcome;
}

export interface Aggregator<Partial = unknown, Known extends Layout = Layout> {
  readonly layout: Known;
  /** The rows are valid during the call only, and are not to be changed. */
  collect(rows: Rows): void;
  /**
   * Offered at the top level, for a segment whose every document matches. If the segment's statistics answer for all or
   * part of it, this takes that part and gives the ranges of documents that are left to collect.
   */
  takeWhole?(segment: SearchSegment): readonly (readonly [from: number, to: number])[] | undefined;
  /** One for each of these buckets of the parent, in which no row need have been. A later call asks for no others. */
  partials(owners: readonly number[]): Partial[];
}

export interface PipelineOptions {
  /** The paths that it reads. */
  readonly paths: readonly string[];
  /** Whether its histogram may not leave buckets out. */
  readonly needsEveryBucket?: boolean;
}

/** A pipeline either adds an outcome beside the aggregation that it reads, or revises the buckets that it stands in. */
export interface PipelineType<Options extends PipelineOptions> {
  parse(reader: ObjectReader, place: Place): Options;
  summarize?(options: Options, within: Bucket): Outcome;
  revise?(pipeline: Declared<Options>, buckets: readonly Bucket[], reduction: Reduction): readonly Bucket[];
}
