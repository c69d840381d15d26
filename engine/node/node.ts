import { systemClock as clock } from '../base/clock.ts';
import { SherdError } from '../base/errors.ts';
import type { Logger } from '../base/logger.ts';
import { randomId as newId } from '../base/random-id.ts';
import { systemDisk as disk } from '../base/system-disk.ts';
import { ClusterClient } from '../cluster/client.ts';
import type { ConnectToMaster } from '../cluster/link.ts';
import { type NodeStamp, readNodeStamp } from '../cluster/node-stamp.ts';
import type { NodeReport } from '../cluster/report.ts';
import { type ClusterNode, type ClusterState, FORMAT_VERSION } from '../cluster/state.ts';
import { RoutingTraffic } from '../coordinator/admin/routing-traffic.ts';
import type { NodeContext } from '../coordinator/node-context.ts';
import { SearchContexts } from '../coordinator/search/contexts.ts';
import { ReplicaRanking } from '../coordinator/search/replica-ranking.ts';
import { SearchStats } from '../coordinator/search/search-stats.ts';
import { TaskRegistry } from '../coordinator/tasks/task-registry.ts';
import { LocalShards } from '../replication/local-shards.ts';
import { Repositories } from '../repository/repositories.ts';
import { type HttpOptions, HttpServer } from '../rest/http/http-server.ts';
import { routes } from '../rest/routes.ts';
import { lockDirectory } from '../shard/directory-lock.ts';
import { availableMemory, ShardStore } from '../shard/shard-store.ts';
import { createThreadPool } from '../shard/workers/thread-pool.ts';
import type { Transport } from '../transport/transport.ts';
import { services } from './services.ts';

/** How a node reaches its master and the other nodes. */
export interface Network {
  readonly transport: Transport;
  readonly connect: ConnectToMaster;
  close(): void | Promise<void>;
}

export interface NodeOptions extends Pick<ClusterNode, 'name' | 'attributes' | 'tiers'> {
  readonly clusterName: string;
  readonly dataDirectory: string;
  readonly http: HttpOptions;
  /** The host at which others reach the HTTP port, if it is not the one listened on. */
  readonly publishHost?: string;
  /** What the node may use in all; caches and buffers are shares of it. */
  readonly memoryBytes?: number;
  /** The directories in which a snapshot repository may be. */
  readonly repositoryPaths?: readonly string[];
  /** Called once the data directory is locked. */
  readonly network: (stamp: NodeStamp) => Promise<Network>;
  readonly logger: Logger;
}

export interface RunningNode {
  readonly context: NodeContext;
  readonly url: string;
  /** Asks clients to go elsewhere, ahead of `stop`. */
  turnAway(): void;
  /** Answers the requests under way, flushes, and lets go of everything. */
  stop(): Promise<void>;
}

/** Milliseconds: for requests to finish when stopping, and for primaries to open before the first is answered. */
const STOP_GRACE = 10_000;
const OPENING_GRACE = 2000;

/** Puts the layers together. It resolves once the node has joined its cluster, however long that takes. */
export async function startNode(options: NodeOptions): Promise<RunningNode> {
  const { clusterName, dataDirectory, memoryBytes = availableMemory(), logger } = options;
  // Parts stop in the reverse of this order, and do so too if a later one fails to start.
  await using parts = new AsyncDisposableStack();

  disk.makeDirectory(dataDirectory);
  parts.adopt(await lockDirectory(dataDirectory), (lock) => lock.release());
  const stamp = readNodeStamp(disk, dataDirectory, newId);
  const pool = parts.adopt(createThreadPool({ nodeId: stamp.nodeId, clock, logger, memoryBytes }), (it) => it.close());
  const { transport, connect } = parts.adopt(await options.network(stamp), (network) => network.close());
  const http = new HttpServer({ ...options.http, maxHeldBytes: memoryBytes / 10 }, routes);
  const listener = parts.adopt(http.listener, (it) => it.close(0));

  const node = describeNode(options, transport, await listener.listen(options.http));
  const report = (): NodeReport => ({ copies: shards.storedCopies(), disk: disk.usage(dataDirectory) });
  const cluster = new ClusterClient({ node, clusterName, stamp, connect, report, clock, logger });
  parts.defer(() => cluster.stop());
  const store = new ShardStore({ disk, clock, logger, pool, memoryBytes });
  const repositories = new Repositories(options.repositoryPaths ?? [], process.env, clock);
  const shards = new LocalShards({
    repositories,
    cluster,
    transport,
    store,
    disk,
    clock,
    logger,
    directory: dataDirectory,
  });
  parts.defer(() => shards.stop());
  const searchContexts = parts.adopt(new SearchContexts(clock), (contexts) => void contexts.freeAll());
  const stopping = parts.adopt(new AbortController(), (controller) => controller.abort(closing(node))).signal;

  const context: NodeContext = {
    ...{ clock, logger, cluster, transport, newId, disk, dataDirectory, shards, pool, searchContexts, stopping },
    repositories,
    snapshotOutcomes: new Map(),
    tasks: new TaskRegistry(clock),
    searchStats: new SearchStats(),
    replicaRanking: new ReplicaRanking(),
    routingTraffic: new RoutingTraffic(),
  };
  for (const serve of services) serve(context);
  if (shards.storedCopies().length > 0) pool.searches.warm();
  await cluster.start();
  await cluster.waitFor((state) => !isOpeningPrimaries(state, node), { timeout: OPENING_GRACE });
  http.serve(context);
  parts.defer(() => listener.close(STOP_GRACE));

  const running = parts.move();
  const url = `${options.http.certificate ? 'https' : 'http'}://${node.httpAddress}`;
  return { context, url, turnAway: () => listener.turnAway(), stop: () => running.disposeAsync() };
}

function describeNode(options: NodeOptions, transport: Transport, httpPort: number): ClusterNode {
  const { name, attributes, tiers, publishHost = options.http.host } = options;
  return {
    ...transport.local,
    incarnation: newId(),
    name,
    httpAddress: `${publishHost.includes(':') ? `[${publishHost}]` : publishHost}:${httpPort}`,
    processId: process.pid,
    attributes,
    tiers,
    formatVersion: FORMAT_VERSION,
  };
}

function isOpeningPrimaries(state: ClusterState, { id }: ClusterNode): boolean {
  return state.routing
    .values()
    .some(({ shards }) => shards.some(([primary]) => primary.node === id && primary.state === 'initializing'));
}

function closing({ name }: ClusterNode): SherdError {
  return new SherdError('node_closed_exception', `node [${name}] is closing`);
}
