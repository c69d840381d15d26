import { fromErrorRecord } from '../../../base/errors.ts';
import type { ShardId } from '../../../cluster/routing.ts';
import type { HitDocument } from '../hit-document.ts';
import { writeAsJob } from './destination.ts';
import type { JobRun } from './job-run.ts';

/** Milliseconds: for every node to learn of the swap, and then for the requests that were routed before it to end. */
const EVERY_NODE_WAIT = 30_000;
const GRACE = 1_000;

export async function cleanUp(run: JobRun): Promise<void> {
  const { job } = run;
  await run.advance('save', EVERY_NODE_WAIT);
  await run.pause(GRACE);
  if (job.definition.cleanup === 'delete_copied_documents') {
    await run.eachPage((shardId, documents) => deleteCopied(run, shardId, documents));
    await run.seal(
      (run.cursors ?? []).map(({ shardId }) => shardId),
      false,
    );
  }
  await run.advance('finish');
}

/** A document that has been written since the fence is not the one that was copied, and stays. */
async function deleteCopied(run: JobRun, shardId: ShardId, documents: readonly HitDocument[]): Promise<void> {
  const { node, job, source, signal, progress } = run;
  const copied = progress.skipped === 0 ? documents : await source.transformed(documents);
  if (copied.length === 0) return;
  const items = copied.map(
    ({ id, routing, seqNo, primaryTerm }) =>
      ({ action: 'delete', id, routing, ifSeqNo: seqNo, ifPrimaryTerm: primaryTerm }) as const,
  );
  for (const { error } of await writeAsJob(node, job, shardId, items, signal)) {
    if (!error) progress.cleaned++;
    else if (error.type !== 'version_conflict_engine_exception') throw fromErrorRecord(error);
  }
}
