import { sleep } from '../../base/clock.ts';
import { reasonOf } from '../../base/errors.ts';
import type { JobRunner, SnapshotJob } from '../../cluster/snapshots/entries.ts';
import { hasRunner, isFirstInLine, jobRevoked } from '../../cluster/snapshots/jobs.ts';
import { repositoryNamed } from '../../cluster/snapshots/repositories.ts';
import type { ClusterState } from '../../cluster/state.ts';
import type { SnapshotSummary, Volume } from '../../repository/records.ts';
import type { NodeContext } from '../node-context.ts';
import { applyRetention } from './retention.ts';
import { takeSnapshot } from './take-snapshot.ts';

/** A snapshot that was taken, or what a deletion freed. */
export type JobResult = SnapshotSummary | Volume;

/** By job id, for the requests that wait on this node. The runner fills an entry in before it ends the job. */
export type JobOutcomes = Map<string, PromiseSettledResult<JobResult> | undefined>;

const RETRY_DELAY = 1000;
const FOR_EVER = { masterTimeout: -1 };

/** Runs the jobs that this node has queued, and those whose node has left if it is this node's turn. */
export function runSnapshotJobs(node: NodeContext): void {
  const { cluster, clock, logger, stopping } = node;
  const running = new Set<string>();
  const consider = (): void => {
    const { state } = cluster;
    for (const job of state.snapshotJobs.values()) {
      const isDue = isRunBy(node, state, job.id) || (!hasRunner(state, job) && isStandIn(node));
      if (stopping.aborted || running.has(job.id) || !isDue || !isFirstInLine(state, job)) continue;
      running.add(job.id);
      void drive({ ...job, runner: runnerOf(node) });
    }
  };
  const drive = async (job: SnapshotJob): Promise<void> => {
    try {
      await run(node, job);
    } catch (err) {
      if (!stopping.aborted) logger.warn({ err, job: job.id }, 'could not see a snapshot operation through');
      await sleep(clock, RETRY_DELAY, stopping);
    }
    running.delete(job.id);
    // It may have been taken away and fallen to this node again meanwhile.
    consider();
  };
  cluster.subscribe(consider);
}

export function runnerOf({ cluster: { node } }: NodeContext): JobRunner {
  return { id: node.id, incarnation: node.incarnation };
}

/** The data node with the least id does what no request has brought to a node. Two that both think so do no harm. */
export function isStandIn({ cluster }: NodeContext): boolean {
  return dataNodeIds(cluster.state).sort()[0] === cluster.node.id;
}

export function dataNodeIds({ nodes }: ClusterState): string[] {
  return [...nodes.values()].filter(({ tiers }) => tiers.length > 0).map(({ id }) => id);
}

/** `queue` submits the job with this id, for this node to run. */
export async function awaitJob(node: NodeContext, id: string, queue: () => Promise<unknown>): Promise<JobResult> {
  const { cluster, snapshotOutcomes: outcomes } = node;
  outcomes.set(id, undefined);
  try {
    await queue();
    await cluster.waitFor((state) => !isRunBy(node, state, id));
    const outcome = outcomes.get(id);
    if (outcome?.status === 'fulfilled') return outcome.value;
    throw outcome?.reason ?? jobRevoked();
  } finally {
    outcomes.delete(id);
  }
}

function isRunBy({ cluster }: NodeContext, state: ClusterState, id: string): boolean {
  return state.snapshotJobs.get(id)?.runner.incarnation === cluster.node.incarnation;
}

async function run(node: NodeContext, job: SnapshotJob): Promise<void> {
  const { cluster, logger, stopping, snapshotOutcomes: outcomes } = node;
  const { id, runner, repository, kind } = job;
  await cluster.submit('claimSnapshotJob', { id, runner }, FOR_EVER);
  const revoked = new AbortController();
  const unsubscribe = cluster.subscribe((state) => {
    if (!isRunBy(node, state, id)) revoked.abort(jobRevoked());
  });
  const [outcome] = await Promise.allSettled([perform(node, job, AbortSignal.any([revoked.signal, stopping]))]);
  unsubscribe();
  // The job stays queued, for another node or for the next start.
  if (stopping.aborted || revoked.signal.aborted) return;
  if (outcomes.has(id)) outcomes.set(id, outcome);
  const failure = failureOf(outcome);
  if (failure !== undefined) logger.warn({ repository, job: id, kind, failure }, 'a snapshot operation has failed');
  await cluster.submit('finishSnapshotJob', { id, runner, failure }, FOR_EVER);
  if (kind === 'create' && job.policy !== undefined) await applyRetention(node, job.policy, runner);
}

async function perform(node: NodeContext, job: SnapshotJob, signal: AbortSignal): Promise<JobResult> {
  const repository = await node.repositories.open(repositoryNamed(node.cluster.state, job.repository));
  if (job.kind === 'create') return takeSnapshot(node, repository, job, signal);
  return repository.delete(job.snapshots.map(({ uuid }) => uuid));
}

function failureOf(outcome: PromiseSettledResult<JobResult>): string | undefined {
  if (outcome.status === 'rejected') return reasonOf(outcome.reason);
  if (!('failures' in outcome.value) || outcome.value.failures.length === 0) return undefined;
  const { failures, shards } = outcome.value;
  return `[${failures.length}] of [${shards}] shards failed, the first with: ${failures[0].reason}`;
}
