import type { Settings } from '../base/setting.ts';
import type { Mapping } from '../mapping/mapping.ts';
import type { SegmentReader } from '../segment/segment-reader.ts';

export interface SegmentView {
  readonly reader: SegmentReader;
  /** Bit `doc & 31` of word `doc >>> 5` is set for each live document; absent where none is deleted. */
  readonly live: Int32Array | undefined;
}

/**
 * One shard at one moment, in one worker. Every phase of a search must get the same segments in the same order, since
 * a document is known by its number in their concatenation. Reuse readers between searches: caches are keyed by them.
 */
export interface ShardView {
  readonly index: string;
  readonly indexUuid: string;
  readonly shard: number;
  readonly shardCount: number;
  readonly nodeId: string;
  readonly mapping: Mapping;
  readonly settings: Settings;
  readonly segments: readonly SegmentView[];
}

/** What the worker lends to a running phase. */
export interface SearchRuntime {
  /** Milliseconds since some fixed moment. */
  elapsed(): number;
  /** What `elapsed` gave when the worker took up the phase, for all of its shards. By default, now. */
  readonly startedAt?: number;
  /** What the aggregations of the phase's earlier shards hold until the worker answers. */
  heldBytes?: number;
  /** Polled inside segments, so it should cost no more than an atomic load. */
  isCancelled(): boolean;
}
