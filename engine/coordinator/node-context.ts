import type { Clock } from '../base/clock.ts';
import type { Logger } from '../base/logger.ts';
import type { Transport } from '../transport/transport.ts';

/** What a node offers to the requests that it coordinates. */
export interface NodeContext {
  readonly clock: Clock;
  readonly logger: Logger;
  readonly transport: Transport;
}
