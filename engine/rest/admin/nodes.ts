import { errorJson } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';
import { ELASTICSEARCH_VERSION } from '../../base/version.ts';
import { hostOf, rolesOf, selectNodes } from '../../cluster/metadata/node-selection.ts';
import { settingsJson } from '../../cluster/metadata/settings-json.ts';
import type { ClusterNode } from '../../cluster/state.ts';
import { describeNode, type NodeFigures } from '../../coordinator/admin/node-figures.ts';
import { surveyNodes } from '../../coordinator/admin/node-survey.ts';
import type { NodeContext } from '../../coordinator/node-context.ts';
import type { RestRequest } from '../rest-request.ts';
import { type Operation, type Route, route } from '../route.ts';
import { withHumanFigures } from './human.ts';
import { parseMetrics } from './metrics.ts';
import { parseFlatSettings } from './settings.ts';
import { isOpenCopy, parseSections, sectionsJson } from './stat-sections.ts';

const INFO_METRICS = ['settings', 'os', 'process', 'runtime', 'thread_pool', 'transport', 'http'] as const;
/** Elasticsearch has these after `/_nodes/`, so they are refused as metrics rather than taken for the names of nodes. */
const ABSENT_METRICS = ['jvm', 'plugins', 'ingest', 'aggregations', 'indices', 'usage', 'hot_threads'];
const STATS_METRICS = ['indices', 'os', 'process', 'runtime', 'thread_pool', 'fs', 'adaptive_selection'] as const;

const STATS_PATHS = ['/_nodes/stats', '/_nodes/{nodes}/stats'].flatMap((path) => [
  path,
  `${path}/{metric}`,
  `${path}/{metric}/{index_metric}`,
]);

export const nodeRoutes: readonly Route[] = [
  route(['GET'], ['/_nodes', '/_nodes/{nodes}', '/_nodes/{nodes}/{metric}'], getInfo),
  route(['GET'], STATS_PATHS, getStats),
];

function getInfo(request: RestRequest): Operation {
  const given = request.list('nodes');
  // In `/_nodes/http`, the one list names metrics and not nodes.
  const metricNames = [...INFO_METRICS, ...ABSENT_METRICS];
  const namesMetrics = request.string('metric') === undefined && given?.every((name) => metricNames.includes(name));
  const metrics = parseMetrics(request, INFO_METRICS, namesMetrics ? 'nodes' : 'metric');
  const flat = parseFlatSettings(request);
  return withHumanFigures(request, (context) =>
    nodesReply(context, namesMetrics ? undefined : given, false, (node, { versions, os, memory, lanes }) => {
      const attributes = Object.entries(node.attributes).map(([name, value]) => [`node.attr.${name}`, value] as const);
      const settings = {
        'cluster.name': context.cluster.state.clusterName,
        'node.name': node.name,
        ...Object.fromEntries(attributes),
      };
      const sections = {
        settings: settingsJson(settings, flat),
        os: { name: os.name, arch: os.arch, version: os.release, available_processors: os.processors },
        process: { id: node.processId },
        runtime: { name: 'Node.js', version: versions.node, mem: { heap_max_in_bytes: memory.heapLimit } },
        thread_pool: Object.fromEntries(
          Object.entries(lanes).map(([name, { threads }]) => [name, { type: 'fixed', size: threads }]),
        ),
        transport: { bound_address: [node.address], publish_address: node.address },
        http: { bound_address: [node.httpAddress], publish_address: node.httpAddress },
      };
      return { version: ELASTICSEARCH_VERSION, sherd_version: versions.sherd, ...picked(sections, metrics) };
    }),
  );
}

function getStats(request: RestRequest): Operation {
  const filters = request.list('nodes');
  const metrics = parseMetrics(request, STATS_METRICS);
  const indexSections = parseSections(request, 'index_metric');
  const groups = request.list('groups');
  return withHumanFigures(request, (context) =>
    nodesReply(context, filters, metrics.includes('indices'), (_node, figures) => {
      const indices = sectionsJson(figures.copies.filter(isOpenCopy), indexSections, groups);
      return { timestamp: figures.timestamp, ...picked({ indices, ...machineSections(figures) }, metrics) };
    }),
  );
}

