import { sleep } from '../../../base/clock.ts';
import { type ErrorRecord, isError, toErrorRecord } from '../../../base/errors.ts';
import {
  blockerOf,
  cutsOver,
  hasLiveRunner,
  isFinished,
  JOB_ATTRIBUTE,
  type ReindexJob,
} from '../../../cluster/reindex/job.ts';
import type { ClusterNode, ClusterState } from '../../../cluster/state.ts';
import type { NodeContext, RoutingContext } from '../../node-context.ts';
import { cleanUp } from './clean-up.ts';
import { begin, copy } from './copy.ts';
import { cutOver, finishInPlace } from './cut-over.ts';
import { JobRun } from './job-run.ts';
import { serveShardSearches } from './shard-search.ts';

type Host = RoutingContext & Pick<NodeContext, 'shards' | 'pool' | 'stopping'>;

const RETRY_DELAY = 500;
/** An error that is neither the job's fault nor an outage ends the job if it comes this often. */
const MAX_MISHAPS = 10;

/** Runs the live reindexes that fall to this node: new ones, and those whose runner has left the cluster. */
export function serveLiveReindexes(node: Host): void {
  serveShardSearches(node);
  const running = new Set<string>();
  const consider = (): void => {
    const { state, node: local } = node.cluster;
    for (const job of state.reindexJobs.values()) {
      if (node.stopping.aborted || running.has(job.id) || !fallsTo(local, state, job)) continue;
      running.add(job.id);
      void drive(node, job.id).finally(() => running.delete(job.id));
    }
  };
  node.cluster.subscribe(consider);
}

function fallsTo(local: ClusterNode, state: ClusterState, job: ReindexJob): boolean {
  const { runner, createdIn } = job;
  if (isFinished(job) || blockerOf(state, job)) return false;
  if (hasLiveRunner(state, job)) return local.id === runner?.id;
  const isFit = ({ attributes }: ClusterNode): boolean =>
    attributes[JOB_ATTRIBUTE] === (job.isDedicated ? job.id : undefined);
  const ids = [...state.nodes.values()]
    .filter(isFit)
    .map(({ id }) => id)
    .sort();
  return local.id === ids[createdIn % ids.length];
}

/** One epoch after another, for as long as the job falls to this node. */
async function drive(node: Host, id: string): Promise<void> {
  const { cluster, clock, logger, stopping } = node;
  const runner = { id: cluster.node.id, incarnation: cluster.node.incarnation };
  let mishaps = 0;
  let setback: ErrorRecord | undefined;
  for (let job = cluster.state.reindexJobs.get(id); job; job = cluster.state.reindexJobs.get(id)) {
    if (stopping.aborted || !fallsTo(cluster.node, cluster.state, job)) return;
    try {
      await cluster.submit('claimReindex', { id, epoch: job.epoch, runner, setback }, { masterTimeout: -1 });
      setback = undefined;
      job = cluster.state.reindexJobs.get(id);
      if (job?.runner?.incarnation === runner.incarnation && !isFinished(job)) await runEpoch(node, job);
    } catch (err) {
      if (isError(err, 'reindex_revoked_exception') || !job || stopping.aborted) continue;
      const failure = toErrorRecord(err);
      setback = failure;
      const isPassing = failure.status === 429 || failure.status === 503;
      const isFinal = !isPassing && (failure.status < 500 || ++mishaps >= MAX_MISHAPS);
      logger.warn({ err, job: id }, isFinal ? 'a live reindex has failed' : 'a live reindex will resume');
      // If this is refused the job has moved on, and the next round sees to it.
      if (isFinal) await cluster.submit('failReindex', { id, epoch: job.epoch, failure }).catch(() => {});
      else await sleep(clock, RETRY_DELAY, stopping);
    }
  }
}

async function runEpoch(node: Host, job: ReindexJob): Promise<void> {
  using run = new JobRun(node, job, node.stopping);
  if (job.phase === 'cleaning_up') return await cleanUp(run);
  if (job.phase === 'pending') await begin(run);
  // A write of an earlier epoch must not land after one of this.
  else await run.destination.sealAndCount();
  if (run.job.phase === 'copying') await copy(run);
  if (!cutsOver(job.definition)) return await finishInPlace(run);
  // The swap ends the epoch.
  while (!run.signal.aborted) await cutOver(run);
}
