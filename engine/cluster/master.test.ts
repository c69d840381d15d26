import { expect, test } from 'vitest';
import { silentLogger as logger } from '../base/logger.ts';
import { MemoryDisk } from '../base/testing/memory-disk.ts';
import { SeededRandom } from '../base/testing/random.ts';
import { SimulatedClock } from '../base/testing/simulated-clock.ts';
import { ClusterClient } from './client.ts';
import { FileStateStore } from './file-state-store.ts';
import { inProcessLink } from './link.ts';
import { Master } from './master.ts';
import { readNodeStamp } from './node-stamp.ts';
import { nodeOf } from './testing/model-cluster.ts';

const create = (name) => ({ name, definition: { settings: {}, mappings: {}, aliases: new Map() } });

/** A master and nodes in one process, on links whose messages to or from a node can be made to vanish. */
class Rig {
  clock = new SimulatedClock();
  disk = new MemoryDisk();
  random = new SeededRandom(1);
  store = new FileStateStore(this.disk, '/master');
  deaf = new Set();
  mute = new Set();
  master;

  async startMaster(options = {}) {
    const newId = () => this.random.id();
    this.master = new Master({ clusterName: 'rig', store: this.store, clock: this.clock, newId, logger, ...options });
    await this.clock.run(this.master.start());
    return this.master;
  }

  client(id, { clusterName = 'rig', ...node } = {}) {
    const connect = (listener) => {
      const unlessDeaf = (deliver) => (news) => this.deaf.has(id) || deliver(news);
      const dial = inProcessLink((link) => this.master.accept(link));
      const link = dial({ message: unlessDeaf(listener.message), closed: unlessDeaf(listener.closed) });
      return {
        send: (message) => this.mute.has(id) || link.send(message),
        close: () => this.mute.has(id) || link.close(),
      };
    };
    const stamp = readNodeStamp(this.disk, `/${id}`, () => id);
    const report = () => ({ copies: [], disk: { totalBytes: 100, availableBytes: 90 } });
    return new ClusterClient({
      node: nodeOf(id, node),
      clusterName,
      stamp,
      connect,
      report,
      clock: this.clock,
      logger,
    });
  }

  async join(id, options) {
    const client = this.client(id, options);
    await this.clock.run(client.start(), 10_000);
    return client;
  }

  get nodes() {
    return [...this.master.state.nodes.keys()];
  }
}

async function rigOf(...ids) {
  const rig = new Rig();
  await rig.startMaster();
  const clients = {};
  for (const id of ids) clients[id] = await rig.join(id);
  return { rig, clock: rig.clock, ...clients };
}

test('an acknowledged command shows on every node, and what it left alone keeps its identity', async () => {
  const { clock, a, b } = await rigOf('a', 'b');
  await clock.run(a.submit('createIndex', create('constructor')));
  const before = b.state;
  expect(await clock.run(a.submit('createIndex', create('two'), { ackTimeout: 1000 }))).toMatchObject({
    acknowledged: true,
  });
  expect([...b.state.routing.keys()]).toEqual(['constructor', 'two']);
  expect(b.state.indices.get('constructor')).toBe(before.indices.get('constructor'));
  expect(b.state.nodes).toBe(before.nodes);
});

test('a node that does not apply a change in time leaves it unacknowledged', async () => {
  const { rig, clock, a } = await rigOf('a', 'b');
  rig.deaf.add('b');
  const { acknowledged } = await clock.run(a.submit('createIndex', create('logs'), { ackTimeout: 1000 }));
  expect(acknowledged).toBe(false);
  expect(a.state.indices.has('logs')).toBe(true);
});

test('commands that arrive together share a commit, and one that fails spoils no other', async () => {
  const { clock, a } = await rigOf('a');
  const { version } = a.state;
  const outcomes = await clock.run(
    Promise.allSettled(['x', 'x', 'y'].map((name) => a.submit('createIndex', create(name)))),
  );
  expect(outcomes.map(({ reason }) => reason?.type)).toEqual([
    undefined,
    'resource_already_exists_exception',
    undefined,
  ]);
  expect(a.state.version).toBe(version + 1);
});

test('a command whose answer was lost applies once, even across a change of master', async () => {
  const { rig, clock, a } = await rigOf('a');
  rig.deaf.add('a');
  const submitted = a.submit('createIndex', create('logs'));
  await clock.until(() => rig.master.state.indices.has('logs'));
  const { uuid } = rig.master.state.indices.get('logs');
  await rig.master.stop();
  await rig.startMaster();
  rig.deaf.clear();
  await clock.run(submitted);
  expect(a.state.indices.get('logs').uuid).toBe(uuid);
});

