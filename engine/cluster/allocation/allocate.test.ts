import { describe, expect, test } from 'vitest';
import { clusterHealth } from '../health.ts';
import { mayDeleteShard } from '../routing.ts';
import { checkShardLimit } from '../shard-limit.ts';
import { withoutIndex } from '../state.ts';
import { ModelCluster } from '../testing/model-cluster.ts';
import { explainer } from './explain.ts';

const status = (cluster) => clusterHealth(cluster.state).status;
const nodesOf = (cluster, name) => cluster.copies(name).map(({ node }) => node);
const blocked = (cluster, name) => cluster.state.indices.get(name).settings['index.blocks.read_only_allow_delete'];

function objections(cluster, name) {
  const copy = cluster.shard(name).copies.find(({ state }) => state === 'unassigned');
  const { nodes } = explainer(cluster.state, cluster.reports, cluster.now)(cluster.state.indices.get(name), 0, copy);
  const names = ({ decisions }) => decisions.filter(({ verdict }) => verdict === 'no').map(({ decider }) => decider);
  return Object.fromEntries(nodes.map((opinion) => [opinion.node.id, names(opinion).join()]));
}

describe('placement', () => {
  test('a replica stays unassigned rather than share a node with its primary', () => {
    const cluster = new ModelCluster('a').create('logs', 1, 1).settle();
    expect(status(cluster)).toBe('yellow');
    expect(objections(cluster, 'logs')).toEqual({ a: 'same_shard' });
  });

  test('a new index is placed evenly, primaries too, with no move', () => {
    const cluster = new ModelCluster('a', 'b', 'c').create('logs', 3, 1).settle();
    expect(cluster.counts()).toEqual([2, 2, 2]);
    expect(new Set([0, 1, 2].map((shard) => cluster.shard('logs', shard).copies[0].node)).size).toBe(3);
    expect(cluster.moves).toBe(0);
  });

  test('a new index is yellow on its way, and red if no node may take it', () => {
    const cluster = new ModelCluster('a').create('logs', 1, 0).pass();
    expect(status(cluster)).toBe('yellow');
    cluster.create('nowhere', 1, 0, { 'index.routing.allocation.require._name': 'z' }).settle();
    expect(status(cluster)).toBe('red');
    expect(objections(cluster, 'nowhere')).toEqual({ a: 'filter' });
  });

  test('filters on attributes place copies, and move them when they change', () => {
    const cluster = new ModelCluster();
    for (const [id, rack] of Object.entries({ a: 'r1', b: 'r2', c: 'x3' })) cluster.join(id, { attributes: { rack } });
    cluster.create('logs', 4, 0, { 'index.routing.allocation.include.rack': 'r*' }).settle();
    expect(cluster.counts()).toEqual([2, 2, 0]);
    cluster.configure({ 'cluster.routing.allocation.exclude._name': 'a' }).settle();
    expect(cluster.counts()).toEqual([0, 4, 0]);
  });

  test('an index lives in its first tier that has nodes, evenly within it', () => {
    const cluster = new ModelCluster().join('hot', { tiers: ['data_hot'] });
    cluster.create('old', 4, 0, { 'index.routing.allocation.include._tier_preference': 'data_warm,data_hot' }).settle();
    expect(cluster.counts()).toEqual([4]);
    for (const id of ['w1', 'w2']) cluster.join(id, { tiers: ['data_warm'] });
    expect(cluster.settle().counts()).toEqual([0, 2, 2]);
    cluster.configure({ 'cluster.routing.allocation.exclude._name': 'w*' });
    expect(cluster.settle().counts()).toEqual([4, 0, 0]);
  });

  test('a node that is about to restart gives up the shards that have no other copy', () => {
    const cluster = new ModelCluster('a', 'b').create('sole', 2, 0).create('replicated', 1, 1).settle();
    cluster.configure({ 'cluster.routing.allocation.restarting_nodes': 'a' }).settle();
    expect([...cluster.counts('sole'), ...cluster.counts('replicated')]).toEqual([0, 2, 1, 1]);
  });

  test('the copies of a shard go to different zones, and a forced zone is waited for', () => {
    const cluster = new ModelCluster().configure({
      'cluster.routing.allocation.awareness.attributes': 'zone',
      'cluster.routing.allocation.awareness.force.zone.values': 'east,west',
    });
    for (const id of ['a', 'b']) cluster.join(id, { attributes: { zone: 'east' } });
    cluster.create('logs', 4, 1).settle();
    expect(clusterHealth(cluster.state).unassigned).toBe(4);
    cluster.join('c', { attributes: { zone: 'west' } }).settle();
    expect(cluster.counts()).toEqual([2, 2, 4]);
  });

  test('a copy moves aside when the only room for another is beside its own primary', () => {
    const cluster = new ModelCluster('a', 'b');
    cluster.create('logs', 2, 1, { 'index.routing.allocation.total_shards_per_node': '2' }).settle();
    cluster.configure({ 'cluster.routing.rebalance.enable': 'none' });
    cluster.configure({ 'cluster.routing.allocation.total_shards_per_node': '2' });
    cluster.join('c').create('more', 1, 1).settle();
    expect(status(cluster)).toBe('green');
    expect(cluster.counts()).toEqual([2, 2, 2]);
  });

  test('replicas follow the setting, and with auto-expansion the number of nodes', () => {
    const cluster = new ModelCluster('a', 'b', 'c').create('logs', 1, 2).settle();
    cluster.configureIndex('logs', { 'index.number_of_replicas': '0' }).settle();
    expect(cluster.shard('logs').inSync).toEqual([cluster.shard('logs').copies[0].id]);
    cluster.configureIndex('logs', { 'index.auto_expand_replicas': '0-all' }).join('d').settle();
    expect(cluster.counts()).toEqual([1, 1, 1, 1]);
  });

  test('an index that would overshard the cluster is refused', () => {
    const cluster = new ModelCluster('a', 'b').configure({ 'cluster.max_shards_per_node': '3' }).create('one', 2, 1);
    const before = cluster.state;
    expect(() => checkShardLimit(before, cluster.create('two', 1, 1).state)).not.toThrow();
    expect(() => checkShardLimit(before, cluster.create('two', 3, 0).state)).toThrow(/add \[3\] shards.*\[4\]\/\[6\]/);
  });
});

