import fc from 'fast-check';
import { expect, test } from 'vitest';
import { applyDiff, diffStates } from '../diff.ts';
import { clusterHealth } from '../health.ts';
import { isActive, isAssigned, withoutTargets } from '../routing.ts';
import { type ClusterState, withoutIndex } from '../state.ts';
import { decodeState, encodeState } from '../state-codec.ts';
import { ModelCluster } from '../testing/model-cluster.ts';
import { allocate } from './allocate.ts';

const NO_DELAY = { 'index.unassigned.node_left.delayed_timeout': '0' };
const INDEX_LIMIT = 'index.routing.allocation.total_shards_per_node';
const between = (min, max) => fc.integer({ min, max });
const shapes = fc.array(fc.tuple(between(1, 8), between(0, 2)), { minLength: 1, maxLength: 8 });
const gap = (counts) => Math.max(...counts) - Math.min(...counts);

function clusterOf(nodes, indices) {
  const cluster = new ModelCluster(...Array.from({ length: nodes }, (_, number) => `n${number}`));
  for (const [number, [shards, replicas]] of indices.entries()) {
    cluster.create(`i${number}`, shards, replicas, NO_DELAY).settle();
  }
  cluster.moves = 0;
  return cluster;
}

function expectEven(cluster) {
  expect(gap(cluster.counts())).toBeLessThanOrEqual(1);
  for (const name of cluster.state.indices.keys()) expect(gap(cluster.counts(name))).toBeLessThanOrEqual(1);
}

function checkInvariants(state) {
  for (const [name, { shards }] of state.routing) {
    const index = state.indices.get(name);
    for (const [number, copies] of shards.entries()) {
      const assigned = copies.filter(isAssigned);
      const holds = {
        primaryFirst: copies.every(({ primary }, position) => primary === (position === 0)),
        oneANode: new Set(assigned.map(({ node }) => node)).size === assigned.length,
        onLiveNodes: assigned.every(({ node }) => state.nodes.has(node)),
        activeInSync: copies.filter(isActive).every(({ id }) => index.shards[number].inSync.includes(id)),
        replicasAfterPrimary: isActive(copies[0]) || !copies.slice(1).some(isAssigned),
        asManyAsAsked: withoutTargets(copies).length === 1 + Number(index.settings['index.number_of_replicas']),
        movesPaired: copies.filter((c) => c.state === 'relocating').length === copies.filter((c) => c.replaces).length,
      };
      for (const [rule, held] of Object.entries(holds))
        if (!held) throw new Error(`${rule}: ${JSON.stringify(copies)}`);
    }
  }
}

test('new nodes get their share in close to the fewest moves', () => {
  const property = fc.property(between(3, 6), between(1, 3), shapes, (nodes, added, indices) => {
    const cluster = clusterOf(nodes, indices);
    expectEven(cluster);
    // No plan can do with less than it takes to bring every old node down to, and every new one up to, its share.
    const fewest = (counts) => {
      const share = counts.reduce((sum, count) => sum + count) / (nodes + added);
      const surplus = counts.reduce((sum, count) => sum + Math.max(count - Math.ceil(share), 0), 0);
      return Math.max(surplus, added * Math.floor(share));
    };
    const byIndex = [...cluster.state.indices.keys()].reduce((sum, name) => sum + fewest(cluster.counts(name)), 0);
    const bound = Math.max(fewest(cluster.counts()), byIndex);
    for (let number = 0; number < added; number++) cluster.join(`new${number}`);
    cluster.observe = (state) => expect(clusterHealth(state).relocating).toBeLessThanOrEqual(2);
    expectEven(cluster.settle());
    expect(cluster.moves).toBeLessThanOrEqual(Math.ceil(bound * 1.25) + 2);
  });
  fc.assert(property, { numRuns: 100, seed: 1 });
});

test("a lost node's copies are rebuilt evenly, with few other moves", () => {
  const replicated = shapes.map((indices) => indices.map(([shards, replicas]) => [shards, Math.max(replicas, 1)]));
  const property = fc.property(between(4, 7), replicated, (nodes, indices) => {
    const cluster = clusterOf(nodes, indices);
    const lost = cluster.leave('n0').length;
    expect(clusterHealth(cluster.settle().state).status).toBe('green');
    expectEven(cluster);
    expect(cluster.moves).toBeLessThanOrEqual(Math.ceil(lost / 3) + 1);
  });
  fc.assert(property, { numRuns: 100, seed: 1 });
});

