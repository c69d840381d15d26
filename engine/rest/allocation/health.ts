import { illegalArgument, isError } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';
import {
  activePercent,
  clusterHealth,
  HEALTH_STATUSES,
  type Health,
  indexHealth,
  isAtLeast,
  shardHealth,
} from '../../cluster/health.ts';
import { EVERY_STATE, type IndexSelection, resolveIndices } from '../../cluster/metadata/resolve.ts';
import { parseActiveShardCount } from '../../cluster/metadata/settings.ts';
import { numberOfReplicas } from '../../cluster/settings.ts';
import type { ClusterState, IndexMetadata } from '../../cluster/state.ts';
import { parseSelection } from '../index-selection.ts';
import type { RestRequest } from '../rest-request.ts';
import { RestReply, type Route, route } from '../route.ts';

const DEFAULT_TIMEOUT = 30_000;
const PRIORITIES = ['immediate', 'urgent', 'high', 'normal', 'low', 'languid'];

interface Survey {
  readonly state: ClusterState;
  /** None while an index that was named does not exist. */
  readonly indices: readonly IndexMetadata[] | undefined;
  readonly health: Health;
}

export const healthRoutes: readonly Route[] = [
  route(['GET'], ['/_cluster/health', '/_cluster/health/{index}'], (request) => {
    const selection = parseSelection(request, { expandWildcards: EVERY_STATE, forbidClosed: false });
    const conditions = parseConditions(request);
    const level = request.choice('level', ['cluster', 'indices', 'shards']) ?? 'cluster';
    const local = request.boolean('local');
    const timeout = request.duration('timeout') ?? DEFAULT_TIMEOUT;
    const masterTimeout = request.duration('master_timeout') ?? timeout;
    const waitsForEvents = request.choice('wait_for_events', PRIORITIES) !== undefined;
    return async ({ cluster, clock }) => {
      // The master has one queue, so any command that has passed through it comes after every earlier event.
      const nothing = { steps: [], retryFailed: false, dryRun: true, explain: false };
      if (waitsForEvents) await cluster.submit('reroute', nothing, { masterTimeout });
      const pendingTasks = local ? [] : (await cluster.inspect({ masterTimeout })).pendingTasks;
      const isReady = (state: ClusterState): boolean => {
        const survey = surveyOf(state, selection, clock.now());
        return survey.indices !== undefined && conditions.every((holds) => holds(survey));
      };
      const ready = await cluster.waitFor(isReady, { timeout, signal: request.signal });
      const { state, indices = [], health } = surveyOf(ready ?? cluster.state, selection, clock.now());
      const json = {
        cluster_name: state.clusterName,
        status: health.status,
        timed_out: !ready,
        number_of_nodes: state.nodes.size,
        number_of_data_nodes: [...state.nodes.values()].filter(({ tiers }) => tiers.length > 0).length,
        active_primary_shards: health.activePrimaries,
        ...countsJson(health),
        delayed_unassigned_shards: health.delayed,
        number_of_pending_tasks: pendingTasks.length,
        // Nodes report their copies unasked, so the master never has a fetch in flight.
        number_of_in_flight_fetch: 0,
        task_max_waiting_in_queue_millis: pendingTasks[0]?.waitedMillis ?? 0,
        active_shards_percent_as_number: activePercent(health),
        indices: level === 'cluster' ? undefined : indicesJson(state, indices, level === 'shards'),
      };
      return ready ? json : new RestReply(408, { json });
    };
  }),
];

function surveyOf(state: ClusterState, selection: IndexSelection, now: number): Survey {
  try {
    // Throws for a name that is missing. A pattern is not, even if it is not to be expanded.
    resolveIndices(state, { ...selection, expandWildcards: EVERY_STATE }, now);
    const indices = resolveIndices(state, { ...selection, ignoreUnavailable: true }, now);
    return {
      state,
      indices,
      health: clusterHealth(
        state,
        indices.map(({ name }) => name),
      ),
    };
  } catch (error) {
    if (!isError(error, 'index_not_found_exception')) throw error;
    return { state, indices: undefined, health: { ...clusterHealth(state, []), status: 'red' } };
  }
}

function parseConditions(request: RestRequest): ((survey: Survey) => boolean)[] {
  const status = request.choice('wait_for_status', HEALTH_STATUSES);
  const noRelocating = request.boolean('wait_for_no_relocating_shards');
  const noInitializing = request.boolean('wait_for_no_initializing_shards');
  const active = parseActiveShardCount(request.string('wait_for_active_shards') ?? '0');
  const hasNodes = parseNodeCount(request.string('wait_for_nodes') ?? '>=0');
  return [
    ({ health }) => status === undefined || isAtLeast(health.status, status),
    ({ health }) => !noRelocating || health.relocating === 0,
    ({ health }) => !noInitializing || health.initializing === 0,
    ({ health }) => (active === 'all' ? health.unassigned + health.initializing === 0 : health.active >= active),
    ({ state }) => hasNodes(state.nodes.size),
  ];
}

/** `3`, `>=3` or `ge(3)`, and so on. */
function parseNodeCount(text: string): (count: number) => boolean {
  const match = /^([<>]=?)?(\d+)$/.exec(text) ?? /^([gl][et])\((\d+)\)$/.exec(text);
  if (!match) throw illegalArgument(`Failed to parse value [${text}] of parameter [wait_for_nodes]`);
  const [, comparison = '=', digits] = match;
  return (count) => {
    if (count === Number(digits)) return /[=e]/.test(comparison);
    return (count > Number(digits) ? /[>g]/ : /[<l]/).test(comparison);
  };
}

function indicesJson(state: ClusterState, indices: readonly IndexMetadata[], withShards: boolean): JsonObject {
  const entries = indices.map(({ name, shards, settings }) => {
    const health = indexHealth(state, name);
    const ofShards = withShards ? state.routing.get(name)?.shards.map(shardHealth) : undefined;
    const json = {
      status: health.status,
      number_of_shards: shards.length,
      number_of_replicas: numberOfReplicas.get(settings),
      active_primary_shards: health.activePrimaries,
      ...countsJson(health),
      shards: ofShards && Object.fromEntries(ofShards.map(shardJson).entries()),
    };
    return [name, json];
  });
  return Object.fromEntries(entries);
}

function shardJson(health: Health): JsonObject {
  return { status: health.status, primary_active: health.activePrimaries > 0, ...countsJson(health) };
}

function countsJson(health: Health): JsonObject {
  return {
    active_shards: health.active,
    relocating_shards: health.relocating,
    initializing_shards: health.initializing,
    unassigned_shards: health.unassigned,
    unassigned_primary_shards: health.unassignedPrimaries,
  };
}
