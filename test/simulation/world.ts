import { sleep } from '../../engine/base/clock.ts';
import { reasonOf } from '../../engine/base/errors.ts';
import type { Logger } from '../../engine/base/logger.ts';
import { SeededRandom } from '../../engine/base/testing/random.ts';
import { SimulatedClock } from '../../engine/base/testing/simulated-clock.ts';
import type { Link, LinkListener, MasterMessage, NodeMessage } from '../../engine/cluster/link.ts';
import { Master } from '../../engine/cluster/master.ts';
import { selectIndices } from '../../engine/cluster/metadata/resolve.ts';
import type { SettingChanges } from '../../engine/cluster/metadata/settings-json.ts';
import type { ShardId } from '../../engine/cluster/routing.ts';
import { type Shard, shardOf } from '../../engine/cluster/shard-changes.ts';
import type { ClusterState } from '../../engine/cluster/state.ts';
import type { StateStore } from '../../engine/cluster/state-store.ts';
import { Machine, type OpenCopy } from './machine.ts';
import { Network } from './network.ts';
import { SimulatedProcess } from './process.ts';

export const CLUSTER_NAME = 'simulated';
export const INDEX = 'docs';
export const MASTER = 'master';

/** A cluster with one index, whose time, disks, network and randomness all follow from a seed. */
export class World {
  readonly clock = new SimulatedClock();
  readonly random: SeededRandom;
  readonly network: Network;
  readonly machines: Machine[] = [];
  /** What happened, to read when a seed fails. */
  readonly journal: string[] = [];
  /** What running processes logged as warnings and errors. */
  readonly complaints: { readonly message: string; readonly err: unknown }[] = [];
  /** What the store holds, which no process may know yet. */
  state!: ClusterState;
  master!: Master;
  masterProcess!: SimulatedProcess;
  onCommit: (state: ClusterState, previous: ClusterState | undefined) => void = () => {};
  readonly openListeners: ((copy: OpenCopy) => void)[] = [];

  constructor(seed: number) {
    this.random = new SeededRandom(seed);
    this.network = new Network(this.clock, this.random.fork());
  }

  /** Resolves when all copies of the index have started. */
  async start(machines: number, settings: SettingChanges): Promise<void> {
    await this.clock.run(this.startMaster());
    for (let count = 0; count < machines; count++) this.addMachine();
    await this.clock.until(() => this.state.nodes.size === machines);
    await this.clock.run(
      this.master.submit('createIndex', { name: INDEX, definition: { settings, aliases: new Map() } }),
    );
    await this.settle();
  }

  addMachine(): Machine {
    const machine = new Machine(`node-${this.machines.length}`, this);
    this.machines.push(machine);
    return machine;
  }

  /** The nodes dial the new master from now on. An earlier one that still runs keeps the links that it has. */
  startMaster(): Promise<void> {
    const clock = new SimulatedProcess(MASTER, this.clock);
    const random = this.random.fork();
    const store = this.#storeFor(clock, random);
    const logger = this.loggerOf(clock);
    const onDeposed = (): void => {
      if (this.masterProcess === clock) void this.startMaster();
    };
    this.masterProcess = clock;
    this.master = new Master({ clusterName: CLUSTER_NAME, store, clock, newId: () => random.id(), logger, onDeposed });
    return this.master.start();
  }

  connect(node: SimulatedProcess, listener: LinkListener<MasterMessage>): Link<NodeMessage> {
    const { master } = this;
    return this.network.link(node, listener, this.masterProcess, (link) => master.accept(link));
  }

  /** Lets time pass until every copy has started, none moves, and each running node knows it. */
  settle(limit = 300_000): Promise<void> {
    const isInformed = ({ process, node }: Machine): boolean =>
      !process.isAlive || node.cluster.state.version === this.state.version;
    const isStarted = ({ copies }: Shard): boolean => copies.every(({ state }) => state === 'started');
    return this.clock.until(() => this.shards().every(isStarted) && this.machines.every(isInformed), limit);
  }

  shardId(shard: number): ShardId {
    return { index: INDEX, uuid: this.state.indices.get(INDEX)?.uuid ?? '', shard };
  }

  shards(state = this.state): Shard[] {
    return state.indices.get(INDEX)?.shards.flatMap((_, shard) => shardOf(state, this.shardId(shard)) ?? []) ?? [];
  }

  openCopies(): OpenCopy[] {
    return this.machines.flatMap(({ copies }) => [...copies]);
  }

  /** In the routing table's order: the primary first. */
  copiesOf(shard: number): OpenCopy[] {
    const open = this.openCopies();
    return this.shards()[shard].copies.flatMap(({ id }) => open.filter((copy) => id !== undefined && copy.id === id));
  }

  changeSettings(changes: SettingChanges): Promise<unknown> {
    return this.master.submit('updateIndexSettings', { selection: selectIndices([INDEX]), changes });
  }

  throttleRecoveries(rate: string): Promise<unknown> {
    const transient = { 'indices.recovery.max_bytes_per_sec': rate };
    return this.master.submit('updateClusterSettings', { persistent: {}, transient });
  }

  move(shard: number, from: Machine, to: Machine): Promise<unknown> {
    const steps = [{ type: 'move', index: INDEX, shard, node: from.id, toNode: to.id } as const];
    return this.master.submit('reroute', { steps, retryFailed: false, dryRun: false, explain: false });
  }

  note(event: string): void {
    this.journal.push(`${this.clock.elapsed().toFixed(1).padStart(9)}  ${event}`);
  }

  loggerOf(process: SimulatedProcess): Logger {
    const log =
      (isComplaint: boolean): Logger['info'] =>
      ({ err, ...fields }, message) => {
        if (!process.isAlive) return;
        this.note(`${process.name}: ${message} ${JSON.stringify(fields)} ${err ? reasonOf(err) : ''}`);
        if (isComplaint) this.complaints.push({ message, err });
      };
    return { debug: () => {}, info: log(false), warn: log(true), error: log(true) };
  }

  /** A commit takes effect on its way, whether or not its master lives to hear of it. */
  #storeFor(process: SimulatedProcess, random: SeededRandom): StateStore {
    return {
      load: async () => {
        await sleep(process, random.integer(1, 10));
        return this.state;
      },
      commit: async (previous, next) => {
        await sleep(this.clock, random.integer(1, 20));
        const isCurrent = previous?.version === this.state?.version;
        if (isCurrent) this.#commit(next);
        await sleep(process, random.integer(1, 10));
        return isCurrent;
      },
    };
  }

  #commit(state: ClusterState): void {
    const previous: ClusterState | undefined = this.state;
    this.state = state;
    const before = previous ? this.shards(previous) : [];
    for (const [number, { primaryTerm, inSync, copies }] of this.shards().entries()) {
      if (copies === before[number]?.copies && inSync === before[number].inSync) continue;
      const placed = copies.map(({ id, node = '', state: stage }) =>
        id ? `${id.slice(0, 4)} ${stage} on ${state.nodes.get(node)?.name}` : stage,
      );
      const members = inSync.map((id) => id.slice(0, 4));
      this.note(
        `version ${state.version}: shard ${number} term ${primaryTerm}, in sync [${members}]: ${placed.join(', ')}`,
      );
    }
    this.onCommit(state, previous);
  }
}
