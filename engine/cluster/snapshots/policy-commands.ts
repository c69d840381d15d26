import { isDeepStrictEqual } from 'node:util';
import { illegalArgument, reasonOf, SherdError } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';
import { formatDuration } from '../../base/units.ts';
import type { CommandContext, Outcome } from '../command.ts';
import { checkBlocks } from '../metadata/blocks.ts';
import { expandDateMath } from '../metadata/date-math-name.ts';
import { nameProblem } from '../metadata/names.ts';
import { snapshotMinimumInterval } from '../metadata/serving-settings.ts';
import { type ClusterState, settingsOf, withEntry, withoutEntry } from '../state.ts';
import type { JobRunner, StoredSnapshotPolicy } from './entries.ts';
import { checkSnapshotName, startSnapshot } from './jobs.ts';
import { nextRunOf, parseSnapshotPolicy, type SnapshotPolicy } from './policy.ts';
import { withRunRecorded } from './policy-record.ts';
import { writableRepository } from './repositories.ts';

const NO_RUNS = { taken: 0, failed: 0, deleted: 0, deletionFailures: 0 };

interface Run {
  readonly id: string;
  readonly runner: JobRunner;
}

export function putSnapshotPolicy(
  state: ClusterState,
  { id, definition }: { readonly id: string; readonly definition: JsonObject },
  context: CommandContext,
): ClusterState {
  const { now } = context;
  const known = state.snapshotPolicies.get(id);
  if (isDeepStrictEqual(known?.definition, definition)) return state;
  checkBlocks(state, undefined, 'metadata_write');
  const problem = nameProblem(id);
  if (problem !== undefined) throw illegalArgument(`invalid policy id [${id}]: ${problem}`);
  const policy = parseSnapshotPolicy(definition);
  writableRepository(state, policy.repository);
  checkSnapshotName(policy.repository, snapshotName(policy, context));
  const first = policy.schedule(now);
  if (!Number.isFinite(first)) throw illegalArgument(`invalid schedule [${definition.schedule}]: it never comes`);
  const shortest = snapshotMinimumInterval.get(settingsOf(state));
  if (policy.schedule(first) - first < Math.max(shortest, 1)) {
    throw illegalArgument(
      `invalid schedule [${definition.schedule}]: schedule would be too frequent, executing more than every [${formatDuration(shortest)}]; see [${snapshotMinimumInterval.key}]`,
    );
  }
  const version = (known?.version ?? 0) + 1;
  const stored = { counts: NO_RUNS, ...known, version, modifiedAt: now, scheduledFrom: now, definition };
  return withEntry(state, 'snapshotPolicies', id, stored);
}

export function deleteSnapshotPolicy(state: ClusterState, { id }: { readonly id: string }): ClusterState {
  checkBlocks(state, undefined, 'metadata_write');
  snapshotPolicyNamed(state, id);
  return withoutEntry(state, 'snapshotPolicies', id);
}

/** Takes a snapshot now, whatever the schedule says, and gives its name. */
export function executeSnapshotPolicy(state: ClusterState, run: Run, context: CommandContext): Outcome<string> {
  const policy = parseSnapshotPolicy(snapshotPolicyNamed(state, run.id).definition);
  const name = snapshotName(policy, context);
  return { state: startRun(state, policy, name, run, context), result: name };
}

/**
 * Takes the snapshot that was `due`, once, however many nodes ask. Runs that were missed, or that came while the last
 * was still going, are not made up for one by one.
 */
export function triggerSnapshotPolicy(
  state: ClusterState,
  { due, ...run }: Run & { readonly due: number },
  context: CommandContext,
): ClusterState {
  const stored = state.snapshotPolicies.get(run.id);
  if (!stored || nextRunOf(stored) !== due) return state;
  const next = withEntry(state, 'snapshotPolicies', run.id, { ...stored, scheduledFrom: Math.max(due, context.now) });
  if (state.snapshotJobs.values().some((job) => job.kind === 'create' && job.policy === run.id)) return next;
  const policy = parseSnapshotPolicy(stored.definition);
  const name = snapshotName(policy, context);
  try {
    return startRun(next, policy, name, run, context);
  } catch (error) {
    return withRunRecorded(next, run.id, { snapshot: name, at: context.now, details: reasonOf(error) });
  }
}

export function snapshotPolicyNamed(state: ClusterState, id: string): StoredSnapshotPolicy {
  const policy = state.snapshotPolicies.get(id);
  if (policy) return policy;
  throw new SherdError('resource_not_found_exception', `snapshot lifecycle policy or policies [${id}] not found`);
}

function startRun(
  state: ClusterState,
  { repository, config }: SnapshotPolicy,
  name: string,
  { id: policy, runner }: Run,
  context: CommandContext,
): ClusterState {
  const marked = { ...config, metadata: { ...config.metadata, policy } };
  return startSnapshot(state, { id: context.newId(), repository, name, runner, policy, config: marked }, context);
}

function snapshotName({ name }: SnapshotPolicy, { now, newId }: CommandContext): string {
  return `${expandDateMath(name, now)}-${newId().toLowerCase()}`;
}
