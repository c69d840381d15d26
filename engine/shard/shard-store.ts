import { totalmem } from 'node:os';
import type { Clock } from '../base/clock.ts';
import type { Disk } from '../base/disk.ts';
import type { Logger } from '../base/logger.ts';
import type { CopyOptions, IndexConfig, ShardCopy } from './copy.ts';
import { IndexingBudget } from './indexing-budget.ts';
import { LocalCopy } from './local-copy.ts';
import { Storage } from './storage.ts';
import type { Pool } from './workers/lanes.ts';
import { Resource } from './workers/resource.ts';

export interface StoreOptions {
  readonly disk: Disk;
  readonly clock: Clock;
  readonly logger: Logger;
  readonly pool: Pool;
  /** The node's memory, from which its budgets follow. */
  readonly memoryBytes?: number;
}

/** The container's limit, or else the machine's memory. */
export function availableMemory(): number {
  return Math.min(process.constrainedMemory() || Infinity, totalmem());
}

/** What all the copies on one node share. */
export class ShardStore {
  readonly disk: Disk;
  readonly clock: Clock;
  readonly logger: Logger;
  readonly pool: Pool;
  readonly budget: IndexingBudget;
  readonly #configs = new Map<IndexConfig, Resource>();

  constructor({ disk, clock, logger, pool, memoryBytes = availableMemory() }: StoreOptions) {
    this.disk = disk;
    this.clock = clock;
    this.logger = logger;
    this.pool = pool;
    this.budget = new IndexingBudget(memoryBytes);
  }

  /** Creates the copy if the directory holds none. Damage rejects, and is not passed to `onFailure`. */
  async open(options: CopyOptions): Promise<ShardCopy> {
    return new LocalCopy(await Storage.open(this, options));
  }

  /** The caller releases it. */
  share(config: IndexConfig): Resource {
    const resource =
      this.#configs.get(config)?.retain() ??
      new Resource({ kind: 'config', config }, [], () => this.#configs.delete(config));
    this.#configs.set(config, resource);
    return resource;
  }
}
