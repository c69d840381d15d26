import { expect, test } from 'vitest';
import { clusterHealth } from '../../../engine/cluster/health.ts';
import { ModelCluster } from '../../../engine/cluster/testing/model-cluster.ts';
import { searchCluster } from '../../testing/resources.ts';
import { nextStep } from './next-step.ts';
import { rosterOf } from './roster.ts';
import { withDeclaredSettings, withDrains, withoutPrimariesOn } from './state-changes.ts';
import { bytesIn } from './volumes.ts';

/** One StatefulSet, whose pods are named p-0, p-1 and so on. */
class Pool extends ModelCluster {
  revision = 'old';
  pods = new Map();
  #disks = new Map();

  constructor(replicas) {
    super();
    this.replicas = this.wanted = replicas;
    for (let ordinal = 0; ordinal < replicas; ordinal++) this.start(`p-${ordinal}`);
  }

  start(name, works = true) {
    const labels = { 'sherd.dev/pool': 'p', 'controller-revision-hash': this.revision };
    const status = { podIP: name, conditions: [{ type: 'Ready', status: works ? 'True' : 'False' }] };
    this.pods.set(name, { metadata: { name, labels }, status });
    return works
      ? this.join(
          name,
          { incarnation: `${this.context.newId()}`, attributes: { k8s_pod: name } },
          this.#disks.get(name),
        )
      : this;
  }

  stop(name) {
    this.pods.delete(name);
    if (this.state.nodes.has(name)) this.#disks.set(name, this.leave(name));
    return this.pass();
  }

  /** What the controller would do now, in words. */
  decide() {
    const set = {
      metadata: { name: 'p', labels: { 'sherd.dev/pool': 'p' } },
      spec: { replicas: this.replicas },
      status: { updateRevision: this.revision },
    };
    const roster = rosterOf([{ name: 'p', replicas: this.wanted }], [set], [...this.pods.values()], this.state);
    this.state = withDrains(this.state, roster);
    const step = nextStep(roster, this.pass().state, this.context);
    this.message = step?.message;
    return step && (step.action === 'wait' ? step.rule : `${step.action} ${step.member.name}`);
  }
}

test('a roll takes one pod at a time, each once the copies of the last are back, and never leaves a shard without a primary', () => {
  const pool = new Pool(3).create('replicated', 6, 1).create('sole', 3, 0).settle();
  pool.observe = (state) => expect(clusterHealth(state).status).not.toBe('red');
  pool.revision = 'new';
  for (const name of ['p-2', 'p-1', 'p-0']) {
    pool.decide();
    expect(pool.settle().decide()).toBe(`restart ${name}`);
    pool.state = withoutPrimariesOn(pool.state, pool.state.nodes.get(name), 0);
    expect(pool.copies().filter(({ node, primary }) => node === name && primary)).toEqual([]);
    expect(pool.stop(name).decide()).toBe('one_pod_at_a_time');
    expect(pool.start(name).decide()).toBe(name === 'p-0' ? undefined : 'copies_settled');
  }
});

test('a broken image stops at one pod, which is replaced at once when the image is mended', () => {
  const pool = new Pool(3).create('index', 3, 1).settle();
  pool.revision = 'broken';
  pool.stop('p-2').start('p-2', false);
  pool.now += 3_600_000;
  expect(pool.settle().decide()).toBe('one_pod_at_a_time');
  pool.revision = 'old';
  expect(pool.decide()).toBe('restart p-2');
});

test('a roll waits for nodes that have yet to find a new master', () => {
  const pool = new Pool(2).create('index', 1, 1).settle();
  pool.revision = 'new';
  pool.reports.delete('p-0');
  expect([pool.decide(), pool.message]).toEqual(['one_pod_at_a_time', 'node p-0 has not rejoined yet']);
});

test('a copy that can never be placed holds a roll up only where it leaves a shard with one copy', () => {
  const spare = new Pool(2).create('index', 1, 2).settle();
  const none = new Pool(2).create('index', 2, 1, { 'index.routing.allocation.total_shards_per_node': '1' }).settle();
  const alone = new Pool(1).create('index', 1, 1).settle();
  for (const pool of [spare, none, alone]) pool.revision = 'new';
  expect([spare.decide(), none.decide(), alone.decide()]).toEqual(['restart p-1', 'spare_copy', 'restart p-0']);
});

test('pods leave one at a time, the last first, and only once they hold nothing', () => {
  const pool = new Pool(4).create('index', 4, 1).settle();
  pool.wanted = 2;
  expect(pool.decide()).toBe('copies_moved');
  expect([pool.settle().decide(), pool.counts()]).toEqual(['remove p-3', [4, 4, 0, 0]]);
  pool.replicas = 3;
  expect(pool.decide()).toBe('one_pod_at_a_time');
  expect(pool.stop('p-3').decide()).toBe('remove p-2');
});

test('a drain that a limit forbids names the limit, lets a roll go on, and is undone with its edit', () => {
  const pool = new Pool(3)
    .configure({ 'cluster.routing.allocation.total_shards_per_node': '2' })
    .create('index', 3, 1)
    .settle();
  pool.wanted = 2;
  expect(pool.decide()).toBe('drain_possible');
  expect(pool.message).toMatch(/^pod p-2 cannot be drained: .*\[shards_limit\].*total_shards_per_node=2/);
  pool.revision = 'new';
  expect(pool.decide()).toBe('restart p-1');
  Object.assign(pool, { wanted: 3, revision: 'old' });
  expect([pool.decide(), Object.keys(pool.state.persistentSettings).length]).toEqual([undefined, 1]);
});

test('a pod that is down is not removed while it may hold the only copy of a shard', () => {
  const pool = new Pool(2).create('sole', 2, 0).settle();
  pool.wanted = 1;
  pool.stop('p-1').now += 3_600_000;
  expect(pool.decide()).toBe('data_accounted_for');
});

test('pods that never started are removed without waiting for each other', () => {
  const pool = new Pool(2).create('index', 2, 1).settle();
  pool.start('p-2', false).start('p-3', false).replicas = 4;
  expect(pool.decide()).toBe('remove p-3');
});

test("declared cluster settings are kept in force and reset when dropped, and others' are left alone", () => {
  const { state } = new ModelCluster().configure({ 'action.auto_create_index': 'false' });
  const hidden = { ...state, transientSettings: { 'cluster.max_shards_per_node': '1' } };
  const { spec } = searchCluster({ settings: { cluster: { max_shards_per_node: 500 } } });
  const declared = withDeclaredSettings(hidden, spec);
  expect([declared.persistentSettings['cluster.max_shards_per_node'], declared.transientSettings]).toEqual(['500', {}]);
  expect(withDeclaredSettings(declared, spec)).toBe(declared);
  expect(withDeclaredSettings(declared, searchCluster().spec).persistentSettings).toEqual({
    'action.auto_create_index': 'false',
    'cluster.routing.allocation.node_left.delayed_timeout': '60s',
  });
  expect(() => withDeclaredSettings(state, searchCluster({ settings: { colour: 'red' } }).spec)).toThrow(
    'unknown setting [colour]',
  );
});

test('volume sizes compare across units', () => {
  expect(['1536Mi', '1.5Gi', '2G', '3k', '512', '1500m'].map(bytesIn)).toEqual([
    1.5 * 2 ** 30,
    1.5 * 2 ** 30,
    2e9,
    3000,
    512,
    1.5,
  ]);
});
