import { once } from 'node:events';
import { createServer } from 'node:http';
import type { ListenOptions } from 'node:net';
import { clusterHealth, HEALTH_STATUSES } from '../engine/cluster/health.ts';
import type { Dispatcher } from './dispatcher.ts';
import type { Labels } from './kube/kinds.ts';
import type { HostedMaster } from './masters/hosted-master.ts';
import type { Masters } from './masters/masters.ts';

type Sample = readonly [labels: Labels, value: number];

export async function serveProbes(
  endpoint: ListenOptions,
  isReady: () => boolean,
  metrics: () => string,
): Promise<void> {
  const server = createServer(({ url }, response) => {
    response.setHeader('content-type', 'text/plain; version=0.0.4');
    if (url === '/metrics') response.end(metrics());
    else if (url === '/healthz') response.end('ok\n');
    else if (url === '/readyz') response.writeHead(isReady() ? 200 : 503).end();
    else response.writeHead(404).end();
  });
  await once(server.listen(endpoint), 'listening');
}

/** In Prometheus' text format. Only the leader has figures about clusters. */
export function metricsText({ isActive, tallies }: Dispatcher, masters: Masters): string {
  const byKind = (figure: 'runs' | 'errors'): Sample[] =>
    Array.from(tallies, ([kind, tally]) => [{ kind }, tally[figure]]);
  const byCluster = (samples: (master: HostedMaster) => Sample[]): Sample[] =>
    masters.all().flatMap((master) => {
      const cluster = { cluster_namespace: master.cluster.namespace, cluster: master.cluster.name };
      return samples(master).map(([labels, value]): Sample => [{ ...cluster, ...labels }, value]);
    });
  const health = ({ state }: HostedMaster): Sample[] =>
    HEALTH_STATUSES.map((status) => [{ status }, Number(status === clusterHealth(state).status)]);
  const copies = ({ state }: HostedMaster): Sample[] =>
    (['active', 'relocating', 'initializing', 'unassigned'] as const).map((key) => [
      { state: key },
      clusterHealth(state)[key],
    ]);
  return [
    family('sherd_operator_leader', 'gauge', 'Whether this replica holds the Lease.', [[{}, Number(isActive)]]),
    family('sherd_operator_reconciliations_total', 'counter', 'Reconciliations run.', byKind('runs')),
    family('sherd_operator_reconciliation_errors_total', 'counter', 'Those that failed.', byKind('errors')),
    family('sherd_cluster_health', 'gauge', "1 for the cluster's health.", byCluster(health)),
    family('sherd_cluster_shard_copies', 'gauge', 'Shard copies by state.', byCluster(copies)),
    family(
      'sherd_cluster_nodes',
      'gauge',
      'Nodes that have joined.',
      byCluster(({ state }) => [[{}, state.nodes.size]]),
    ),
    family(
      'sherd_cluster_commits_total',
      'counter',
      'Commits of the cluster state.',
      byCluster(({ state }) => [[{}, state.version]]),
    ),
  ].join('');
}

function family(name: string, type: string, help: string, samples: readonly Sample[]): string {
  const lines = samples.map(([labels, value]) => {
    const pairs = Object.entries(labels).map(([label, text]) => `${label}=${JSON.stringify(text)}`);
    return `${name}{${pairs.join(',')}} ${value}\n`;
  });
  return `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n${lines.join('')}`;
}
