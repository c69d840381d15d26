import { RE2JS } from 're2js';
import { reasonOf } from '../../base/errors.ts';
import { ObjectReader } from '../../base/object-reader.ts';
import { splitList } from '../../base/setting.ts';
import { flattenIndexSettings } from '../../cluster/metadata/settings-json.ts';
import { readSnapshotSelection } from '../../cluster/snapshots/config.ts';
import { awaitRestore, planRestore, type RestoreRequest } from '../../coordinator/snapshots/restore.ts';
import { parseTimeouts } from '../admin/master-requests.ts';
import { type Route, route } from '../route.ts';

const MAX_RENAME_LENGTH = 1000;

export const restoreRoutes: readonly Route[] = [
  route(['POST'], ['/_snapshot/{repository}/{snapshot}/_restore'], (request) => {
    const reader = new ObjectReader(request.json() ?? {}, 'restore', 'x_content_parse_exception');
    const restore: RestoreRequest = {
      repository: request.required('repository'),
      snapshot: request.required('snapshot'),
      selection: readSnapshotSelection(reader),
      includeGlobalState: reader.boolean('include_global_state') ?? false,
      includeAliases: reader.boolean('include_aliases') ?? true,
      partial: reader.boolean('partial') ?? false,
      rename: readRename(reader),
      settings: flattenIndexSettings(reader.object('index_settings') ?? {}),
      ignoredSettings: (reader.strings('ignore_index_settings') ?? [])
        .flatMap(splitList)
        .map((key) => (key.startsWith('index.') ? key : `index.${key}`)),
    };
    reader.finish();
    const waits = request.boolean('wait_for_completion') ?? false;
    const timeouts = parseTimeouts(request);
    return async (node) => {
      const plan = await planRestore(node, restore);
      await node.cluster.submit('restoreSnapshot', plan, timeouts);
      if (!waits) return { accepted: true };
      const stages = await awaitRestore(node, plan);
      const failed = stages.filter((stage) => stage === 'failed').length;
      const shards = { total: stages.length, failed, successful: stages.length - failed };
      return { snapshot: { snapshot: restore.snapshot, indices: plan.indices.map(({ name }) => name), shards } };
    };
  }),
];

function readRename(reader: ObjectReader): RestoreRequest['rename'] {
  const [pattern, replacement] = [reader.string('rename_pattern'), reader.string('rename_replacement')];
  if (pattern === undefined && replacement === undefined) return (name) => name;
  if (pattern === undefined || replacement === undefined)
    throw reader.error('[rename_pattern] and [rename_replacement] go together');
  if (Math.max(pattern.length, replacement.length) > MAX_RENAME_LENGTH) {
    throw reader.error(`[rename_pattern] and [rename_replacement] can have at most ${MAX_RENAME_LENGTH} characters`);
  }
  return (name) => {
    try {
      return RE2JS.compile(pattern).matcher(name).replaceAll(replacement, true);
    } catch (error) {
      throw reader.error(`cannot rename [${name}] with [${pattern}] and [${replacement}]: ${reasonOf(error)}`);
    }
  };
}
