import { expect, test } from 'vitest';
import { withEntry } from '../../state.ts';
import { NO_SIZE } from '../rollover-conditions.ts';
import { metadataCluster } from '../testing/metadata-cluster.ts';
import { nextStep } from './next-step.ts';
import { parsePolicy } from './policy.ts';

const HOUR = 3_600_000;
const FULL = { size: { ...NO_SIZE, docs: 1 } };

function managedStream(phases) {
  const cluster = metadataCluster();
  cluster.run('putPolicy', { name: 'p', policy: { phases } });
  cluster.template('t', {
    index_patterns: 'logs',
    data_stream: {},
    template: { settings: { number_of_shards: 2, 'lifecycle.name': 'p' } },
  });
  cluster.run('createDataStream', { name: 'logs' });
  const backing = () => cluster.state.dataStreams.get('logs').indices;
  const oldest = () => cluster.index(backing()[0]);
  const advance = (observed = {}, index = oldest()) =>
    cluster.run('advanceLifecycle', { index: index.name, uuid: index.uuid, observed });
  return { cluster, backing, oldest, advance, step: () => nextStep(cluster.state, oldest(), cluster.now) };
}

test('an index rolls over, moves to the warm tier, shrinks, merges and expires, each at its age', () => {
  const { cluster, backing, oldest, advance, step } = managedStream({
    hot: { actions: { rollover: { max_age: '1h' } } },
    warm: { min_age: '2h', actions: { forcemerge: { max_num_segments: 1 }, shrink: { number_of_shards: 1 } } },
    delete: { min_age: '5h', actions: { delete: {} } },
  });
  cluster.now += HOUR;
  advance({ size: NO_SIZE });
  expect(backing()).toHaveLength(1);
  advance(FULL);
  advance(FULL);
  expect(backing()).toHaveLength(2);

  cluster.now += 2 * HOUR - 1;
  expect(step().type).toBe('wait');
  cluster.now += 1;
  advance();
  const source = oldest();
  const target = [...cluster.state.indices.values()].find(({ resizeSource }) => resizeSource);
  expect(source.settings).toMatchObject({
    'index.blocks.write': 'true',
    'index.routing.allocation.include._tier_preference': 'data_warm,data_hot',
  });
  expect(step().reason).toContain('have not started');

  const started = [{ state: 'started', primary: true, id: 'copy', node: 'node' }];
  cluster.state = withEntry(cluster.state, 'routing', target.name, { uuid: target.uuid, shards: [started] });
  advance();
  expect([oldest().name, cluster.index(source.name)]).toEqual([target.name, undefined]);
  expect(step()).toEqual({ type: 'forcemerge', phase: 'warm', maxSegments: 1 });
  advance({ mergedIn: 'warm' });
  expect(oldest().lifecycle).toMatchObject({ phase: 'warm', action: 'complete' });

  cluster.now += 3 * HOUR;
  advance();
  expect([...cluster.state.indices.keys()]).toEqual(backing());
  expect(backing()).toHaveLength(1);
});

test('a step that fails is recorded, and goes on once the policy is mended', () => {
  const shrinkTo = (count) => ({ warm: { actions: { shrink: { number_of_shards: count } } } });
  const cluster = metadataCluster();
  cluster.run('putPolicy', { name: 'p', policy: { phases: shrinkTo(2) } });
  const { uuid } = cluster.create('a', { settings: { number_of_shards: 3, 'lifecycle.name': 'p' } });
  cluster.run('advanceLifecycle', { index: 'a', uuid, observed: {} });
  expect(cluster.index('a').lifecycle.failure.reason).toContain('must be a multiple of [2]');
  cluster.run('putPolicy', { name: 'p', policy: { phases: shrinkTo(1) } });
  cluster.run('advanceLifecycle', { index: 'a', uuid, observed: {} });
  expect([cluster.index('a').lifecycle.failure, cluster.state.indices.size]).toEqual([undefined, 2]);
});

test('no step is taken while policies are stopped', () => {
  const { cluster, backing, advance } = managedStream({ hot: { actions: { rollover: { max_docs: 1 } } } });
  for (const [stopped, indices] of [
    ['true', 1],
    [null, 2],
  ]) {
    cluster.run('updateClusterSettings', { persistent: { 'indices.lifecycle.stopped': stopped }, transient: {} });
    advance(FULL);
    expect(backing()).toHaveLength(indices);
  }
});

test('the index that takes the writes of a data stream is not made read-only', () => {
  const { oldest, advance, step } = managedStream({ warm: { actions: { readonly: {} } } });
  advance();
  expect(step().reason).toContain('still takes the writes');
  expect(oldest().settings['index.blocks.write']).toBeUndefined();
});

test.each([
  [{ frozen: {} }, 'unknown field [frozen]'],
  [{ warm: { actions: { downsample: {} } } }, 'invalid action [downsample]'],
  [{ hot: { actions: { shrink: { number_of_shards: 1 } } } }, 'without an accompanying [rollover]'],
  [{ hot: { actions: { rollover: { min_docs: 1 } } } }, 'at least one max_*'],
  [{ warm: { min_age: '2d' }, delete: { min_age: '1d' } }, 'less than that of a phase before it'],
])('the phases %j are refused', (phases, reason) => {
  expect(() => parsePolicy({ phases })).toThrow(reason);
});
