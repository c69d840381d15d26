import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseQuery } from '../../search/query/parse-query.ts';
import { hashedShard, hashedShards, sourceShardsOf } from './hash-routing.ts';
import { shardsOverlapping } from './range-pruning.ts';
import { shardOfSource } from './range-routing.ts';
import { definitionOf, metadataCluster } from './testing/metadata-cluster.ts';

const ROUTING_VALUES = ['1', '42', 'tenant-a', 'tenant-b', 'héllo', '日本語', '😀', 'a somewhat longer routing value'];

describe('by hash', () => {
  test.each([
    [{ number_of_shards: 5 }, [4, 0, 1, 4, 1, 2, 2, 0]],
    [{ number_of_shards: 3, number_of_routing_shards: 30 }, [2, 0, 2, 0, 0, 0, 0, 0]],
    [{ number_of_shards: 8, number_of_routing_shards: 8, routing_partition_size: 3 }, [3, 4, 1, 7, 2, 5, 1, 3]],
  ])('with %j, documents land on the shards that OpenSearch 3.9 gives them', (settings, expected) => {
    const index = metadataCluster().create('a', { settings, mappings: { _routing: { required: true } } });
    expect(ROUTING_VALUES.map((routing, id) => hashedShard(index, String(id), routing))).toEqual(expected);
    for (const [id, routing] of ROUTING_VALUES.entries()) {
      expect(hashedShards(index, routing).filter((shard) => shard === expected[id])).toHaveLength(1);
    }
  });

  test.each([
    ['shrink', 6, 2],
    ['split', 3, 12],
    ['split', 1, 5],
    ['clone', 3, 3],
  ])('after a %s from %i to %i shards, each shard inherits from the one that held its documents', (type, from, to) => {
    const cluster = metadataCluster();
    const source = cluster.create('a', { settings: { number_of_shards: from, 'blocks.write': true } });
    cluster.run('resizeIndex', {
      type,
      source: 'a',
      target: 'b',
      definition: definitionOf({ settings: { number_of_shards: to } }),
    });
    const inherits = (id) =>
      sourceShardsOf(hashedShard(cluster.index('b'), id, undefined), to, from).includes(
        hashedShard(source, id, undefined),
      );
    fc.assert(fc.property(fc.string(), inherits));
  });
});

describe('by range', () => {
  const partitioned = (type, bounds, field = 'at') =>
    metadataCluster().create('a', {
      settings: { 'routing.range': { field, bounds } },
      mappings: { properties: { [field]: { type } } },
    });
  const place = (index, json) => shardOfSource(index, Buffer.from(json));

  test('n bounds make n + 1 shards, and a bound belongs to the shard above it', () => {
    const index = partitioned('date', ['2024-01-01', '2025-01-01']);
    const dates = ['2023-12-31T23:59:59.999Z', '2024-01-01', '2024-12-31T23:00:00-02:00'];
    expect(index.shards).toHaveLength(3);
    expect(dates.map((at) => place(index, JSON.stringify({ at })))).toEqual([0, 1, 2]);
  });

  test('a document is placed by the value that its column will hold', () => {
    const longs = partitioned('long', ['0', '9007199254740993']);
    expect(['-0.5', '-1', '9007199254740992', '"9007199254740993"'].map((at) => place(longs, `{"at":${at}}`))).toEqual([
      1, 0, 1, 2,
    ]);
    expect(place(partitioned('float', ['0.1']), '{"at":0.0999999999}')).toBe(1);
  });

  test('the field is found however the document spells its path, and must have one value', () => {
    const index = partitioned('long', ['10'], 'a.b');
    expect(
      ['{"a":{"b":10}}', '{"a.b":10}', '{"b":1,"a":[{"c":1},{"b":[10]}]}'].map((json) => place(index, json)),
    ).toEqual([1, 1, 1]);
    for (const json of ['{}', '{"a.b":null}', '{"a":{"b":[1,20]}}'])
      expect(() => place(index, json)).toThrow('exactly one value');
  });

  test.each([
    ['long', ['2', '1'], 'must ascend'],
    ['keyword', ['a'], 'date or number'],
    ['date', ['now-1d'], 'must not move'],
    ['long', ['x'], 'cannot hold [x]'],
  ])('a %s field with the bounds %j is refused', (type, bounds, reason) => {
    expect(() => partitioned(type, bounds)).toThrow(reason);
  });

  test.each([
    [{ range: { at: { gte: 10, lt: 20 } } }, [1]],
    [{ range: { at: { gt: 9, lte: 20 } } }, [1, 2]],
    [{ terms: { at: [1, 35] } }, [0, 3]],
    [{ bool: { filter: [{ range: { at: { gte: 15 } } }, { range: { at: { lt: 25 } } }] } }, [1, 2]],
    [{ bool: { should: [{ term: { at: 5 } }, { constant_score: { filter: { term: { at: 25 } } } }] } }, [0, 2]],
    [{ bool: { must: { match_all: {} }, should: { term: { at: 5 } } } }, [0, 1, 2, 3]],
    [{ bool: { should: [{ term: { at: 5 } }, { term: { other: 5 } }] } }, [0, 1, 2, 3]],
    [{ bool: { must_not: { term: { at: 5 } } } }, [0, 1, 2, 3]],
  ])('%j visits the shards %j', (query, shards) => {
    expect(shardsOverlapping(partitioned('long', ['10', '20', '30']), [parseQuery(query)], 0)).toEqual(shards);
  });
});
