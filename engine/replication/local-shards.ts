import { type Clock, sleep, type Timer } from '../base/clock.ts';
import type { Disk } from '../base/disk.ts';
import type { Logger } from '../base/logger.ts';
import { Throttle } from '../base/throttle.ts';
import type { ClusterClient } from '../cluster/client.ts';
import { indexClosed } from '../cluster/metadata/resolve.ts';
import { recoveryBytesPerSecond } from '../cluster/metadata/serving-settings.ts';
import type { StoredCopy } from '../cluster/report.ts';
import { isAssigned, mayDeleteShard, type ShardId } from '../cluster/routing.ts';
import { shardOf } from '../cluster/shard-changes.ts';
import { type ClusterState, type IndexMetadata, settingsOf } from '../cluster/state.ts';
import { Repositories } from '../repository/repositories.ts';
import type { ShardCopy } from '../shard/copy.ts';
import type { TermStart } from '../shard/log/lineage.ts';
import type { Manifest } from '../shard/manifest.ts';
import { Serial } from '../shard/serial.ts';
import type { ShardStore } from '../shard/shard-store.ts';
import type { Snapshot } from '../shard/workers/pool.ts';
import type { Transport } from '../transport/transport.ts';
import { type CopyReport, type CopyReportsRequest, reportCopies } from './actions.ts';
import { CopyDirectories, keyOf, type ShardKey } from './copy-directories.ts';
import { type Assignment, HostedCopy } from './hosted-copy.ts';
import type { NodeServices } from './node-services.ts';
import { copyNotHere } from './refusals.ts';
import { handleReplicaActions, handleShardActions } from './shard-handlers.ts';

export interface LocalShardsOptions {
  readonly cluster: ClusterClient;
  readonly transport: Transport;
  readonly store: ShardStore;
  readonly disk: Disk;
  readonly clock: Clock;
  readonly logger: Logger;
  /** The node's data directory. */
  readonly directory: string;
  /** Without it, no repository is within reach. */
  readonly repositories?: Repositories;
}

export interface SearchableCopy {
  /** The caller releases it. */
  readonly snapshot: Snapshot;
  readonly index: IndexMetadata;
}

/** One moment of a shard. Its files stay until this is disposed, whatever is written or merged meanwhile. */
export interface FrozenShard extends Disposable {
  readonly copy: ShardCopy;
  readonly manifest: Manifest;
  readonly terms: readonly TermStart[];
}

/** A shard's directory on this node, and the copies that take turns in it. */
interface Slot {
  readonly steps: Serial;
  current?: HostedCopy;
  /** How many copies have closed here while a search still reads their files. */
  lingering: number;
  isDeleting?: boolean;
}

const FINAL_FLUSH_WAIT = 10_000;
const MASTERLESS_FLUSH_WAIT = 1_000;
/** Lets the deletions of many shards share one report of the room that they have made. */
const REPORT_DELAY = 50;

/** Keeps the copies on this node as the routing table has them, and serves the calls that are made of them. */
export class LocalShards {
  readonly #node: NodeServices;
  readonly #slots = new Map<string, Slot>();
  readonly #unsubscribe: () => void;
  #isStopped = false;
  #report: Timer | undefined;

  /** To be made before the cluster client starts. */
  constructor({ disk, directory, ...services }: LocalShardsOptions) {
    const { cluster, transport, clock, logger } = services;
    this.#node = {
      ...services,
      repositories: services.repositories ?? new Repositories([], {}, clock),
      directories: new CopyDirectories(disk, directory, logger),
      throttle: new Throttle(clock, () => recoveryBytesPerSecond.get(settingsOf(cluster.state))),
    };
    handleShardActions(this.#node, (id) => this.#find(id));
    handleReplicaActions(this.#node, (id) => this.#find(id));
    transport.handle(reportCopies, (request) => this.#reports(request));
    this.#unsubscribe = cluster.subscribe((state, previous) => this.#follow(state, previous));
  }

  storedCopies(): StoredCopy[] {
    return this.#node.directories.all().flatMap((directory) => {
      const { uuid, shard, stamp } = directory;
      directory.bytes = this.#slots.get(keyOf(directory))?.current?.bytes ?? directory.bytes;
      return stamp ? [{ uuid, shard, bytes: directory.bytes, ...stamp }] : [];
    });
  }

  /** Fails with `shard_not_found_exception` unless a copy here may be searched. */
  acquire(shardId: ShardId): SearchableCopy {
    const hosted = this.#find(shardId);
    if (hosted.index.state === 'close') throw indexClosed(hosted.index);
    return { snapshot: hosted.searchable().snapshot(), index: hosted.index };
  }

  /** Of a primary on this node, even a closed one: every write that was acknowledged before the call. */
  async freeze(shardId: ShardId): Promise<FrozenShard> {
    const hosted = this.#find(shardId);
    await (await hosted.asPrimary()).refresh();
    const copy = hosted.searchable();
    const view = copy.snapshot();
    const { manifest } = view;
    const terms = copy.lineage().terms.filter(({ firstSeqNo }) => firstSeqNo <= manifest.seqNo);
    return { copy, manifest, terms, [Symbol.dispose]: () => view.release() };
  }

