import { illegalArgument } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';
import { ObjectReader } from '../../base/object-reader.ts';
import { aliasesJson, readDefinition } from '../../cluster/metadata/definition-json.ts';
import type { IndexDefinition } from '../../cluster/metadata/entries.ts';
import { parentStream } from '../../cluster/metadata/lookup.ts';
import { OPEN_AND_CLOSED } from '../../cluster/metadata/resolve.ts';
import type { IndexMetadata } from '../../cluster/state.ts';
import { awaitActiveShards } from '../../coordinator/admin/active-shards.ts';
import { parseSelection } from '../index-selection.ts';
import type { RestRequest } from '../rest-request.ts';
import { type Operation, RestReply, type Route, route } from '../route.ts';
import {
  byName,
  parseActiveShards,
  parseMetadataRead,
  parseTimeouts,
  readableIndices,
  selectedIndices,
  submitting,
} from './master-requests.ts';
import { indexSettingsJson, parseSettingsView } from './settings.ts';

const FEATURES = ['aliases', 'mappings', 'settings'];

export const indexRoutes: readonly Route[] = [
  route(['PUT'], ['/{index}'], (request) => createIndex(request, parseDefinition(request.json() ?? {}))),
  route(['GET'], ['/{index}'], getIndices),
  route(['HEAD'], ['/{index}'], (request) => {
    const selection = parseMetadataRead(request);
    parseSettingsView(request);
    return (node) => new RestReply(selectedIndices(node, selection).length > 0 ? 200 : 404);
  }),
  route(['DELETE'], ['/{index}'], (request) =>
    submitting(request, 'deleteIndices', { selection: parseSelection(request, { expandWildcards: OPEN_AND_CLOSED }) }),
  ),
  route(['POST'], ['/{index}/_open'], (request) => setState(request, 'open')),
  route(['POST'], ['/{index}/_close'], (request) => setState(request, 'close')),
  route(['PUT', 'DELETE'], ['/{index}/_block/{block}'], setBlock),
];

export function parseDefinition(body: JsonObject): IndexDefinition {
  const reader = new ObjectReader(body, 'create index', 'parse_exception');
  const definition = readDefinition(reader);
  reader.finish();
  return definition;
}

export function createIndex(request: RestRequest, definition: IndexDefinition): Operation {
  const name = request.required('index');
  const activeShards = parseActiveShards(request);
  const timeouts = parseTimeouts(request);
  return async (node) => {
    const { acknowledged, result } = await node.cluster.submit(
      'createIndex',
      { name, definition, activeShards },
      timeouts,
    );
    const started = await awaitActiveShards(node, [result.index], activeShards, timeouts.ackTimeout);
    return { acknowledged, shards_acknowledged: started, index: result.index };
  };
}

function getIndices(request: RestRequest): Operation {
  const selection = parseMetadataRead(request);
  const view = parseSettingsView(request);
  const features = request.list('features') ?? FEATURES;
  const unknown = features.filter((feature) => !FEATURES.includes(feature));
  if (unknown.length > 0) throw illegalArgument(`Invalid features specified [${unknown}]`);
  return (node) =>
    byName(readableIndices(node, selection), (index) => ({
      aliases: features.includes('aliases') ? aliasesJson(index.aliases) : {},
      mappings: features.includes('mappings') ? index.mapping : {},
      ...(features.includes('settings') ? indexSettingsJson(index, view) : { settings: {} }),
      data_stream: parentStream(node.cluster.state, index.name)?.name,
    }));
}

function setState(request: RestRequest, to: IndexMetadata['state']): Operation {
  const selection = parseSelection(request, { expandWildcards: [to === 'open' ? 'closed' : 'open'] });
  const activeShards = parseActiveShards(request);
  const timeouts = parseTimeouts(request);
  return async (node) => {
    const { acknowledged, result } = await node.cluster.submit('setIndexState', { selection, to }, timeouts);
    const started = await awaitActiveShards(node, result.indices, activeShards, timeouts.ackTimeout);
    const indices =
      to === 'close' ? Object.fromEntries(result.indices.map((name) => [name, { closed: true }])) : undefined;
    return { acknowledged, shards_acknowledged: started, indices };
  };
}

function setBlock(request: RestRequest): Operation {
  const selection = parseSelection(request);
  const block = request.choice('block', ['metadata', 'read', 'read_only', 'write']) ?? 'write';
  const inForce = request.method === 'PUT';
  const timeouts = parseTimeouts(request);
  return async ({ cluster }) => {
    const { acknowledged, result } = await cluster.submit('setIndexBlock', { selection, block, inForce }, timeouts);
    if (!inForce) return { acknowledged, indices: result.indices.map((name) => ({ name, unblocked: true })) };
    return {
      acknowledged,
      shards_acknowledged: acknowledged,
      indices: result.indices.map((name) => ({ name, blocked: true })),
    };
  };
}
