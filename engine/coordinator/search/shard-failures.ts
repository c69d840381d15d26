import { type ErrorRecord, errorJson, fromErrorRecord, SherdError } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';
import type { ShardId } from '../../cluster/routing.ts';

export interface ShardFailure {
  readonly shard: ShardId | undefined;
  readonly node: string | undefined;
  readonly error: ErrorRecord;
}

/** How a search's shards fared. A skipped shard counts as successful. */
export interface ShardTally {
  readonly total: number;
  readonly skipped: number;
  readonly failures: readonly ShardFailure[];
}

/** The `_shards` of a reply. */
export function tallyJson({ total, skipped, failures }: ShardTally): JsonObject {
  const failed = failures.length;
  return {
    total,
    successful: total - failed,
    skipped,
    failed,
    failures: failed > 0 ? failuresJson(failures) : undefined,
  };
}

export function searchFailed(phase: string, reason: string, failures: readonly ShardFailure[]): SherdError {
  // A fault of the request says more than a shard that happened to be away.
  const { error } = failures.find((failure) => failure.error.status < 500) ?? failures[0];
  return new SherdError('search_phase_execution_exception', reason, {
    status: error.type === 'shard_not_found_exception' ? 503 : error.status,
    details: { phase, grouped: true, failed_shards: failuresJson(failures) },
    cause: fromErrorRecord(error),
  });
}

/** Shards of an index that failed alike are shown once. */
function failuresJson(failures: readonly ShardFailure[]): JsonObject[] {
  const groups = Map.groupBy(failures, ({ shard, error }) => `${shard?.index}/${error.type}/${error.reason}`);
  return Array.from(groups.values(), ([{ shard, node, error }]) => ({
    shard: shard?.shard ?? -1,
    index: shard?.index ?? null,
    node: node ?? null,
    reason: errorJson(error),
  }));
}
