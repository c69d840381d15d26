import type { Clock } from '../base/clock.ts';
import type { Disk } from '../base/disk.ts';
import type { Logger } from '../base/logger.ts';
import type { ClusterView } from '../cluster/client.ts';
import type { LocalShards } from '../replication/local-shards.ts';
import type { Repositories } from '../repository/repositories.ts';
import type { WorkerPool } from '../shard/workers/pool.ts';
import type { Transport } from '../transport/transport.ts';
import type { RoutingTraffic } from './admin/routing-traffic.ts';
import type { SearchContexts } from './search/contexts.ts';
import type { ReplicaRanking } from './search/replica-ranking.ts';
import type { SearchStats } from './search/search-stats.ts';
import type { JobOutcomes } from './snapshots/runner.ts';
import type { TaskRegistry } from './tasks/task-registry.ts';

/** What it takes to route a request to shards. */
export interface RoutingContext {
  readonly clock: Clock;
  readonly logger: Logger;
  readonly cluster: ClusterView;
  readonly transport: Transport;
  /** Random, and unique in the cluster: 22 characters that are safe in a URL. */
  readonly newId: () => string;
  readonly routingTraffic?: RoutingTraffic;
}

/** What a node offers to the requests that it coordinates, and to those that reach its shards. */
export interface NodeContext extends RoutingContext {
  readonly disk: Disk;
  readonly dataDirectory: string;
  readonly shards: LocalShards;
  readonly pool: WorkerPool;
  readonly tasks: TaskRegistry;
  readonly searchContexts: SearchContexts;
  readonly searchStats: SearchStats;
  readonly replicaRanking: ReplicaRanking;
  readonly routingTraffic: RoutingTraffic;
  readonly repositories: Repositories;
  readonly snapshotOutcomes: JobOutcomes;
  /** Aborts when the node begins to stop. Whatever runs in the background ends on it. */
  readonly stopping: AbortSignal;
}
