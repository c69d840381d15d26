import type { ErrorRecord } from '../base/errors.ts';
import type { JsonValue, Long } from '../base/json.ts';
import type { PartitionRange } from '../mapping/partition-value.ts';
import type { Script } from '../script/script.ts';

/** No client can ask for `force`, which sets the version whatever it was: a live reindex keeps versions with it. */
export type VersionType = 'internal' | 'external' | 'external_gte' | 'force';

export interface ShardName {
  readonly index: string;
  readonly uuid: string;
  readonly shard: number;
}

/** The edge has validated these: a write's `version` comes with an external type, and `ifSeqNo` with `ifPrimaryTerm`. */
interface Target {
  readonly id: string;
  readonly routing?: string;
  readonly version?: Long;
  readonly versionType?: VersionType;
  readonly ifSeqNo?: number;
  readonly ifPrimaryTerm?: number;
  /** What the id held when the write was tested against an alias's filter. It fails if that has changed. */
  readonly screened?: Pick<Revision, 'seqNo' | 'primaryTerm'> | 'absent';
}

export interface IndexItem extends Target {
  readonly action: 'index' | 'create';
  readonly source: Uint8Array;
  /** The coordinator made the id up, so no document has it and none is looked for. */
  readonly generatedId?: boolean;
}

export interface DeleteItem extends Target {
  readonly action: 'delete';
}

export interface UpdateItem extends Target {
  readonly action: 'update';
  /** A JSON object to merge into the document. */
  readonly doc?: Uint8Array;
  readonly script?: Script;
  /** The document to create if there is none. */
  readonly upsert?: Uint8Array;
  readonly docAsUpsert?: boolean;
  readonly scriptedUpsert?: boolean;
  /** True unless given. */
  readonly detectNoop?: boolean;
  /** Asks for the whole resulting `source` in the result; the caller filters it. */
  readonly returnSource?: boolean;
  /** In a range-partitioned index: what the resulting document must keep to. */
  readonly range?: PartitionRange;
}

export type WriteItem = IndexItem | DeleteItem | UpdateItem;

export interface WriteRequest {
  /** Unique to these items on this shard. A repeat, on any copy that has become primary, gets the first answer. */
  readonly requestId: string;
  readonly items: readonly WriteItem[];
}

/** Which write of a document this is. */
export interface Revision {
  readonly version: Long;
  readonly seqNo: number;
  readonly primaryTerm: number;
}

export interface WriteSuccess extends Revision {
  readonly result: 'created' | 'updated' | 'deleted' | 'not_found' | 'noop';
  readonly source?: Uint8Array;
  readonly error?: undefined;
}

export interface WriteFailure {
  readonly error: ErrorRecord;
}

export type WriteResult = WriteSuccess | WriteFailure;

export interface GetItem {
  readonly id: string;
  /** Fails the item with a conflict unless the document has this version. */
  readonly version?: Long;
  /** Names or patterns of fields mapped with `store`. */
  readonly storedFields?: readonly string[];
}

export interface FoundDocument extends Revision {
  readonly found: true;
  readonly routing?: string;
  /** Absent where the mapping disables `_source`. */
  readonly source?: Uint8Array;
  readonly fields?: { readonly [field: string]: readonly JsonValue[] };
  readonly error?: undefined;
}

export type GetResult = FoundDocument | { readonly found: false; readonly error?: undefined } | WriteFailure;
