import type { Long } from '../../base/json.ts';
import { parseActiveShardCount } from '../../cluster/metadata/settings.ts';
import type { BulkOptions } from '../../coordinator/documents/bulk.ts';
import { VERSION_TYPES, versionTypeOf } from '../../coordinator/documents/write-validation.ts';
import type { VersionType } from '../../shard/documents.ts';
import type { RestRequest } from '../rest-request.ts';

/** What a write asks of the document that it replaces. */
export interface Conditions {
  readonly version?: Long;
  readonly versionType?: VersionType;
  readonly ifSeqNo?: number;
  readonly ifPrimaryTerm?: number;
}

export function readConditions(request: RestRequest): Conditions {
  return {
    version: request.long('version'),
    versionType: versionTypeOf(request.choice('version_type', VERSION_TYPES)),
    ifSeqNo: request.integer('if_seq_no'),
    ifPrimaryTerm: request.integer('if_primary_term'),
  };
}

export function readWriteOptions(request: RestRequest): BulkOptions {
  const refresh = request.choice('refresh', ['true', 'false', 'wait_for', '']);
  const activeShards = request.string('wait_for_active_shards');
  return {
    refresh: refresh === '' ? 'true' : refresh,
    waitForActiveShards: activeShards === undefined ? undefined : parseActiveShardCount(activeShards),
    timeout: request.duration('timeout'),
  };
}