function machineSections({ timestamp, loadAverage, memory, uptime, cpuTime, disk, lanes, ranks }: NodeFigures) {
  const usedPercent = percentOf(memory.total - memory.free, memory.total);
  const space = { total_in_bytes: disk.totalBytes, available_in_bytes: disk.availableBytes };
  const nanos = (milliseconds: number): number => Math.round(milliseconds * 1e6);
  return {
    os: {
      timestamp,
      cpu: { load_average: { '1m': loadAverage[0], '5m': loadAverage[1], '15m': loadAverage[2] } },
      mem: {
        total_in_bytes: memory.total,
        free_in_bytes: memory.free,
        used_in_bytes: memory.total - memory.free,
        free_percent: 100 - usedPercent,
        used_percent: usedPercent,
      },
    },
    process: { timestamp, cpu: { total_in_millis: cpuTime }, mem: { resident_in_bytes: memory.resident } },
    runtime: {
      timestamp,
      uptime_in_millis: uptime,
      mem: {
        heap_used_in_bytes: memory.heapUsed,
        heap_used_percent: percentOf(memory.heapUsed, memory.heapLimit),
        heap_max_in_bytes: memory.heapLimit,
      },
    },
    thread_pool: Object.fromEntries(
      Object.entries(lanes).map(([name, { threads, queue, active, rejected, completed }]) => [
        name,
        { threads, queue, active, rejected, completed },
      ]),
    ),
    fs: { timestamp, total: space, data: [{ path: disk.path, ...space }] },
    adaptive_selection: Object.fromEntries(
      Array.from(ranks, ([id, { outstanding, queue, serviceTime, responseTime, rank }]) => [
        id,
        {
          outgoing_searches: outstanding,
          avg_queue_size: Math.round(queue),
          avg_service_time_ns: nanos(serviceTime),
          avg_response_time_ns: nanos(responseTime),
          rank: rank.toFixed(1),
        },
      ]),
    ),
  };
}

/** What a node's entry starts with, in every reply that is keyed by node. */
export function nodeHeading(node: ClusterNode): JsonObject {
  const host = hostOf(node.httpAddress);
  return {
    name: node.name,
    transport_address: node.address,
    host,
    ip: host,
    roles: rolesOf(node),
    attributes: node.attributes,
  };
}

export function percentOf(part: number, whole: number): number {
  return whole === 0 ? 0 : Math.round((100 * part) / whole);
}

async function nodesReply(
  context: NodeContext,
  filters: readonly string[] | undefined,
  copies: boolean,
  describe: (node: ClusterNode, figures: NodeFigures) => JsonObject,
): Promise<JsonObject> {
  const { state, node: local } = context.cluster;
  const nodes = selectNodes(state, local.id, filters);
  const { replies, failures } = await surveyNodes(
    context,
    nodes.map(({ id }) => id),
    describeNode,
    { copies },
  );
  const failed = Array.from(failures, ([id, error]) => ({
    type: 'failed_node_exception',
    reason: `Failed node [${id}]`,
    node_id: id,
    caused_by: errorJson(error),
  }));
  const described = nodes.map((node) => {
    const figures = replies.get(node.id);
    return [node.id, figures && { ...nodeHeading(node), ...describe(node, figures) }] as const;
  });
  return {
    _nodes: {
      total: nodes.length,
      successful: replies.size,
      failed: failed.length,
      failures: failed.length > 0 ? failed : undefined,
    },
    cluster_name: state.clusterName,
    nodes: Object.fromEntries(described),
  };
}

function picked<Name extends string>(sections: Record<Name, JsonObject>, names: readonly Name[]): JsonObject {
  return Object.fromEntries(names.map((name) => [name, sections[name]]));
}