  /** Flushes and closes every copy. The cluster client should stop only afterwards. */
  async stop(): Promise<void> {
    const flushed = new AbortController();
    const flushes = Promise.all(this.#copies().map((hosted) => hosted.flushQuietly()));
    void flushes.then(() => flushed.abort());
    const { clock, cluster } = this.#node;
    const deadline = clock.elapsed() + FINAL_FLUSH_WAIT;
    // When the whole cluster stops, a flush may be waiting for a replica that no master is left to remove.
    do await sleep(clock, MASTERLESS_FLUSH_WAIT, flushed.signal);
    while (!flushed.signal.aborted && cluster.hasMaster && clock.elapsed() < deadline);
    this.#isStopped = true;
    this.#unsubscribe();
    this.#report?.cancel();
    for (const hosted of this.#copies()) void hosted.close();
    await Promise.all(this.#slots.values().map(({ steps }) => steps.run(() => {})));
  }

  #copies(): HostedCopy[] {
    return [...this.#slots.values()].flatMap(({ current }) => current ?? []);
  }

  #find(shardId: ShardId): HostedCopy {
    const hosted = this.#slots.get(keyOf(shardId))?.current;
    if (!hosted) throw copyNotHere(shardId);
    return hosted;
  }

  #slot(key: ShardKey): Slot {
    return this.#slots.getOrInsertComputed(keyOf(key), () => ({ steps: new Serial(), lingering: 0 }));
  }

  #reports({ uuids, segments = false }: CopyReportsRequest): CopyReport[] {
    const wanted = uuids && new Set(uuids);
    const copies = this.#copies().filter(({ shardId }) => wanted?.has(shardId.uuid) ?? true);
    return copies.map((hosted) => hosted.report(segments));
  }

  #follow(state: ClusterState, previous: ClusterState): void {
    for (const [name, { uuid, shards }] of previous.indices) {
      if (state.indices.get(name)?.uuid === uuid) continue;
      for (const shard of shards.keys()) this.#assign({ index: name, uuid, shard }, undefined);
    }
    for (const [name, index] of state.indices) {
      if (index === previous.indices.get(name) && state.routing.get(name) === previous.routing.get(name)) continue;
      for (const number of index.shards.keys()) {
        const shardId = { index: name, uuid: index.uuid, shard: number };
        const shard = shardOf(state, shardId);
        const routing = shard?.copies.filter(isAssigned).find(({ node }) => node === this.#node.cluster.node.id);
        this.#assign(shardId, shard && routing && { index, shard, routing });
      }
    }
    for (const directory of this.#node.directories.all()) void this.#deleteIfUnneeded(directory);
  }

  #assign(shardId: ShardId, assignment: Assignment | undefined): void {
    const slot = assignment ? this.#slot(shardId) : this.#slots.get(keyOf(shardId));
    if (!slot) return;
    if (assignment && slot.current?.continuesAs(assignment)) {
      slot.current.update(assignment);
      return;
    }
    if (slot.current) void this.#retire(slot, slot.current);
    slot.current = assignment && new HostedCopy(this.#node, shardId, assignment, slot.steps);
  }

  async #retire(slot: Slot, hosted: HostedCopy): Promise<void> {
    slot.lingering++;
    await hosted.close();
    await hosted.copy?.released;
    slot.lingering--;
    void this.#deleteIfUnneeded(hosted.shardId);
  }

  async #deleteIfUnneeded(key: ShardKey): Promise<void> {
    const { cluster, directories, clock, logger } = this.#node;
    if (!this.#isUnneeded(key)) return;
    const slot = this.#slot(key);
    if (slot.isDeleting) return;
    slot.isDeleting = true;
    try {
      await slot.steps.run(() => (this.#isUnneeded(key) ? directories.remove(key) : undefined));
      if (cluster.state.tombstones.has(key.uuid)) this.#slots.delete(keyOf(key));
    } catch (err) {
      logger.warn({ err, uuid: key.uuid, shard: key.shard }, 'could not delete a copy');
    }
    slot.isDeleting = false;
    this.#report?.cancel();
    if (!this.#isStopped) this.#report = clock.after(REPORT_DELAY, () => cluster.sendReport());
  }

  /** A shard that has moved away keeps its files for the searches that still read them; a deleted index does not. */
  #isUnneeded({ uuid, shard }: ShardKey): boolean {
    const { state, node } = this.#node.cluster;
    const slot = this.#slots.get(keyOf({ uuid, shard }));
    if (this.#isStopped || slot?.current) return false;
    if (state.tombstones.has(uuid)) return true;
    const index = state.indices.values().find((metadata) => metadata.uuid === uuid);
    return !!index && !slot?.lingering && mayDeleteShard(state, { index: index.name, uuid, shard }, node.id);
  }
}
