import { SherdError } from '../../../base/errors.ts';
import { readChanges } from '../../../replication/change-log.ts';
import { callPrimary } from '../../primary-call.ts';
import { lease } from './copy.ts';
import type { JobRun } from './job-run.ts';
import { reconcile } from './reconcile.ts';
import type { ShardMark } from './source.ts';

const IDS_AT_ONCE = 500;
/** Milliseconds: a round of catching up that is this short needs no other before the fence. */
const SHORT_ROUND = 50;
const LONGEST_BACKOFF_STEP = 5_000;
const LONGEST_BACKOFF = 30_000;

/** Follows the source until little is left, fences it, drains it, verifies, and swaps. Returns if the fence is aborted. */
export async function cutOver(run: JobRun): Promise<void> {
  await closeIn(run);
  await run.advance('fence');
  const marks = await catchUp(run, true);
  const [expected, found] = await Promise.all([run.source.count(marks), run.destination.sealAndCount()]);
  // The fence may have been aborted meanwhile, unknown to this node, and the counts have moved. A commit will tell.
  const problem = problemOf(run, expected, found);
  await run.advance(problem ? 'save' : 'swap');
  if (problem && run.job.fence) throw new SherdError('reindex_verification_exception', problem);
}

/** For a job with no alias to move: the destination gets the changes that were made during the copy. */
export async function finishInPlace(run: JobRun): Promise<void> {
  await catchUp(run, false);
  await run.destination.sealAndCount();
  await run.advance('finish');
}

/** A round under the fence takes about as long as the last before it, so they go on until they stop getting shorter. */
async function closeIn(run: JobRun): Promise<void> {
  const { clock } = run.node;
  const { abortedFences, definition } = run.job;
  const backoff = abortedFences * Math.min(definition.maxPause, LONGEST_BACKOFF_STEP);
  const notBefore = clock.elapsed() + Math.min(backoff, LONGEST_BACKOFF);
  for (let previous = Infinity; ; ) {
    const [began, followed] = [clock.elapsed(), run.progress.changes];
    await catchUp(run, false);
    // What the destination has made searchable by now, it need not while writes wait.
    await run.destination.sealAndCount();
    const took = clock.elapsed() - began;
    const isIdle = run.progress.changes === followed;
    const isClose = isIdle || took <= SHORT_ROUND || (took >= 0.8 * previous && took <= definition.maxPause / 2);
    if (isClose && clock.elapsed() >= notBefore) return;
    if (isClose) await run.pause(SHORT_ROUND);
    previous = took;
  }
}

/** Brings the destination up to the ends of the source's logs, and gives those. */
async function catchUp(run: JobRun, isFenced: boolean): Promise<ShardMark[]> {
  const { node, signal, progress, cursors = [] } = run;
  const marks = await run.seal(
    cursors.map(({ shardId }) => shardId),
    isFenced,
  );
  for (;;) {
    const lags = cursors.map(({ followFrom }, at) => marks[at].seqNo + 1 - followFrom);
    progress.lag = lags.reduce((sum, lag) => sum + lag);
    if (progress.lag === 0) return marks;
    if (!isFenced && run.isSaveDue) await saveAndRelease(run);
    const pages = await Promise.all(
      cursors.map(({ shardId, followFrom: from }, at) => {
        const limit = Math.min(lags[at], Math.ceil((IDS_AT_ONCE * lags[at]) / progress.lag));
        const request = { shardId, from, limit, withSources: false };
        return limit > 0 ? callPrimary(node, readChanges, request, { signal }) : { changes: [], next: from };
      }),
    );
    const changes = pages.flatMap((page) => page.changes);
    await reconcile(run, marks, new Map(changes.map((change) => [change.id, change])));
    for (const [at, cursor] of cursors.entries()) cursor.followFrom = pages[at].next;
    progress.changes += changes.length;
  }
}

/** The logs may be trimmed only of what no later epoch can need. */
async function saveAndRelease(run: JobRun): Promise<void> {
  await run.advance('save');
  await Promise.all((run.job.cursors ?? []).map(({ shardId, followFrom }) => lease(run, shardId, followFrom)));
}

function problemOf({ job, progress }: JobRun, expected: number, found: number): string | undefined {
  if (found === expected) return undefined;
  const counts = `the source has [${expected}] documents to move, and [${job.plan.dest.index}] has [${found}]`;
  if (found > expected || expected - found > progress.skipped) return `the copy is not whole: ${counts}`;
  if (job.definition.cleanup !== 'delete_source_indices') return undefined;
  return `the source indices cannot be deleted, since the script declined documents: ${counts}`;
}
