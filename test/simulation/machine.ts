import { sleep } from '../../engine/base/clock.ts';
import { MemoryDisk } from '../../engine/base/testing/memory-disk.ts';
import { ClusterClient } from '../../engine/cluster/client.ts';
import { readNodeStamp } from '../../engine/cluster/node-stamp.ts';
import { type ClusterNode, FORMAT_VERSION, TIERS } from '../../engine/cluster/state.ts';
import type { RoutingContext } from '../../engine/coordinator/node-context.ts';
import { serveLiveReindexes } from '../../engine/coordinator/reindex/live/runner.ts';
import { LocalShards } from '../../engine/replication/local-shards.ts';
import type { CopyOptions, ShardCopy } from '../../engine/shard/copy.ts';
import { ShardStore } from '../../engine/shard/shard-store.ts';
import { createInlinePool } from '../../engine/shard/workers/inline-pool.ts';
import { SimulatedProcess } from './process.ts';
import { CLUSTER_NAME, type World } from './world.ts';

const DATA = '/';

/** A copy that a running node has open, for the checks to look into. */
export interface OpenCopy {
  readonly machine: Machine;
  readonly shard: number;
  readonly id: string | undefined;
  readonly directory: string;
  readonly copy: ShardCopy;
}

/** A disk, and the node that runs on it: the real one from the coordinator down, with its workers inline. */
export class Machine {
  readonly name: string;
  disk = new MemoryDisk();
  process!: SimulatedProcess;
  node!: RoutingContext;
  shards!: LocalShards;
  copies = new Set<OpenCopy>();
  readonly #world: World;

  constructor(name: string, world: World) {
    this.name = name;
    this.#world = world;
    this.start();
  }

  get id(): string {
    return this.node.cluster.node.id;
  }

  start(): void {
    const { disk, name } = this;
    const world = this.#world;
    const random = world.random.fork();
    const clock = new SimulatedProcess(name, world.clock);
    const logger = world.loggerOf(clock);
    const newId = (): string => random.id();
    disk.syncDelay = () => sleep(clock, 0.5 + random.fraction() ** 6 * 60);
    const stamp = readNodeStamp(disk, DATA, newId);
    const transport = world.network.attach(clock, stamp.nodeId);
    const node: ClusterNode = {
      ...transport.local,
      incarnation: newId(),
      name,
      httpAddress: name,
      processId: 0,
      attributes: {},
      tiers: TIERS,
      formatVersion: FORMAT_VERSION,
    };
    const cluster = new ClusterClient({
      node,
      clusterName: CLUSTER_NAME,
      stamp,
      connect: (listener) => world.connect(clock, listener),
      report: () => ({ copies: shards.storedCopies(), disk: disk.usage() }),
      clock,
      logger,
    });
    const pool = createInlinePool({ nodeId: node.id, disk, clock, delay: () => random.fraction() ** 6 * 20 });
    const store = new ShardStore({ disk, clock, logger, pool, memoryBytes: 2 ** 30 });
    const shards: LocalShards = new LocalShards({ cluster, transport, store, disk, clock, logger, directory: DATA });
    this.process = clock;
    this.node = { cluster, transport, clock, logger, newId };
    this.shards = shards;
    serveLiveReindexes({ ...this.node, shards, pool, stopping: new AbortController().signal });
    this.#watch(store);
    void cluster.start();
  }

  /** Loses what was not synced. */
  crash(silence = 0): void {
    this.process.kill(silence);
    this.disk = this.disk.crash(this.#world.random);
    this.copies = new Set();
  }

  wipe(): void {
    this.disk = new MemoryDisk();
  }

  #watch(store: ShardStore): void {
    const { copies, node } = this;
    const open = store.open.bind(store);
    store.open = async (options: CopyOptions) => {
      const { shard, directory, config } = options;
      const routing = node.cluster.state.routing.get(config.name)?.shards[shard];
      const id = routing?.find((assigned) => assigned.node === node.cluster.node.id)?.id;
      const copy = await open(options);
      const entry = { machine: this, shard, id, directory, copy };
      const close = copy.close.bind(copy);
      copy.close = () => {
        copies.delete(entry);
        return close();
      };
      copies.add(entry);
      for (const listener of this.#world.openListeners) listener(entry);
      return copy;
    };
  }
}
