import { SherdError } from '../../base/errors.ts';
import { maxRetries } from '../settings.ts';
import type { ClusterState, IndexMetadata } from '../state.ts';
import type { RestoreSource } from './entries.ts';

export type RestoreStage = 'restoring' | 'restored' | 'failed';

/** By shard number. A shard has failed once the allocator has given up on it, or has no node for it. */
export function restoreStages(state: ClusterState, { name, shards, settings }: IndexMetadata): RestoreStage[] {
  return shards.map(({ inSync }, number) => {
    if (inSync.length > 0) return 'restored';
    const primary = state.routing.get(name)?.shards[number][0];
    if (primary?.state !== 'unassigned') return 'restoring';
    const { refused, failures } = primary.unassigned;
    return refused || failures >= maxRetries.get(settings) ? 'failed' : 'restoring';
  });
}

export function restoresUnderWay(state: ClusterState): RestoreSource[] {
  return [...state.indices.values()].flatMap((index) =>
    index.restoreSource && restoreStages(state, index).includes('restoring') ? index.restoreSource : [],
  );
}

/** An index cannot go while a snapshot that must be whole has yet to copy it. */
export function checkNotInSnapshot({ snapshotJobs }: ClusterState, { name, uuid }: IndexMetadata): void {
  for (const job of snapshotJobs.values()) {
    if (job.kind !== 'create' || job.partial || !job.indices.some((index) => index.uuid === uuid)) continue;
    throw new SherdError(
      'snapshot_in_progress_exception',
      `Cannot delete indices that are being snapshotted: [${name}]. Wait for [${job.repository}:${job.name}], or delete that snapshot.`,
    );
  }
}
