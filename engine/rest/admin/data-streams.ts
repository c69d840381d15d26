import { validationFailed } from '../../base/errors.ts';
import type { JsonObject, JsonValue } from '../../base/json.ts';
import { ObjectReader } from '../../base/object-reader.ts';
import type { Settings } from '../../base/setting.ts';
import { clusterHealth } from '../../cluster/health.ts';
import { type BackingIndexChange, resolveDataStreams } from '../../cluster/metadata/data-streams.ts';
import type { DataStream } from '../../cluster/metadata/entries.ts';
import { indicesOf } from '../../cluster/metadata/lookup.ts';
import { lifecycleName } from '../../cluster/metadata/settings.ts';
import { applySettingChanges } from '../../cluster/metadata/settings-json.ts';
import {
  composeDefinitions,
  matchingTemplate,
  TIMESTAMP_FIELD,
  templateLayers,
} from '../../cluster/metadata/templates.ts';
import type { ClusterState } from '../../cluster/state.ts';
import { awaitActiveShards } from '../../coordinator/admin/active-shards.ts';
import { parseSelection } from '../index-selection.ts';
import { type Route, route } from '../route.ts';
import { acceptLocalRead, parseTimeouts, submitting } from './master-requests.ts';

export const dataStreamRoutes: readonly Route[] = [
  route(['PUT'], ['/_data_stream/{name}'], (request) => {
    const name = request.required('name');
    const timeouts = parseTimeouts(request);
    return async (node) => {
      const { acknowledged, result } = await node.cluster.submit('createDataStream', { name }, timeouts);
      await awaitActiveShards(node, [result.index], undefined, timeouts.ackTimeout);
      return { acknowledged };
    };
  }),
  route(['GET'], ['/_data_stream', '/_data_stream/{name}'], (request) => {
    const selection = parseSelection(request, {}, 'name');
    acceptLocalRead(request);
    return ({ cluster: { state } }) => ({
      data_streams: resolveDataStreams(state, selection).map((stream) => streamJson(state, stream)),
    });
  }),
  route(['DELETE'], ['/_data_stream/{name}'], (request) =>
    submitting(request, 'deleteDataStreams', { selection: parseSelection(request, {}, 'name') }),
  ),
  route(['POST'], ['/_data_stream/_modify'], (request) => {
    const reader = new ObjectReader(request.requiredJson(), 'data_stream_actions', 'x_content_parse_exception');
    const changes = reader.list('actions')?.map(parseChange) ?? [];
    reader.finish();
    if (changes.length === 0) throw validationFailed('must specify at least one data stream modification action');
    return submitting(request, 'modifyDataStreams', { changes });
  }),
];

export function streamJson(state: ClusterState, stream: DataStream): JsonObject {
  const { name, generation, meta, hidden, allowCustomRouting } = stream;
  const next = management(applySettingChanges({}, composeDefinitions(templateLayers(state, name, false)).settings));
  return {
    name,
    timestamp_field: { name: TIMESTAMP_FIELD },
    indices: indicesOf(state, stream).map((index) => ({
      index_name: index.name,
      index_uuid: index.uuid,
      ...management(index.settings),
    })),
    generation,
    _meta: meta,
    status: clusterHealth(state, stream.indices).status.toUpperCase(),
    template: matchingTemplate(state, name)?.name,
    ilm_policy: next.ilm_policy,
    next_generation_managed_by: next.managed_by,
    hidden,
    system: false,
    allow_custom_routing: allowCustomRouting,
    replicated: false,
  };
}

function management(settings: Settings): JsonObject {
  const policy = lifecycleName.get(settings);
  return policy === '' ? { managed_by: 'Unmanaged' } : { ilm_policy: policy, managed_by: 'Index Lifecycle Management' };
}

function parseChange(json: JsonValue): BackingIndexChange {
  const outer = new ObjectReader(json, 'data_stream_action', 'x_content_parse_exception');
  const type = outer.has('remove_backing_index') ? 'remove_backing_index' : 'add_backing_index';
  const reader = outer.child(type);
  outer.finish();
  if (!reader) throw outer.error('needs [add_backing_index] or [remove_backing_index]');
  const dataStream = reader.string('data_stream') ?? reader.missing('data_stream');
  const index = reader.string('index') ?? reader.missing('index');
  reader.finish();
  return { type, dataStream, index };
}
