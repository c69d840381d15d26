import { clusterHealth, type Health } from '../../cluster/health.ts';
import type { MasterStatus } from '../../cluster/link.ts';
import type { ClusterState } from '../../cluster/state.ts';
import { search } from '../../coordinator/search/search.ts';
import { parseSearchRequest } from '../../search/parse/search-request.ts';
import { acceptLocalRead } from '../admin/master-requests.ts';
import { parseSelection } from '../index-selection.ts';
import { type Column, catRoute, column } from './table.ts';

interface Stamped {
  readonly now: number;
}

interface HealthRow extends Stamped {
  readonly state: ClusterState;
  readonly health: Health;
  /** None while there is no master to ask. */
  readonly pending: MasterStatus['pendingTasks'] | undefined;
}

const TIME_COLUMNS: readonly Column<Stamped>[] = [
  column('epoch,t,time', 'text', 'seconds since 1970', ({ now }) => Math.floor(now / 1000)),
  column('timestamp,ts,hms,hhmmss', 'text', 'time of day in UTC', ({ now }) =>
    new Date(now).toISOString().slice(11, 19),
  ),
];

const HEALTH_COLUMNS: readonly Column<HealthRow>[] = [
  column('cluster,cl', 'text', 'cluster name', ({ state }) => state.clusterName),
  column('status,st', 'text', 'green, yellow or red', ({ health }) => health.status),
  column('node.total,nt,nodeTotal', 'count', 'nodes', ({ state }) => state.nodes.size),
  column(
    'node.data,nd,nodeData',
    'count',
    'nodes that can hold shards',
    ({ state }) => [...state.nodes.values()].filter(({ tiers }) => tiers.length > 0).length,
  ),
  column('shards,sh,shards.total,shardsTotal', 'count', 'active copies', ({ health }) => health.active),
  column('pri,p,shards.primary,shardsPrimary', 'count', 'active primaries', ({ health }) => health.activePrimaries),
  column('relo,r,shards.relocating,shardsRelocating', 'count', 'moving copies', ({ health }) => health.relocating),
  column(
    'init,i,shards.initializing,shardsInitializing',
    'count',
    'initializing copies',
    ({ health }) => health.initializing,
  ),
  column(
    'unassign,u,shards.unassigned,shardsUnassigned',
    'count',
    'unassigned copies',
    ({ health }) => health.unassigned,
  ),
  column(
    'unassign.pri,up,shards.unassigned.primary,shardsUnassignedPrimary',
    'count',
    'unassigned primaries',
    ({ health }) => health.unassignedPrimaries,
  ),
  column(
    'pending_tasks,pt,pendingTasks',
    'count',
    'commands that wait for the master',
    ({ pending }) => pending?.length ?? '-',
  ),
  column('max_task_wait_time,mtwt,maxTaskWaitTime', 'time', 'longest wait of such a command', ({ pending }) =>
    pending?.length ? Math.ceil(Math.max(...pending.map(({ waitedMillis }) => waitedMillis))) : '-',
  ),
  column(
    'active_shards_percent,asp,activeShardsPercent',
    'percent',
    'share of the copies that are active',
    ({ health }) => {
      const wanted = health.active + health.initializing + health.unassigned;
      return wanted === 0 ? 100 : (100 * health.active) / wanted;
    },
  ),
];

export const catHealth = catRoute<HealthRow>(['/_cat/health'], (request) => {
  acceptLocalRead(request);
  return {
    columns: request.boolean('ts') === false ? HEALTH_COLUMNS : [...TIME_COLUMNS, ...HEALTH_COLUMNS],
    async rows({ cluster, clock }) {
      const pending = cluster.hasMaster ? (await cluster.inspect()).pendingTasks : undefined;
      return [{ now: clock.now(), state: cluster.state, health: clusterHealth(cluster.state), pending }];
    },
  };
});

export const catCount = catRoute<Stamped & { count: number | undefined }>(
  ['/_cat/count', '/_cat/count/{index}'],
  (request) => {
    const selection = parseSelection(request);
    return {
      columns: [
        ...TIME_COLUMNS,
        column('count,dc,docs.count,docsCount', 'text', 'searchable documents', ({ count }) => count),
      ],
      async rows(node) {
        const { outcome } = await search(node, {
          selection,
          request: parseSearchRequest({ size: 0, track_total_hits: true }),
        });
        return [{ now: node.clock.now(), count: outcome.total?.value }];
      },
    };
  },
);
