import { illegalArgument } from '../../../base/errors.ts';
import { type ShardCursor, sourceShardsOf } from '../../../cluster/reindex/job.ts';
import type { ShardId } from '../../../cluster/routing.ts';
import { leaseShardLog } from '../../../replication/actions.ts';
import { readChanges } from '../../../replication/change-log.ts';
import { jobHolder } from '../../../replication/lease-terms.ts';
import { callPrimary } from '../../primary-call.ts';
import type { JobRun } from './job-run.ts';
import { reconcile, transformAll } from './reconcile.ts';
import type { ShardMark } from './source.ts';

const LAG_INTERVAL = 2_000;

/** A job that was pointed at an index in use fails here, before that index has been touched. */
export async function begin(run: JobRun): Promise<void> {
  await requireEmptyDestination(run);
  await run.advance('copy');
}

/** Copies the documents that were last written before the job's leases start. */
export async function copy(run: JobRun): Promise<void> {
  const marks = (run.cursors ?? (await leaseLogs(run))).map(({ shardId, copyEnd }) => ({
    shardId,
    seqNo: copyEnd - 1,
  }));
  const { clock } = run.node;
  let measuredAt = clock.elapsed();
  await run.eachPage(async (_, page) => {
    const documents = await transformAll(run, page);
    const overwritten = new Set(await run.destination.add(documents));
    // Either an earlier epoch had come this far, or another document has the id.
    const doubtful = new Map(documents.filter(({ id }) => overwritten.has(id)).map((one) => [one.id, one]));
    if (doubtful.size > 0) await reconcile(run, marks, doubtful);
    run.progress.copied += documents.length;
    if (clock.elapsed() - measuredAt < LAG_INTERVAL) return;
    measuredAt = clock.elapsed();
    run.progress.lag = await operationsPast(run, marks);
  });
  await run.advance('catch_up');
}

/** Moves the job's lease on a shard's log, and gives where it starts. */
export async function lease(
  { node, job, signal }: JobRun,
  shardId: ShardId,
  fromSeqNo: number | 'next',
): Promise<number> {
  return (await callPrimary(node, leaseShardLog, { shardId, holder: jobHolder(job), fromSeqNo }, { signal })) ?? 0;
}

async function leaseLogs(run: JobRun): Promise<ShardCursor[]> {
  await requireEmptyDestination(run);
  const marks = await run.seal(sourceShardsOf(run.job.plan), false);
  run.progress.total = await run.source.count(marks);
  const starts = await Promise.all(marks.map(({ shardId }) => lease(run, shardId, 'next')));
  run.cursors = marks.map(({ shardId }, at) => ({ shardId, copyFrom: 0, copyEnd: starts[at], followFrom: starts[at] }));
  await run.advance('save');
  return run.cursors;
}

async function requireEmptyDestination({ destination, job }: JobRun): Promise<void> {
  const count = await destination.sealAndCount();
  if (count === 0) return;
  throw illegalArgument(
    `a live reindex needs an empty destination, but [${job.plan.dest.index}] has [${count}] documents`,
  );
}

async function operationsPast({ node, signal }: JobRun, marks: readonly ShardMark[]): Promise<number> {
  const lags = marks.map(async ({ shardId, seqNo }) => {
    const request = { shardId, from: 'now', limit: 0, withSources: false } as const;
    return (await callPrimary(node, readChanges, request, { signal })).lastSeqNo - seqNo;
  });
  return (await Promise.all(lags)).reduce((sum, lag) => sum + lag, 0);
}
