// Times passes of the allocator over a cluster of 200 nodes and 20,000 shard copies.
import { type Allocation, allocate } from '../engine/cluster/allocation/allocate.ts';
import { diffStates } from '../engine/cluster/diff.ts';
import { clusterHealth } from '../engine/cluster/health.ts';
import { withNode, withoutNode } from '../engine/cluster/membership.ts';
import type { NodeReport } from '../engine/cluster/report.ts';
import { handOver, type Shard, shardsOf, start, withShards } from '../engine/cluster/shard-changes.ts';
import {
  type ClusterState,
  emptyState,
  FORMAT_VERSION,
  TIERS,
  unstartedShards,
  withIndex,
} from '../engine/cluster/state.ts';

const NODES = 200;
const SHARDS = 10;
const ROUNDS = 9;

const reports = new Map<string, NodeReport>();
let ids = 0;
const context = { now: 0, reports, newId: () => `copy-${ids++}` };

function addNode(state: ClusterState, number: number): ClusterState {
  const id = `node-${number}`;
  reports.set(id, { copies: [], disk: { totalBytes: 2 ** 40, availableBytes: 2 ** 39 } });
  const identity = { id, incarnation: id, name: id, address: id, httpAddress: id, processId: number };
  const attributes = { zone: `zone-${number % 4}` };
  return withNode(state, { ...identity, attributes, tiers: TIERS, formatVersion: FORMAT_VERSION }, 0);
}

function addIndex(state: ClusterState, name: string): ClusterState {
  const settings = { 'index.number_of_replicas': '1', 'index.unassigned.node_left.delayed_timeout': '0' };
  const metadata = { settings, settingsVersion: 1, mapping: {}, mappingVersion: 1, aliases: new Map() };
  const shards = unstartedShards(SHARDS);
  return withIndex(state, { name, uuid: name, state: 'open', ...metadata, routingShards: SHARDS, shards });
}

function emptyCluster(copies: number, settings: ClusterState['persistentSettings'] = {}): ClusterState {
  const persistentSettings = { 'cluster.routing.allocation.awareness.attributes': 'zone', ...settings };
  let state: ClusterState = { ...emptyState('bench', 'bench'), persistentSettings };
  for (let number = 0; number < NODES; number++) state = addNode(state, number);
  for (let number = 0; number < copies / SHARDS / 2; number++) state = addIndex(state, `index-${number}`);
  return state;
}

function recover(shard: Shard): Shard {
  let next = shard;
  for (const copy of shard.copies) if (copy.state === 'initializing') next = start(next, copy);
  const target = next.copies.find((copy) => copy.replaces !== undefined);
  return target?.state === 'started' ? handOver(next, target, 0) : next;
}

function finishRecoveries(state: ClusterState): ClusterState {
  const shards = [...state.indices.values()].map((index): [string, Shard[]] => {
    const routing = state.routing.get(index.name);
    return [index.name, routing ? shardsOf(index, routing).map(recover) : []];
  });
  return withShards(state, new Map(shards));
}

function settle(state: ClusterState, previous?: Allocation): Allocation {
  for (let allocation = allocate(state, context, previous); ; ) {
    const recovered = finishRecoveries(allocation.state);
    if (recovered === allocation.state) return allocation;
    allocation = allocate(recovered, context, allocation);
  }
}

/** A pass, and the diff that publishes it. */
function measure(what: string, state: ClusterState, previous?: Allocation): void {
  const times = Array.from({ length: ROUNDS }, () => {
    const started = performance.now();
    diffStates(previous?.state ?? state, allocate(state, context, previous).state);
    return performance.now() - started;
  }).sort((a, b) => a - b);
  const [median, worst] = [times[ROUNDS >> 1], times[ROUNDS - 1]].map((time) => time.toFixed(2).padStart(8));
  console.log(`${what.padEnd(52)} median ${median} ms   worst ${worst} ms`);
}

const fresh = emptyCluster(20_000, { 'cluster.routing.allocation.node_concurrent_recoveries': '1000' });
measure('place 10,000 primaries', fresh);
measure('place 10,000 replicas', finishRecoveries(allocate(fresh, context).state));
const full = settle({ ...settle(fresh).state, persistentSettings: emptyCluster(0).persistentSettings });
const { status, active } = clusterHealth(full.state);
if (status !== 'green' || active !== 20_000) throw new Error(`the cluster is ${status}, with ${active} active copies`);
measure('check 20,000 copies at rest, from scratch', full.state);
measure('a node leaves', withoutNode(full.state, 'node-0', 'benchmark', 0), full);
measure('a node joins', addNode(full.state, NODES), full);

for (const cluster of [settle(emptyCluster(200)), full]) {
  const copies = clusterHealth(cluster.state).active.toLocaleString('en');
  measure(`create one index beside ${copies} copies`, addIndex(cluster.state, 'new'), cluster);
  const [index] = cluster.state.indices.values();
  measure(
    `change one mapping beside ${copies} copies`,
    withIndex(cluster.state, { ...index, mappingVersion: 2 }),
    cluster,
  );
}