test('no limit is ever passed, and zones are respected', () => {
  const limited = fc.array(fc.tuple(between(1, 6), between(0, 2), between(1, 3)), { minLength: 1, maxLength: 5 });
  const property = fc.property(between(2, 7), between(2, 10), limited, (nodes, nodeLimit, indices) => {
    const cluster = new ModelCluster().configure({
      'cluster.routing.allocation.total_shards_per_node': String(nodeLimit),
      'cluster.routing.allocation.awareness.attributes': 'zone',
    });
    const join = (number) => cluster.join(`${number}`, { attributes: { zone: `z${number % 2}` } });
    const most = (copies, group) => {
      const staying = copies.filter(({ state }) => state === 'started' || state === 'initializing');
      return Math.max(0, ...[...Map.groupBy(staying, group).values()].map(({ length }) => length));
    };
    cluster.observe = (state) => {
      expect(most(cluster.copies(), ({ node }) => node)).toBeLessThanOrEqual(nodeLimit);
      for (const [name, { shards }] of state.routing) {
        const [, replicas, limit] = indices[name];
        expect(most(shards.flat(), ({ node }) => node)).toBeLessThanOrEqual(limit);
        const inOneZone = Math.max(...shards.map((copies) => most(copies, ({ node }) => node % 2)));
        expect(inOneZone).toBeLessThanOrEqual(Math.ceil((replicas + 1) / 2));
      }
    };
    for (let number = 0; number < nodes; number++) join(number);
    for (const [name, [shards, replicas, limit]] of indices.entries()) {
      cluster.create(String(name), shards, replicas, { [INDEX_LIMIT]: String(limit) });
    }
    cluster.settle();
    join(nodes).settle();
  });
  fc.assert(property, { numRuns: 100 });
});

const EVENTS = {
  join: (cluster, n, disks) => cluster.join(`n${n % 6}`, { attributes: { zone: `z${n % 3}` } }, disks.get(`n${n % 6}`)),
  leave: (cluster, n, disks) =>
    cluster.state.nodes.has(`n${n % 6}`) && disks.set(`n${n % 6}`, cluster.leave(`n${n % 6}`)),
  create: (cluster, n) => cluster.state.indices.has(`i${n % 4}`) || cluster.create(`i${n % 4}`, 1 + (n % 5), n % 3),
  remove(cluster, n) {
    const index = cluster.state.indices.get(`i${n % 4}`);
    if (index) cluster.state = withoutIndex(cluster.state, index, cluster.now);
  },
  configureIndex(cluster, n) {
    const settings = { 'index.number_of_replicas': String(n % 3), [INDEX_LIMIT]: String((n % 5) - 1) };
    if (cluster.state.indices.has(`i${n % 4}`)) cluster.configureIndex(`i${n % 4}`, settings);
  },
  exclude: (cluster, n) => cluster.configure({ 'cluster.routing.allocation.exclude._name': `n${n % 9}` }),
  limit: (cluster, n) => cluster.configure({ 'cluster.routing.allocation.total_shards_per_node': String((n % 9) - 1) }),
  zones: (cluster, n) => cluster.configure({ 'cluster.routing.allocation.awareness.attributes': n % 2 ? 'zone' : '' }),
  finish(cluster, n) {
    const recovering = cluster.recovering();
    if (recovering.length > 0) cluster.finish(recovering[n % recovering.length]);
  },
  fail(cluster, n) {
    const assigned = cluster.copies().filter(isAssigned);
    const copy = assigned[n % assigned.length];
    if (copy) cluster.submit('failCopy', { shardId: copy.shardId, copyId: copy.id, reason: 'injected' });
  },
  settle: (cluster) => cluster.settle(),
  wait(cluster, n) {
    cluster.now += n * 100;
  },
};

const histories = fc.array(fc.tuple(fc.constantFrom(...Object.keys(EVENTS)), between(0, 719)), {
  maxLength: 60,
  size: 'max',
});

function replay(history, observe) {
  const cluster = new ModelCluster();
  const disks = new Map();
  cluster.observe = observe;
  for (const number of [0, 1, 2]) EVENTS.join(cluster, number, disks);
  for (const [event, number] of history) {
    EVENTS[event](cluster, number, disks);
    cluster.pass();
  }
  return cluster;
}

test('after any history the invariants hold, and the allocator rests where a pass from scratch would', () => {
  const property = fc.property(histories, (history) => {
    const cluster = replay(history, checkInvariants);
    cluster.now += 3_600_000;
    cluster.settle();
    expect(allocate(cluster.state, cluster.context).state.routing).toEqual(cluster.state.routing);
  });
  fc.assert(property, { numRuns: 1000 });
});

test('a node that follows the diffs, and a master that reads the stored bytes, have the same state', () => {
  const property = fc.property(histories, (history) => {
    let sent: ClusterState | undefined;
    let received: ClusterState | undefined;
    replay(history, (state) => {
      const next = { ...state, version: (sent?.version ?? 0) + 1 };
      received = applyDiff(received, structuredClone(diffStates(sent, next)));
      sent = next;
    });
    expect(received).toEqual(sent);
    if (sent) expect(decodeState(encodeState(sent))).toEqual(sent);
  });
  fc.assert(property, { numRuns: 30 });
});