describe('failover', () => {
  test('an in-sync replica is promoted under a new term, and the lost copy is waited for', () => {
    const cluster = new ModelCluster('a', 'b', 'c').create('logs', 1, 1).settle();
    const [primary, replica] = cluster.shard('logs').copies;
    cluster.leave(primary.node);
    expect(cluster.settle().shard('logs')).toMatchObject({
      primaryTerm: 2,
      copies: [{ id: replica.id, primary: true }, { unassigned: { delayed: true } }],
    });
    expect(cluster.allocation.wakeAt).toBe(60_000);
    cluster.configure({ 'cluster.routing.allocation.node_left.delayed_timeout': '5m' }).settle();
    expect(cluster.allocation.wakeAt).toBe(300_000);
    cluster.now = 300_000;
    expect(status(cluster.settle())).toBe('green');
    expect(cluster.shard('logs').inSync).not.toContain(primary.id);
  });

  test('a node that comes back in time gets its own copies again, and nothing moves', () => {
    const cluster = new ModelCluster('a', 'b', 'c').create('logs', 9, 1).settle();
    const stored = cluster.leave('b');
    cluster.settle().join('b', { incarnation: 'second' }, stored).settle();
    expect(cluster.storedOn('b').map(({ shard }) => shard)).toEqual(stored.map(({ shard }) => shard));
    expect(cluster.moves).toBe(0);
  });

  test('a stale copy is never promoted, unless someone accepts the loss', () => {
    const cluster = new ModelCluster('a', 'b').create('logs', 1, 1).settle();
    const [{ shardId }, replica] = cluster.copies();
    const stale = cluster.leave('b');
    cluster.submit('removeFromInSync', { shardId, primaryTerm: 1, copyIds: [replica.id], reason: 'unreachable' });
    cluster.leave('a');
    expect(status(cluster.join('b', {}, stale).settle())).toBe('red');

    const step = { type: 'allocate_stale_primary', index: 'logs', shard: 0, node: 'b', acceptDataLoss: false };
    expect(() => cluster.submit('reroute', { steps: [step] })).toThrow(/accept_data_loss/);
    cluster.submit('reroute', { steps: [{ ...step, acceptDataLoss: true }] });
    expect(cluster.settle().shard('logs')).toMatchObject({ primaryTerm: 2, inSync: [replica.id] });
  });

  test('a wiped or corrupt copy is no primary, and a sound one starts under a new term', () => {
    const cluster = new ModelCluster('a').create('logs', 1, 0).settle();
    const [stored] = cluster.leave('a');
    expect(status(cluster.join('a').settle())).toBe('red');
    expect(status(cluster.join('a', {}, [{ ...stored, corruption: 'bad checksum' }]).settle())).toBe('red');
    expect(status(cluster.join('a', {}, [stored]).settle())).toBe('green');
    expect(cluster.shard('logs').primaryTerm).toBe(2);
  });

  test('a deposed primary can change nothing', () => {
    const cluster = new ModelCluster('a', 'b').create('logs', 1, 1).settle();
    const [{ shardId }, replica] = cluster.copies();
    cluster.leave('a');
    const request = { shardId, primaryTerm: 1, copyIds: [replica.id], copyId: replica.id, reason: '' };
    for (const type of ['removeFromInSync', 'startCopy', 'handOverPrimary']) {
      expect(() => cluster.submit(type, request)).toThrow(/deposed/);
    }
  });

  test('a failing copy is retried ever more slowly, and after the last retry only on request', () => {
    const cluster = new ModelCluster('a').create('logs', 1, 0);
    const attempts = [];
    while (cluster.now < Infinity) {
      const [copy] = cluster.pass().recovering();
      if (copy) cluster.submit('failCopy', { shardId: copy.shardId, copyId: copy.id, reason: 'no space' });
      if (copy) attempts.push(cluster.now);
      else cluster.now = cluster.allocation.wakeAt;
    }
    expect(attempts).toEqual([0, 0, 1000, 3000, 7000]);
    expect(objections(cluster, 'logs')).toEqual({ a: 'max_retry' });
    cluster.submit('reroute', { steps: [], retryFailed: true });
    expect(status(cluster.settle())).toBe('green');
  });

  test('files may go on a tombstone, or once every copy is started elsewhere', () => {
    const cluster = new ModelCluster('a', 'b').create('logs', 1, 0).settle();
    const [{ shardId }] = cluster.copies();
    cluster.configure({ 'cluster.routing.allocation.exclude._id': 'a' }).pass();
    expect(mayDeleteShard(cluster.state, shardId, 'a')).toBe(false);
    expect(mayDeleteShard(cluster.settle().state, shardId, 'a')).toBe(true);
    expect(mayDeleteShard(cluster.state, shardId, 'b')).toBe(false);
    expect(mayDeleteShard(cluster.state, { ...shardId, uuid: 'unknown' }, 'b')).toBe(false);
    expect(mayDeleteShard(withoutIndex(cluster.state, cluster.state.indices.get('logs'), 0), shardId, 'b')).toBe(true);
  });
});

