import type { Clock } from '../base/clock.ts';
import type { Logger } from '../base/logger.ts';
import type { ClusterClient } from '../cluster/client.ts';
import type { ShardStore } from '../shard/shard-store.ts';
import type { Transport } from '../transport/transport.ts';
import type { CopyDirectories } from './copy-directories.ts';
import type { RecoveryThrottle } from './recovery-throttle.ts';

/** What all the copies on a node share. */
export interface NodeServices {
  readonly cluster: ClusterClient;
  readonly transport: Transport;
  readonly store: ShardStore;
  readonly directories: CopyDirectories;
  readonly throttle: RecoveryThrottle;
  readonly clock: Clock;
  readonly logger: Logger;
}
