import { blockedAmong } from '../../cluster/allocation/blocked-copies.ts';
import { clusterHealth, indexHealth } from '../../cluster/health.ts';
import { parentStream } from '../../cluster/metadata/lookup.ts';
import { compareNames } from '../../cluster/metadata/names.ts';
import { type PlacedCopy, placedCopies } from '../../cluster/placed-copies.ts';
import type { ReindexJob } from '../../cluster/reindex/job.ts';
import { targetOf } from '../../cluster/routing.ts';
import type { ClusterState, IndexMetadata } from '../../cluster/state.ts';
import type { CopyFigures } from '../../coordinator/admin/copy-survey.ts';
import { describeNode } from '../../coordinator/admin/node-figures.ts';
import { surveyNodes } from '../../coordinator/admin/node-survey.ts';
import type { NodeContext } from '../../coordinator/node-context.ts';
import { queryTasks, type TaskReport, taskId } from '../../coordinator/tasks/task-service.ts';
import type { FileProgress } from '../../replication/recovery-progress.ts';
import type { Overview, OverviewCopy, OverviewIndex, OverviewReindex } from './overview-json.ts';

/** Explaining a copy asks every node's opinion, so beyond this many only the cause is given. */
const MOST_EXPLAINED = 200;
const MASTER_WAIT = 1000;
const COPYING_TASKS = ['indices:data/write/reindex', 'indices:data/write/*/byquery'];

export async function gatherOverview(node: NodeContext): Promise<Overview> {
  const { state, hasMaster } = node.cluster;
  const nodeIds = [...state.nodes.keys()];
  const indices = [...state.indices.values()].sort((left, right) => compareNames(left.name, right.name));
  const copies = placedCopies(state, indices);
  const [{ replies }, { tasks }, blockers] = await Promise.all([
    surveyNodes(node, nodeIds, describeNode, { copies: true }),
    queryTasks(node, nodeIds, { actions: COPYING_TASKS }),
    findBlockers(node, state, copies),
  ]);
  const figures = new Map([...replies.values()].flatMap((own) => own.copies.map((copy) => [copy.copyId, copy])));
  return {
    cluster_name: state.clusterName,
    health: clusterHealth(state).status,
    has_master: hasMaster,
    nodes: Array.from(state.nodes.values(), ({ id, name }) => ({
      id,
      name,
      resident_bytes: replies.get(id)?.memory.resident,
      disk_total_bytes: replies.get(id)?.disk.totalBytes,
      disk_available_bytes: replies.get(id)?.disk.availableBytes,
    })).sort((left, right) => compareNames(left.name, right.name)),
    indices: indices.map((index) => indexOverview(state, index, figures)),
    copies: copies.map((each) => copyOverview(each, figures.get(each.copy.id ?? ''), blockers.get(each))),
    reindexes: [
      ...Array.from(state.reindexJobs.values(), jobOverview),
      ...tasks.filter(({ status }) => typeof status?.batches === 'number').map(taskOverview),
    ],
  };
}

async function findBlockers({ cluster, clock }: NodeContext, state: ClusterState, all: readonly PlacedCopy[]) {
  const waiting = all.filter(({ copy }) => copy.state === 'unassigned').slice(0, MOST_EXPLAINED);
  const blockers = new Map<PlacedCopy, string>();
  if (waiting.length === 0 || !cluster.hasMaster) return blockers;
  const status = await cluster.inspect({ masterTimeout: MASTER_WAIT }).catch(() => undefined);
  for (const blocked of status ? blockedAmong(state, { reports: status.reports, now: clock.now() }, waiting) : []) {
    const isIt = ({ shardId: { index, shard }, copy }: PlacedCopy): boolean =>
      index === blocked.index && shard === blocked.shard && copy.primary === blocked.primary;
    for (const copy of waiting.filter(isIt)) blockers.set(copy, `[${blocked.rule}] ${blocked.message}`);
  }
  return blockers;
}

function indexOverview(state: ClusterState, index: IndexMetadata, figures: Map<string, CopyFigures>): OverviewIndex {
  const { name } = index;
  const primaries = (state.routing.get(name)?.shards ?? []).flatMap(([{ id }]) => figures.get(id ?? '')?.stats ?? []);
  const stream = parentStream(state, name);
  return {
    name,
    health: indexHealth(state, name).status,
    state: index.state,
    shards: index.shards.length,
    docs: primaries.reduce((sum, { docs }) => sum + docs.count, 0),
    bytes: primaries.reduce((sum, { storeBytes }) => sum + storeBytes, 0),
    aliases: [...index.aliases.keys(), ...(stream ? [stream.name, ...stream.aliases.keys()] : [])],
  };
}

function copyOverview(placed: PlacedCopy, figures: CopyFigures | undefined, blocker: string | undefined): OverviewCopy {
  const {
    index,
    shardId: { shard },
    copy,
    siblings,
  } = placed;
  return {
    index: index.name,
    shard,
    primary: copy.primary,
    state: copy.state,
    node: copy.node,
    moving_to: targetOf(siblings, copy)?.node,
    moving_from: copy.replaces && siblings.find(({ id }) => id === copy.replaces)?.node,
    percent_copied: copy.state === 'initializing' ? percentCopied(figures?.recovery.files ?? []) : undefined,
    unassigned_because: copy.state === 'unassigned' ? (blocker ?? whyWaiting(placed)) : undefined,
  };
}

function percentCopied(files: readonly FileProgress[]): number | undefined {
  const total = files.reduce((sum, { size }) => sum + size, 0);
  const held = files.reduce((sum, file) => sum + (file.reused ? file.size : file.recoveredBytes), 0);
  return total > 0 ? Math.floor((100 * held) / total) : undefined;
}

function whyWaiting({ copy: { primary, unassigned }, siblings: [first] }: PlacedCopy): string {
  if (unassigned?.delayed) return 'its node left, and is given time to come back';
  if (!primary && (first.state === 'unassigned' || first.state === 'initializing')) return 'it waits for its primary';
  const cause = unassigned?.reason.toLowerCase().replaceAll('_', ' ');
  return `it waits its turn (${unassigned?.details ?? cause})`;
}

function jobOverview({ id, plan, phase, progress, failure, setback }: ReindexJob): OverviewReindex {
  const description = `${plan.sources.map(({ index }) => index).join(', ')} to ${plan.dest.index}`;
  const { copied: done, total, lag } = progress;
  return { id, description, phase, done, total, lag, problem: (failure ?? setback)?.reason };
}

function taskOverview(task: TaskReport): OverviewReindex {
  const count = (name: string): number => Number(task.status?.[name]);
  const done = ['created', 'updated', 'deleted', 'noops', 'version_conflicts'].reduce(
    (sum, key) => sum + count(key),
    0,
  );
  return { id: taskId(task), description: task.description, phase: 'running', done, total: count('total') };
}