describe('disks', () => {
  test('a node above the low watermark gets no replica until it has room', () => {
    const cluster = new ModelCluster('a', 'b').fillDisk('b', 86).create('logs', 1, 1).settle();
    expect(objections(cluster, 'logs')).toEqual({ a: 'same_shard', b: 'disk_threshold' });
    expect(status(cluster.fillDisk('b', 50).settle())).toBe('green');
  });

  test('a node above the high watermark gets no new index, unless it is the only node', () => {
    const cluster = new ModelCluster('a').fillDisk('a', 92).create('one', 1, 0).settle();
    expect(status(cluster)).toBe('green');
    cluster.join('b').fillDisk('b', 92).create('two', 1, 0).settle();
    expect(objections(cluster, 'two')).toEqual({ a: 'disk_threshold', b: 'disk_threshold' });
  });

  test('a node above the high watermark sheds just enough', () => {
    const cluster = new ModelCluster('a', 'b').create('logs', 8, 0).settle();
    cluster.fillDisk('a', 90.5).pass();
    expect(cluster.recovering()).toMatchObject([{ node: 'b' }]);
  });

  test("the block at flood stage lifts under the high watermark, and a user's own block stays", () => {
    const cluster = new ModelCluster('a').create('logs', 1, 0);
    cluster.create('frozen', 1, 0, { 'index.blocks.read_only_allow_delete': 'true' }).settle();
    expect(blocked(cluster.fillDisk('a', 96).settle(), 'logs')).toBe('true');
    expect(blocked(cluster.fillDisk('a', 92).settle(), 'logs')).toBe('true');
    expect(blocked(cluster.fillDisk('a', 80).settle(), 'logs')).toBeUndefined();
    expect(blocked(cluster, 'frozen')).toBe('true');
  });
});

describe('rerouting by hand', () => {
  const move = { type: 'move', index: 'logs', shard: 0, node: 'a', toNode: 'c' };

  test('a moved primary hands over under a new term', () => {
    const cluster = new ModelCluster('a', 'b', 'c').create('logs', 1, 1).settle();
    cluster.submit('reroute', { steps: [move], dryRun: true });
    expect(nodesOf(cluster.settle())).toEqual(['a', 'b']);
    cluster.submit('reroute', { steps: [move] });
    expect(nodesOf(cluster.settle())).toEqual(['c', 'b']);
    expect(cluster.shard('logs').primaryTerm).toBe(2);
  });

  test('cancelling the target of a move leaves the source started', () => {
    const cluster = new ModelCluster('a', 'b', 'c').create('logs', 1, 1).settle();
    cluster.submit('reroute', { steps: [move, { type: 'cancel', index: 'logs', shard: 0, node: 'c' }] });
    expect(cluster.copies().map(({ state }) => state)).toEqual(['started', 'started']);
  });

  test('a move that a decider forbids is refused with its reason', () => {
    const cluster = new ModelCluster('a', 'b').create('logs', 1, 1).settle();
    expect(() => cluster.submit('reroute', { steps: [{ ...move, toNode: 'b' }] })).toThrow(/already allocated/);
  });
});
