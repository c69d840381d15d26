import type { JsonObject } from '../../base/json.ts';
import { hostOf } from '../../cluster/metadata/node-selection.ts';
import { OPEN_AND_CLOSED } from '../../cluster/metadata/resolve.ts';
import type { ShardId } from '../../cluster/routing.ts';
import type { RestoreSource } from '../../cluster/snapshots/entries.ts';
import type { ClusterNode } from '../../cluster/state.ts';
import { surveyCopies } from '../../coordinator/admin/copy-survey.ts';
import type { NodeContext } from '../../coordinator/node-context.ts';
import type { FileProgress, RecoveryReport } from '../../replication/recovery-progress.ts';
import { parseSelection } from '../index-selection.ts';
import type { RestRequest } from '../rest-request.ts';
import { type Route, route } from '../route.ts';
import { withHumanFigures } from './human.ts';
import { readableIndices } from './master-requests.ts';
import { recoveryType } from './routing-json.ts';

/** What a copy had to hold, how much of it was there already, and how much of the rest has come. */
export interface Progress {
  readonly total: number;
  readonly reused: number;
  readonly recovered: number;
  readonly percent: number;
}

export interface Recovery {
  readonly shardId: ShardId;
  readonly primary: boolean;
  readonly type: string;
  readonly source: ClusterNode | undefined;
  readonly snapshot: RestoreSource | undefined;
  readonly target: ClusterNode | undefined;
  readonly report: RecoveryReport;
  readonly files: Progress;
  readonly bytes: Progress;
  readonly operations: Progress;
}

export const recoveryRoutes: readonly Route[] = [
  route(['GET'], ['/_recovery', '/{index}/_recovery'], (request) => {
    const recoveries = parseRecoveries(request);
    const detailed = request.boolean('detailed') ?? false;
    return withHumanFigures(request, async (node) => {
      const byIndex = Map.groupBy(await recoveries(node), ({ shardId }) => shardId.index);
      return Object.fromEntries(
        Array.from(byIndex, ([name, own]) => [name, { shards: own.map((one) => recoveryJson(one, detailed)) }]),
      );
    });
  }),
];

/** Gives the way to fetch the last recovery of each copy that a request asks about. */
export function parseRecoveries(request: RestRequest): (node: NodeContext) => Promise<Recovery[]> {
  const selection = parseSelection(request, { expandWildcards: OPEN_AND_CLOSED, forbidClosed: false });
  const activeOnly = request.boolean('active_only') ?? false;
  return async (node) => {
    const { nodes } = node.cluster.state;
    const copies = await surveyCopies(node, readableIndices(node, selection));
    return copies.flatMap(({ index, shardId, copy, figures }) => {
      const report = figures?.recovery;
      if (!report || copy.node === undefined || (activeOnly && report.stage === 'done')) return [];
      const { files, operations, sourceNode } = report;
      return {
        shardId,
        primary: copy.primary,
        type: recoveryType(index, report.source),
        source: sourceNode === undefined ? undefined : nodes.get(sourceNode),
        snapshot: report.source === 'empty' ? index.restoreSource : undefined,
        target: nodes.get(copy.node),
        report,
        files: fileProgress(
          files,
          () => 1,
          ({ size, recoveredBytes }) => Number(recoveredBytes === size),
        ),
        bytes: fileProgress(
          files,
          ({ size }) => size,
          ({ recoveredBytes }) => recoveredBytes,
        ),
        operations: progress(operations.total, 0, operations.recovered),
      };
    });
  };
}

type Weight = (file: FileProgress) => number;

function fileProgress(files: readonly FileProgress[], whole: Weight, arrived: Weight): Progress {
  const sum = (weight: Weight): number => files.reduce((total, file) => total + weight(file), 0);
  return progress(
    sum(whole),
    sum((file) => (file.reused ? whole(file) : 0)),
    sum((file) => (file.reused ? 0 : arrived(file))),
  );
}

function progress(total: number, reused: number, recovered: number): Progress {
  return { total, reused, recovered, percent: total === reused ? 100 : (100 * recovered) / (total - reused) };
}

function recoveryJson(
  { shardId, primary, type, source, snapshot, target, report, files, bytes, operations }: Recovery,
  detailed: boolean,
): JsonObject {
  const percent = (part: Progress): string => `${part.percent.toFixed(1)}%`;
  const details = report.files.map(({ name, size, reused, recoveredBytes }) => ({
    name,
    length_in_bytes: size,
    reused,
    recovered_in_bytes: recoveredBytes,
  }));
  return {
    id: shardId.shard,
    type,
    stage: report.stage.toUpperCase(),
    primary,
    start_time_in_millis: report.startedAt,
    stop_time_in_millis: report.stoppedAt,
    total_time_in_millis: report.totalTime,
    source: snapshot
      ? { repository: snapshot.repository, snapshot: snapshot.snapshot.name, index: snapshot.index }
      : endJson(source),
    target: endJson(target),
    index: {
      size: {
        total_in_bytes: bytes.total,
        reused_in_bytes: bytes.reused,
        recovered_in_bytes: bytes.recovered,
        percent: percent(bytes),
      },
      files: { ...files, percent: percent(files), details: detailed ? details : undefined },
      total_time_in_millis: report.filesTime,
      target_throttle_time_in_millis: Math.round(report.throttleTime),
    },
    translog: {
      recovered: operations.recovered,
      total: operations.total,
      percent: percent(operations),
      total_on_start: report.operations.totalOnStart,
      total_time_in_millis: report.operationsTime,
    },
  };
}

function endJson(node: ClusterNode | undefined): JsonObject {
  if (!node) return {};
  const host = hostOf(node.httpAddress);
  return { id: node.id, host, transport_address: node.address, ip: host, name: node.name };
}
