import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import { clusterHealth, HEALTH_STATUSES } from '../../cluster/health.ts';
import type { CopyFigures } from '../../coordinator/admin/copy-survey.ts';
import { localNodeFigures } from '../../coordinator/admin/node-figures.ts';
import type { NodeContext } from '../../coordinator/node-context.ts';
import type { ShardStats } from '../../shard/copy.ts';
import type { LaneStats } from '../../shard/workers/pool.ts';
import { type AnsweredRequest, answeredRequests } from '../http/wire/exchange.ts';

type Figure<Of> = readonly [name: string, help: string, value: (of: Of) => number];
type OpenCopy = CopyFigures & { readonly stats: ShardStats };

/** A name that ends in `_total` is a counter's. Each is summed over the node's primaries of an index, and its replicas. */
const OF_COPIES: readonly Figure<OpenCopy>[] = [
  ['shard_copies', 'Shard copies on this node.', () => 1],
  ['documents', 'Searchable documents.', ({ stats }) => stats.docs.count],
  ['store_bytes', 'Bytes of segments.', ({ stats }) => stats.storeBytes],
  ['log_bytes', 'Bytes of write-ahead log.', ({ stats }) => stats.log.bytes],
  ['segments', 'Segments.', ({ stats }) => stats.segmentCount],
  ['indexed_documents_total', 'Documents indexed.', ({ stats }) => stats.indexing.count],
  ['deleted_documents_total', 'Documents deleted.', ({ stats }) => stats.indexing.deletes],
  ['failed_writes_total', 'Writes refused, conflicts included.', ({ stats }) => stats.indexing.failed],
  ['queries_total', 'Query phases run on shards.', ({ search }) => search.query.total],
  ['query_seconds_total', 'Time in query phases.', ({ search }) => search.query.milliseconds / 1000],
  ['refresh_seconds_total', 'Time in refreshes.', ({ stats }) => stats.refresh.milliseconds / 1000],
  ['merge_seconds_total', 'Time in merges.', ({ stats }) => stats.merge.milliseconds / 1000],
];

const OF_WORKERS: readonly Figure<LaneStats>[] = [
  ['workers_active', 'Workers that are running a task.', ({ active }) => active],
  ['workers_queued_tasks', 'Tasks that wait for a worker.', ({ queue }) => queue],
  ['workers_rejected_tasks_total', 'Tasks refused with 429.', ({ rejected }) => rejected],
];

/** Labels come from a fixed list, since a URL could otherwise make series without end. */
const APIS = ['_search', '_msearch', '_count', '_bulk', '_doc', '_create', '_update', '_mget', '_source'];

const standing = new Registry();
collectDefaultMetrics({ register: standing });
timeRequests();

/** This node's metrics, in Prometheus's text format. */
export async function scrape(node: NodeContext): Promise<{ text: string; headers: Record<string, string> }> {
  const { copies, lanes, disk } = await localNodeFigures(node, true);
  const { state, hasMaster } = node.cluster;
  // A registry for each scrape leaves no series behind of an index that has gone.
  const registry = new Registry();
  const metric = (name: string, help: string, labelNames: string[] = []): Counter | Gauge =>
    new (name.endsWith('_total') ? Counter : Gauge)({ name: `sherd_${name}`, help, labelNames, registers: [registry] });

  const open = copies.filter((copy): copy is OpenCopy => copy.stats !== undefined);
  for (const [name, help, value] of OF_COPIES) {
    const sums = metric(name, help, ['index', 'role']);
    for (const copy of open)
      sums.inc({ index: copy.shardId.index, role: copy.primary ? 'primary' : 'replica' }, value(copy));
  }
  for (const [name, help, value] of OF_WORKERS) {
    const byPool = metric(name, help, ['pool']);
    for (const [pool, stats] of Object.entries(lanes)) byPool.inc({ pool }, value(stats));
  }
  metric('disk_bytes', "The size of the data directory's volume.").inc(disk.totalBytes);
  metric('disk_available_bytes', 'The room that is left on it.').inc(disk.availableBytes);
  metric('search_contexts', 'Open scrolls, points in time and searches.').inc(node.searchContexts.count());
  metric('node_has_master', 'Whether this node is joined to a master.').inc(Number(hasMaster));
  const health = metric('node_seen_health', "1 for the cluster's health, as this node last knew it.", ['status']);
  const { status: current } = clusterHealth(state);
  for (const status of HEALTH_STATUSES) health.inc({ status }, Number(status === current));

  return {
    text: await Registry.merge([standing, registry]).metrics(),
    headers: { 'content-type': registry.contentType },
  };
}

/** It starts with the first scrape, so a node that nobody scrapes pays nothing. */
function timeRequests(): void {
  const durations = new Histogram({
    name: 'sherd_http_request_seconds',
    help: 'How long HTTP requests took.',
    labelNames: ['api', 'status'],
    buckets: [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 2.5, 10],
    registers: [standing],
  });
  answeredRequests.subscribe((message) => {
    const { url, status, milliseconds } = message as AnsweredRequest;
    const api = /\/(_[a-z]+)(?=[/?]|$)/.exec(url.replace(/^\/_all\//, '/'))?.[1] ?? '';
    durations.observe({ api: APIS.includes(api) ? api.slice(1) : 'other', status }, milliseconds / 1000);
  });
}
