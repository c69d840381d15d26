import type { JsonObject } from '../../base/json.ts';
import type { CreateJob } from '../../cluster/snapshots/entries.ts';
import { repositoryNamed } from '../../cluster/snapshots/repositories.ts';
import { surveyNodes } from '../../coordinator/admin/node-survey.ts';
import type { NodeContext } from '../../coordinator/node-context.ts';
import { type ListedSnapshot, listSnapshots } from '../../coordinator/snapshots/listing.ts';
import { dataNodeIds } from '../../coordinator/snapshots/runner.ts';
import { reportUploads, type UploadProgress } from '../../coordinator/snapshots/shard-upload.ts';
import { CONTENTS, type SnapshotSummary, type UploadFigures } from '../../repository/records.ts';
import { withHumanFigures } from '../admin/human.ts';
import { type Route, route } from '../route.ts';

interface ShardStatus {
  readonly index: string;
  readonly shard: number;
  readonly stage: 'INIT' | UploadProgress['stage'];
  readonly figures?: UploadFigures;
  readonly reason?: string;
}

const PATHS = ['/_snapshot/_status', '/_snapshot/{repository}/_status', '/_snapshot/{repository}/{snapshot}/_status'];

export const statusRoutes: readonly Route[] = [
  route(['GET'], PATHS, (request) => {
    const query = {
      repositories: request.list('repository'),
      names: request.list('snapshot') ?? ['_current'],
      ignoreUnavailable: request.boolean('ignore_unavailable'),
    };
    request.duration('master_timeout');
    return withHumanFigures(request, async (node) => {
      const snapshots: JsonObject[] = [];
      for (const snapshot of await listSnapshots(node, query)) {
        const shards =
          snapshot.state === 'IN_PROGRESS' ? shardsUnderWay(node, snapshot.job) : storedShards(node, snapshot);
        snapshots.push(statusJson(snapshot, await shards, node.clock.now()));
      }
      return { snapshots };
    });
  }),
];

/** Where a shard was tried more than once, the latest try counts. */
async function shardsUnderWay(node: NodeContext, { id, indices }: CreateJob): Promise<ShardStatus[]> {
  const { replies } = await surveyNodes(node, dataNodeIds(node.cluster.state), reportUploads, id);
  const uploads = [...replies.values()].flat().sort((left, right) => left.figures.startedAt - right.figures.startedAt);
  const latest = new Map(uploads.map((upload) => [`${upload.shardId.uuid}/${upload.shardId.shard}`, upload]));
  return indices.flatMap(({ name, uuid, shards }) =>
    Array.from({ length: shards }, (_, shard) => ({
      index: name,
      shard,
      stage: 'INIT' as const,
      ...latest.get(`${uuid}/${shard}`),
    })),
  );
}

async function storedShards(
  node: NodeContext,
  snapshot: SnapshotSummary & { repository: string },
): Promise<ShardStatus[]> {
  const repository = await node.repositories.open(repositoryNamed(node.cluster.state, snapshot.repository));
  const { indices } = await repository.read(CONTENTS, snapshot.contents);
  const done = indices.flatMap(({ metadata, shards }) =>
    shards.flatMap((saved, shard): ShardStatus[] =>
      saved ? [{ index: metadata.name, shard, stage: 'DONE', figures: saved.figures }] : [],
    ),
  );
  return [
    ...done,
    ...snapshot.failures.map(({ shardId, reason }): ShardStatus => ({ ...shardId, stage: 'FAILURE', reason })),
  ];
}

function statusJson(snapshot: ListedSnapshot, shards: readonly ShardStatus[], now: number): JsonObject {
  const { name, repository, uuid, includeGlobalState, startedAt } = snapshot;
  const isRunning = snapshot.state === 'IN_PROGRESS';
  const time = Math.max((isRunning ? now : snapshot.endedAt) - startedAt, 0);
  const indices = Array.from(
    Map.groupBy(shards, ({ index }) => index),
    ([index, own]) => [index, { shards_stats: stagesJson(own), stats: statsJson(own), shards: shardsJson(own) }],
  );
  return {
    snapshot: name,
    repository,
    uuid,
    state: isRunning ? 'STARTED' : snapshot.state,
    include_global_state: includeGlobalState,
    shards_stats: stagesJson(shards),
    stats: { ...statsJson(shards), start_time_in_millis: startedAt, time_in_millis: time },
    indices: Object.fromEntries(indices),
  };
}

function shardsJson(shards: readonly ShardStatus[]): JsonObject {
  return Object.fromEntries(
    shards.map((one) => [one.shard, { stage: one.stage, stats: statsJson([one]), reason: one.reason }]),
  );
}

function stagesJson(shards: readonly ShardStatus[]): JsonObject {
  const count = (wanted: ShardStatus['stage']): number => shards.filter(({ stage }) => stage === wanted).length;
  const [initializing, started, done, failed] = [count('INIT'), count('STARTED'), count('DONE'), count('FAILURE')];
  return { initializing, started, finalizing: 0, done, failed, total: shards.length };
}

function statsJson(shards: readonly ShardStatus[]): JsonObject {
  const all = shards.flatMap(({ figures }) => figures ?? []);
  const volume = (part: 'incremental' | 'processed' | 'total'): JsonObject => ({
    file_count: all.reduce((sum, figures) => sum + figures[part].files, 0),
    size_in_bytes: all.reduce((sum, figures) => sum + figures[part].bytes, 0),
  });
  const start = all.length === 0 ? 0 : Math.min(...all.map(({ startedAt }) => startedAt));
  return {
    incremental: volume('incremental'),
    processed: shards.every(({ stage }) => stage === 'DONE') ? undefined : volume('processed'),
    total: volume('total'),
    start_time_in_millis: start,
    time_in_millis: Math.max(start, ...all.map(({ startedAt, time }) => startedAt + time)) - start,
  };
}