test('with no master, a node keeps its state, and a command waits and then fails with 503', async () => {
  const { rig, clock, a } = await rigOf('a');
  await rig.master.stop();
  const started = clock.elapsed();
  await expect(clock.run(a.submit('createIndex', create('logs'), { masterTimeout: 2000 }))).rejects.toMatchObject({
    type: 'master_not_discovered_exception',
    status: 503,
  });
  expect(clock.elapsed() - started).toBe(2000);
  expect(a.state.nodes.has('a')).toBe(true);
});

test('a broken link loses a node at once, and a silent one after missed heartbeats', async () => {
  const { rig, clock, b } = await rigOf('a', 'b', 'c');
  b.stop();
  rig.mute.add('c');
  await clock.advance(1);
  expect(rig.nodes).toEqual(['a', 'c']);
  await clock.until(() => rig.nodes.length === 1, 6000);
  rig.mute.clear();
  await clock.until(() => rig.nodes.length === 2, 6000);
});

test('a node that gives up on a silent master and dials again is not taken for lost', async () => {
  const { rig, clock, a } = await rigOf('a');
  const { version } = rig.master.state;
  rig.deaf.add('a');
  await clock.until(() => !a.hasMaster);
  rig.deaf.clear();
  await clock.advance(10_000);
  expect(a.hasMaster).toBe(true);
  expect(rig.master.state.version).toBe(version);
});

test('a restarted master gives nodes time to rejoin', async () => {
  const { rig, clock, a, b } = await rigOf('a', 'b');
  await rig.master.stop();
  b.stop();
  await rig.startMaster({ store: new FileStateStore(rig.disk, '/master') });
  await clock.advance(9000);
  expect(a.state.epoch).toBe(2);
  expect(rig.nodes).toEqual(['a', 'b']);
  await clock.advance(2000);
  expect(rig.nodes).toEqual(['a']);
});

test('a deposed master commits nothing, and its nodes take their commands to the new one', async () => {
  const { rig, clock, a } = await rigOf('a');
  const deposed = rig.master;
  await rig.startMaster();
  await clock.run(a.submit('createIndex', create('logs')));
  expect(deposed.state.indices.size).toBe(0);
  expect(a.state).toMatchObject({ epoch: 2, indices: { size: 1 } });
});

test('nothing is published until it is stored, and a commit whose outcome was lost is found again', async () => {
  const { rig, clock, a } = await rigOf('a');
  const commit = rig.store.commit.bind(rig.store);
  rig.store.commit = () => Promise.reject(new Error('no space left'));
  const submitted = a.submit('createIndex', create('logs'));
  await clock.advance(2000);
  expect(a.state.indices.size).toBe(0);
  rig.store.commit = async (previous, next) => {
    rig.store.commit = commit;
    await commit(previous, next);
    throw new Error('the reply was lost');
  };
  await clock.run(submitted);
  expect(a.state).toMatchObject({ epoch: 1, indices: { size: 1 } });
});

test('a node of another cluster is refused, by name or by the stamp on its data', async () => {
  const { rig, a } = await rigOf('a');
  await expect(rig.join('b', { clusterName: 'other' })).rejects.toThrow(/cluster name is \[other\]/);
  a.stop();
  await rig.master.stop();
  await rig.startMaster({ store: new FileStateStore(rig.disk, '/another-master') });
  await expect(rig.join('a')).rejects.toThrow(/data directory belongs to cluster/);
  expect(rig.nodes).toEqual([]);
});

test('a second process with the id of a live node stays out until that one is gone', async () => {
  const { rig, clock, a } = await rigOf('a');
  const twin = rig.client('a', { incarnation: 'second' });
  const joined = twin.start();
  await clock.advance(10_000);
  expect([a.hasMaster, twin.hasMaster]).toEqual([true, false]);
  a.stop();
  await clock.run(joined, 1000);
  expect(rig.master.state.nodes.get('a').incarnation).toBe('second');
});

test('a cluster at rest commits nothing, and leaves no timer behind when it stops', async () => {
  const { rig, clock, a } = await rigOf('a');
  const { version } = rig.master.state;
  await clock.advance(60_000);
  expect(rig.master.state.version).toBe(version);
  a.stop();
  await rig.master.stop();
  expect(clock.pendingTimers).toBe(0);
});
