import type { Clock } from '../base/clock.ts';
import type { Logger } from '../base/logger.ts';
import type { Throttle } from '../base/throttle.ts';
import type { ClusterClient } from '../cluster/client.ts';
import type { Repositories } from '../repository/repositories.ts';
import type { ShardStore } from '../shard/shard-store.ts';
import type { Transport } from '../transport/transport.ts';
import type { CopyDirectories } from './copy-directories.ts';

/** What all the copies on a node share. */
export interface NodeServices {
  readonly cluster: ClusterClient;
  readonly transport: Transport;
  readonly store: ShardStore;
  readonly directories: CopyDirectories;
  readonly throttle: Throttle;
  readonly repositories: Repositories;
  readonly clock: Clock;
  readonly logger: Logger;
}
