import { illegalArgument } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';
import { ObjectReader } from '../../base/object-reader.ts';
import { matchesAnyWildcard } from '../../base/wildcard.ts';
import { expandDateMath } from '../../cluster/metadata/date-math-name.ts';
import { readSnapshotConfig } from '../../cluster/snapshots/config.ts';
import { nameInUse } from '../../cluster/snapshots/jobs.ts';
import { writableRepository } from '../../cluster/snapshots/repositories.ts';
import { type ListedSnapshot, listSnapshots } from '../../coordinator/snapshots/listing.ts';
import { awaitJob, runnerOf } from '../../coordinator/snapshots/runner.ts';
import type { SnapshotSummary } from '../../repository/records.ts';
import type { RestRequest } from '../rest-request.ts';
import { type Operation, type Route, route } from '../route.ts';

const PATHS = ['/_snapshot/{repository}/{snapshot}'];

const SORT_KEYS = {
  start_time: ({ startedAt }) => startedAt,
  duration: (snapshot) => durationOf(snapshot) ?? 0,
  name: ({ name }) => name,
  repository: ({ repository }) => repository,
  index_count: ({ indices }) => indices.length,
  shard_count: ({ shards }) => shards,
  failed_shard_count: ({ failures }) => failures.length,
} satisfies Record<string, (snapshot: ListedSnapshot) => number | string>;

export const snapshotRoutes: readonly Route[] = [
  route(['PUT', 'POST'], PATHS, createSnapshot),
  route(['GET'], PATHS, getSnapshots),
  route(['DELETE'], PATHS, deleteSnapshots),
];

function createSnapshot(request: RestRequest): Operation {
  const [repository, given] = [request.required('repository'), request.required('snapshot')];
  const config = readSnapshotConfig(new ObjectReader(request.json() ?? {}, 'snapshot', 'x_content_parse_exception'));
  const waits = request.boolean('wait_for_completion') ?? false;
  const masterTimeout = request.duration('master_timeout');
  return async (node) => {
    const name = expandDateMath(given, node.clock.now());
    const opened = await node.repositories.open(writableRepository(node.cluster.state, repository));
    if ((await opened.catalogue()).snapshots.some((snapshot) => snapshot.name === name))
      throw nameInUse(repository, name);
    const job = { id: node.newId(), repository, name, config, runner: runnerOf(node) };
    // Every node then lists it, whichever the client asks next.
    const queue = (): Promise<unknown> =>
      node.cluster.submit('startSnapshot', job, { masterTimeout, ackTimeout: 1000 });
    if (!waits) return queue().then(() => ({ accepted: true }));
    const summary = (await awaitJob(node, job.id, queue)) as SnapshotSummary;
    return { snapshot: snapshotJson({ ...summary, repository }) };
  };
}

function getSnapshots(request: RestRequest): Operation {
  const query = {
    repositories: request.list('repository'),
    names: request.list('snapshot') ?? [],
    ignoreUnavailable: request.boolean('ignore_unavailable'),
  };
  const json = (request.boolean('verbose') ?? true) ? snapshotJson : briefJson;
  const indexNames = request.boolean('index_names') ?? true;
  const policies = request.list('slm_policy_filter');
  const key = SORT_KEYS[request.choice('sort', Object.keys(SORT_KEYS) as (keyof typeof SORT_KEYS)[]) ?? 'start_time'];
  const descends = request.choice('order', ['asc', 'desc']) === 'desc';
  const [offset, size] = [request.integer('offset') ?? 0, request.integer('size') ?? -1];
  if (offset < 0 || size === 0 || size < -1)
    throw illegalArgument('[offset] must not be negative, and [size] must be -1 or positive');
  request.duration('master_timeout');
  return async (node) => {
    const all = (await listSnapshots(node, query))
      .filter(
        ({ policy }) =>
          !policies || (policy === undefined ? policies.includes('_none') : matchesAnyWildcard(policies, policy)),
      )
      .sort((left, right) => Number(key(left) > key(right)) - Number(key(left) < key(right)));
    const page = (descends ? all.toReversed() : all).slice(offset, size < 0 ? undefined : offset + size);
    return {
      snapshots: page.map((snapshot) => ({ ...json(snapshot), indices: indexNames ? snapshot.indices : undefined })),
      total: all.length,
      remaining: Math.max(all.length - offset - page.length, 0),
    };
  };
}

function deleteSnapshots(request: RestRequest): Operation {
  const repository = request.required('repository');
  const names = request.list('snapshot') ?? [];
  const waits = request.boolean('wait_for_completion') ?? true;
  const masterTimeout = request.duration('master_timeout');
  return async (node) => {
    writableRepository(node.cluster.state, repository);
    const snapshots = (await listSnapshots(node, { repositories: [repository], names })).map(({ name, uuid }) => ({
      name,
      uuid,
    }));
    const job = { id: node.newId(), repository, snapshots, runner: runnerOf(node) };
    const queue = (): Promise<unknown> => node.cluster.submit('startSnapshotDeletion', job, { masterTimeout });
    if (snapshots.length > 0) await (waits ? awaitJob(node, job.id, queue) : queue());
    return { acknowledged: true };
  };
}

/** None while it is under way. */
export function durationOf(snapshot: ListedSnapshot): number | undefined {
  return snapshot.state === 'IN_PROGRESS' ? undefined : snapshot.endedAt - snapshot.startedAt;
}

function briefJson({ name, uuid, repository, indices, dataStreams, state }: ListedSnapshot): JsonObject {
  return { snapshot: name, uuid, repository, indices, data_streams: dataStreams, state };
}

function snapshotJson(snapshot: ListedSnapshot): JsonObject {
  const { includeGlobalState, metadata, startedAt, failures, shards } = snapshot;
  const ended = snapshot.state === 'IN_PROGRESS' ? undefined : snapshot;
  return {
    ...briefJson(snapshot),
    version_id: ended?.formatVersion,
    version: ended?.sherdVersion,
    include_global_state: includeGlobalState,
    metadata,
    start_time: new Date(startedAt).toISOString(),
    start_time_in_millis: startedAt,
    end_time: ended && new Date(ended.endedAt).toISOString(),
    end_time_in_millis: ended?.endedAt,
    duration_in_millis: durationOf(snapshot),
    failures: failures.map(({ shardId: { index, uuid, shard }, reason }) => ({
      index,
      index_uuid: uuid,
      shard_id: shard,
      reason,
      status: 'INTERNAL_SERVER_ERROR',
    })),
    shards: { total: shards, failed: failures.length, successful: ended ? shards - failures.length : 0 },
    feature_states: [],
  };
}
