import { SherdError } from '../../../base/errors.ts';
import type { HitDocument } from '../hit-document.ts';
import type { LastChanges } from './destination.ts';
import type { JobRun } from './job-run.ts';
import type { ShardMark } from './source.ts';

/**
 * Makes the destination hold, under some ids, what the source now holds under them. The log only says which ids to look
 * at, so neither the order of changes nor a repeat matters, and a document that stops matching goes like a deleted one.
 */
export async function reconcile(run: JobRun, marks: readonly ShardMark[], changes: LastChanges): Promise<void> {
  const { source, destination } = run;
  const ids = [...changes.keys()];
  let documents = await transformAll(run, await source.withIds(marks, ids));
  if (destination.collisionAmong(documents)) {
    // The shards were read at different moments, between which one document may have gone from one to another.
    const later = await run.seal(
      marks.map(({ shardId }) => shardId),
      false,
    );
    documents = await transformAll(run, await source.withIds(later, ids));
    const collision = destination.collisionAmong(documents);
    if (collision) {
      const { id, indices } = collision;
      const reason = `source documents of [${indices.join(', ')}] would land on one id, [${id}]`;
      throw new SherdError('reindex_verification_exception', reason, { details: { id } });
    }
  }
  await destination.replace(changes, documents);
}

export async function transformAll(
  { source, progress }: JobRun,
  documents: readonly HitDocument[],
): Promise<HitDocument[]> {
  const kept = await source.transformed(documents);
  progress.skipped += documents.length - kept.length;
  return kept;
}
