import { BYTES, formatBytes } from '../../../base/units.ts';
import type { ClusterState, IndexMetadata } from '../../state.ts';
import { aliasesOf, parentStream, writeMember } from '../lookup.ts';
import { isRangePartitioned } from '../range-routing.ts';
import { shardCountFor } from '../resize.ts';
import { numberOfShards } from '../settings.ts';
import { type Finding, type IndexRule, pathOf, sumOf } from './finding.ts';

const LARGEST_SHARD = 50 * BYTES.gb;
const GOOD_SHARD = 30 * BYTES.gb;
/** A tenth of the smallest size that is worth a shard of its own. */
const TINY_SHARD = BYTES.gb;
const MANY_SHARDS = 4;

export const oversizedShards: IndexRule = ({ index, shards }, state) => {
  const largest = Math.max(...shards.map(({ bytes }) => bytes));
  if (largest <= LARGEST_SHARD) return undefined;
  const count = shards.length * 2 ** Math.ceil(Math.log2(largest / GOOD_SHARD));
  return {
    kind: 'oversized_shards',
    index: index.name,
    shard: shards.findIndex(({ bytes }) => bytes === largest),
    message: `the largest shard holds ${formatBytes(largest)}; past ${formatBytes(LARGEST_SHARD)} a shard is slow to move and to recover`,
    remedy: resharding(state, index, count),
  };
};

export const undersizedShards: IndexRule = ({ index, shards }, state) => {
  const bytes = sumOf(shards, 'bytes');
  if (shards.length < MANY_SHARDS || bytes / shards.length >= TINY_SHARD) return undefined;
  const count = shardCountFor(index, bytes, GOOD_SHARD);
  if (count === shards.length) return undefined;
  return {
    kind: 'undersized_shards',
    index: index.name,
    message: `${shards.length} shards hold ${formatBytes(bytes)} in all; each costs memory and a step in every search, and ${count} would do`,
    remedy: resharding(state, index, count),
  };
};

/** An index that waits for its first write behind an alias or a data stream is meant to be empty. */
export const emptyIndex: IndexRule = ({ index, shards }, state) => {
  if (shards.some(({ docs, unrefreshed }) => docs > 0 || unrefreshed) || streamWrittenTo(state, index))
    return undefined;
  const takesWrites = (alias: string): boolean => writeMember(aliasesOf(state).get(alias) ?? [])?.holder === index;
  if (index.aliases.keys().some(takesWrites)) return undefined;
  return {
    kind: 'empty_index',
    index: index.name,
    message: `the index has no documents, and takes up ${shards.length} shard${shards.length > 1 ? 's' : ''}`,
    remedy: { requests: [{ method: 'DELETE', path: pathOf(index.name) }] },
  };
};

function streamWrittenTo(state: ClusterState, { name }: IndexMetadata): string | undefined {
  const stream = parentStream(state, name);
  return stream?.indices.at(-1) === name ? stream.name : undefined;
}

function resharding(state: ClusterState, index: IndexMetadata, count: number): Finding['remedy'] {
  const target = `${index.name}-${count}`;
  const settings = { [numberOfShards.key]: count };
  const resource = { kind: 'SearchIndex', spec: { shards: count } };
  const shrinks = count < index.shards.length;
  const splits = !isRangePartitioned(index) && (index.shards.length === 1 || index.routingShards % count === 0);
  if (!shrinks && !splits) {
    const create = { method: 'PUT', path: pathOf(target), body: { settings, mappings: index.mapping } };
    const copy = {
      method: 'POST',
      path: '/_reindex',
      body: { source: { index: index.name }, dest: { index: target } },
    };
    return { requests: [create, copy], resource };
  }
  const stream = streamWrittenTo(state, index);
  const requests = [
    ...(stream ? [{ method: 'POST', path: pathOf(stream, '_rollover') }] : []),
    { method: 'PUT', path: pathOf(index.name, '_block', 'write') },
    {
      method: 'POST',
      path: pathOf(index.name, shrinks ? '_shrink' : '_split', target),
      body: { settings: { ...settings, 'index.blocks.write': null } },
    },
  ];
  return { requests, resource };
}
