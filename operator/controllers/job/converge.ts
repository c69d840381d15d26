import { isError, SherdError } from '../../../engine/base/errors.ts';
import { splitList } from '../../../engine/base/setting.ts';
import type { CommandContext, Outcome } from '../../../engine/cluster/command.ts';
import { kindOfName } from '../../../engine/cluster/metadata/lookup.ts';
import { blockerOf, type ReindexDefinition } from '../../../engine/cluster/reindex/job.ts';
import { requireJob, rethrottleReindex, startReindex } from '../../../engine/cluster/reindex/job-commands.ts';
import { parseReindexJob } from '../../../engine/cluster/reindex/job-json.ts';
import type { ClusterState } from '../../../engine/cluster/state.ts';
import type { JobSpec, ReindexJob } from '../../api/reindex-job.ts';
import { runNameOf } from '../../resources/names.ts';
import { Blocked, obstacleIn, type Reason } from '../conditions.ts';
import { declarationOf } from '../declarations.ts';
import { servingIndex } from '../index/generations.ts';

const CLEANUPS = {
  None: 'none',
  DeleteCopiedDocuments: 'delete_copied_documents',
  DeleteSourceIndices: 'delete_source_indices',
};

/** Starts the job's run once its turn has come, and keeps its throttle. The result is why it can never run, if so. */
export function convergeRun(
  state: ClusterState,
  job: ReindexJob,
  context: CommandContext,
): Outcome<Reason | undefined> {
  const id = runNameOf(job);
  const requestsPerSecond = job.spec.requestsPerSecond ?? Infinity;
  if (state.reindexJobs.has(id))
    return { state: rethrottleReindex(state, { id, requestsPerSecond }), result: undefined };
  if (job.status?.startTime)
    return { state, result: { reason: 'Cancelled', message: `live reindex [${id}] was deleted from the cluster` } };
  try {
    const definition = definitionOf(state, job.spec);
    checkDestination(state, definition);
    const started = startReindex(state, { id, definition, requestsPerSecond, isDedicated: true }, context);
    // It waits here and not in the cluster's own queue, since the other job may change what its names stand for.
    const blocker = blockerOf(started, requireJob(started, id));
    if (!blocker) return { state: started, result: undefined };
    throw new Blocked('WaitingForJob', `reindex ${blocker.id} is using one of its indices`, { passing: true });
  } catch (error) {
    if (error instanceof SherdError && (error.status === 404 || isError(error, 'index_closed_exception')))
      throw new Blocked('WaitingForIndex', error.message, { passing: true });
    // The spec cannot be edited, so its refusal is final.
    if (error instanceof SherdError && error.status === 400) return { state, result: obstacleIn(error) };
    throw error;
  }
}

function definitionOf(state: ClusterState, { source, dest, script, cutover }: JobSpec): ReindexDefinition {
  const { definition } = parseReindexJob({
    source: { index: splitList(source.index), query: source.query },
    dest: { index: servingIndex(state, dest.index), routing: dest.routing.toLowerCase() },
    script,
    cutover: cutover
      ? {
          alias: cutover.alias,
          all_aliases: cutover.allAliases,
          drop_filter: cutover.dropFilter,
          cleanup: CLEANUPS[cutover.cleanup],
          max_pause: cutover.maxPause,
        }
      : { all_aliases: true },
  });
  // Through REST, a reindex without a cutover is not a live one, so the parser has no form for it.
  return cutover ? definition : { ...definition, allAliases: false };
}

function checkDestination(state: ClusterState, { dest, alias = '' }: ReindexDefinition): void {
  if (!kindOfName(state, dest))
    throw new Blocked('WaitingForIndex', `there is no SearchIndex or index [${dest}] yet`, { passing: true });
  const owner = declarationOf(state, 'SearchIndex', alias);
  if (owner && owner.next !== dest)
    throw new Blocked('NameTaken', `the alias [${alias}] belongs to SearchIndex ${alias}; edit that to reindex it`);
}
