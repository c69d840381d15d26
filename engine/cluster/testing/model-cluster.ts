import { allocate } from '../allocation/allocate.ts';
import { apply } from '../commands.ts';
import { withNode, withoutNode } from '../membership.ts';
import { emptyState, FORMAT_VERSION, TIERS, unstartedShards, withIndex } from '../state.ts';

export const GB = 2 ** 30;

export function nodeOf(id, overrides = {}) {
  const addresses = { address: `${id}:9300`, httpAddress: `${id}:9200` };
  const rest = { processId: 1, attributes: {}, tiers: TIERS, formatVersion: FORMAT_VERSION };
  return { id, incarnation: 'first', name: id, ...addresses, ...rest, ...overrides };
}

export function indexOf(name, shards, replicas, settings = {}) {
  return {
    name,
    uuid: `${name}-uuid`,
    state: 'open',
    settings: { 'index.number_of_replicas': String(replicas), ...settings },
    settingsVersion: 1,
    mapping: {},
    mappingVersion: 1,
    aliases: new Map(),
    routingShards: shards,
    shards: unstartedShards(shards),
  };
}

/** The allocator and the commands, with nodes that do at once whatever the routing table says. */
export class ModelCluster {
  state = emptyState('model', 'model-id');
  reports = new Map();
  now = 0;
  /** How many moves have been completed. */
  moves = 0;
  allocation;
  /** Called with each state that the allocator returns. */
  observe = (_state) => {};
  #ids = 0;

  constructor(...nodes) {
    for (const node of nodes) this.join(node);
  }

  get context() {
    return { now: this.now, reports: this.reports, newId: () => `id${this.#ids++}` };
  }

  join(id, overrides = {}, copies = []) {
    this.reports.set(id, { copies, disk: { totalBytes: 100 * GB, availableBytes: 90 * GB } });
    this.state = withNode(this.state, nodeOf(id, overrides), this.now);
    return this;
  }

  /** Returns what the node has on its disk. */
  leave(id) {
    const stored = this.storedOn(id);
    this.reports.delete(id);
    this.state = withoutNode(this.state, id, 'it was stopped', this.now);
    return stored;
  }

  storedOn(id, bytes = 0) {
    const copies = this.copies().filter(({ node }) => node === id);
    return copies.map(({ shardId: { uuid, shard }, id }) => ({ uuid, shard, copyId: id, bytes }));
  }

  fillDisk(id, usedGigabytes) {
    const disk = { totalBytes: 100 * GB, availableBytes: (100 - usedGigabytes) * GB };
    this.reports.set(id, { copies: this.storedOn(id, GB), disk });
    return this;
  }

  create(...args) {
    this.state = withIndex(this.state, indexOf(...args));
    return this;
  }

  configure(settings) {
    this.state = { ...this.state, persistentSettings: { ...this.state.persistentSettings, ...settings } };
    return this;
  }

  configureIndex(name, settings) {
    const index = this.state.indices.get(name);
    this.state = withIndex(this.state, { ...index, settings: { ...index.settings, ...settings } });
    return this;
  }

  submit(type, request) {
    const { state, result } = apply(this.state, { type, request }, this.context);
    this.state = state;
    return result;
  }

  pass() {
    this.allocation = allocate(this.state, this.context, this.allocation);
    this.state = this.allocation.state;
    this.observe(this.state);
    return this;
  }

  copies(name) {
    const routed = [...this.state.routing].filter(([index]) => name === undefined || index === name);
    return routed.flatMap(([index, { uuid, shards }]) =>
      shards.flatMap((copies, shard) => copies.map((copy) => ({ ...copy, shardId: { index, uuid, shard } }))),
    );
  }

  shard(name, number = 0) {
    return { ...this.state.indices.get(name).shards[number], copies: this.state.routing.get(name).shards[number] };
  }

  /** How many copies each node holds, in the order in which they joined. */
  counts(name) {
    const byNode = Map.groupBy(this.copies(name), ({ node }) => node);
    return [...this.state.nodes.keys()].map((id) => byNode.get(id)?.length ?? 0);
  }

  finish({ shardId, id: copyId, replaces }) {
    const { primaryTerm, copies } = this.shard(shardId.index, shardId.shard);
    this.submit('startCopy', { shardId, primaryTerm, copyId });
    if (replaces === copies[0].id) this.submit('handOverPrimary', { shardId, primaryTerm, copyId });
    if (replaces) this.moves++;
  }

  recovering() {
    return this.copies().filter(({ state }) => state === 'initializing');
  }

  /** Runs until nothing is left to do at this time. */
  settle() {
    for (let round = 0; round < 2000; round++) {
      const recovering = this.pass().recovering();
      if (recovering.length === 0) return this;
      for (const copy of recovering) this.finish(copy);
    }
    throw new Error('the allocator does not come to rest');
  }
}
