import { expect, test } from 'vitest';
import { BYTES } from '../../../base/units.ts';
import { TIERS, withEntry } from '../../state.ts';
import { definitionOf, metadataCluster } from '../testing/metadata-cluster.ts';
import { advise } from './advise.ts';

const HEALTHY = { bytes: 20 * BYTES.gb, docs: 1000, unrefreshed: false, operations: 1000 };

function adviceOn(cluster, index, shard = {}, memory = new Map()) {
  const shards = index.shards.map(() => ({ ...HEALTHY, ...shard }));
  return advise(cluster.state, [{ index, shards, routingCounts: new Map() }], memory);
}

test('an index of even, well-sized shards gets no advice', () => {
  const cluster = metadataCluster();
  expect(adviceOn(cluster, cluster.create('a', { settings: { number_of_shards: 4 } }))).toEqual([]);
});

test.each([
  ['oversized_shards', 3, 100 * BYTES.gb, 'split', 12],
  ['undersized_shards', 8, BYTES.mb, 'shrink', 1],
])('%s come with a resize that the master accepts', (kind, shards, bytes, type, mended) => {
  const cluster = metadataCluster();
  const index = cluster.create('a', { settings: { number_of_shards: shards, 'blocks.write': true } });
  const [finding] = adviceOn(cluster, index, { bytes });
  const { path, body } = finding.remedy.requests.at(-1);
  expect([finding.kind, path]).toEqual([kind, `/a/_${type}/a-${mended}`]);
  cluster.run('resizeIndex', { type, source: 'a', target: 'b', definition: definitionOf(body) });
  expect(cluster.index('b').shards).toHaveLength(mended);
});

test('an index is not called empty while it has unrefreshed writes, or waits behind an alias', () => {
  const cluster = metadataCluster();
  const [plain, aliased] = [cluster.create('a'), cluster.create('b', { aliases: { w: {} } })];
  expect(adviceOn(cluster, plain, { docs: 0 }).map(({ kind }) => kind)).toEqual(['empty_index']);
  expect([
    ...adviceOn(cluster, plain, { docs: 0, unrefreshed: true }),
    ...adviceOn(cluster, aliased, { docs: 0 }),
  ]).toEqual([]);
});

test('a node that holds all of an index, and more shards than its memory is good for, is named twice', () => {
  const cluster = metadataCluster();
  const index = cluster.create('a', { settings: { number_of_shards: 30, 'routing.allocation.require._name': 'one' } });
  for (const id of ['one', 'two'])
    cluster.state = withEntry(cluster.state, 'nodes', id, { id, name: id, tiers: TIERS });
  const shards = index.shards.map(() => [{ state: 'started', primary: true, node: 'one' }]);
  cluster.state = withEntry(cluster.state, 'routing', 'a', { uuid: index.uuid, shards });
  const [memory, crowding] = adviceOn(
    cluster,
    index,
    {},
    new Map([
      ['one', BYTES.gb],
      ['two', BYTES.gb],
    ]),
  );
  expect(memory).toMatchObject({ kind: 'too_many_shards_for_memory', node: 'one' });
  expect(crowding.remedy.requests[0].body).toEqual({
    'index.routing.allocation.require._name': null,
    'index.routing.allocation.total_shards_per_node': 15,
  });
});
