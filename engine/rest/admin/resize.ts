import { illegalArgument, indexNotFound } from '../../base/errors.ts';
import { ObjectReader } from '../../base/object-reader.ts';
import { parseBytes } from '../../base/units.ts';
import { readDefinition } from '../../cluster/metadata/definition-json.ts';
import { type ResizeType, shardCountFor } from '../../cluster/metadata/resize.ts';
import { numberOfShards } from '../../cluster/metadata/settings.ts';
import type { SettingChanges } from '../../cluster/metadata/settings-json.ts';
import { checkUse } from '../../cluster/security/viewer.ts';
import { awaitActiveShards } from '../../coordinator/admin/active-shards.ts';
import { measureIndex } from '../../coordinator/admin/index-size.ts';
import type { NodeContext } from '../../coordinator/node-context.ts';
import type { RestRequest } from '../rest-request.ts';
import { type Operation, type Route, route } from '../route.ts';
import { parseActiveShards, parseTimeouts } from './master-requests.ts';

export const resizeRoutes: readonly Route[] = (['shrink', 'split', 'clone'] as const).map((type) =>
  route(['PUT', 'POST'], [`/{index}/_${type}/{target}`], (request) => resize(request, type)),
);

function resize(request: RestRequest, type: ResizeType): Operation {
  const [source, target] = [request.required('index'), request.required('target')];
  const reader = new ObjectReader(request.json() ?? {}, 'resize_request', 'x_content_parse_exception');
  const given = readDefinition(reader);
  const maxShardSize = type === 'shrink' ? reader.string('max_primary_shard_size') : undefined;
  reader.finish();
  const maxShardBytes = maxShardSize === undefined ? undefined : parseBytes(maxShardSize, 'max_primary_shard_size');
  if (maxShardBytes !== undefined && (maxShardBytes <= 0 || Object.hasOwn(given.settings, numberOfShards.key))) {
    throw illegalArgument(
      `[max_primary_shard_size] must be positive, and cannot be set together with [${numberOfShards.key}]`,
    );
  }
  if (request.boolean('copy_settings') === false)
    throw illegalArgument('parameter [copy_settings] can not be explicitly set to [false]');
  const activeShards = parseActiveShards(request);
  const timeouts = parseTimeouts(request);
  return async (node) => {
    const sized = maxShardBytes === undefined ? {} : await shardsBySize(node, source, maxShardBytes);
    const definition = { ...given, settings: { ...given.settings, ...sized } };
    const { acknowledged, result } = await node.cluster.submit(
      'resizeIndex',
      { type, source, target, definition },
      timeouts,
    );
    const started = await awaitActiveShards(node, [result.index], activeShards, timeouts.ackTimeout);
    return { acknowledged, shards_acknowledged: started, index: result.index };
  };
}

async function shardsBySize(node: NodeContext, name: string, maxShardBytes: number): Promise<SettingChanges> {
  checkUse(node.cluster.state, name);
  const index = node.cluster.state.indices.get(name);
  if (!index) throw indexNotFound(name);
  const { bytes } = await measureIndex(node, index);
  return { [numberOfShards.key]: String(shardCountFor(index, bytes, maxShardBytes)) };
}
