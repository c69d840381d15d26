import { validationFailed } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';
import { ObjectReader } from '../../base/object-reader.ts';
import { splitList } from '../../base/setting.ts';
import { checkAutoCreate } from '../../cluster/metadata/auto-create.ts';
import { type IndexSelection, resolveIndices, selectIndices } from '../../cluster/metadata/resolve.ts';
import { resolveWrite } from '../../cluster/metadata/targets.ts';
import { VERSION_TYPES, versionTypeOf } from '../../coordinator/documents/write-validation.ts';
import type { NodeContext } from '../../coordinator/node-context.ts';
import { copyTo, type ReindexTarget } from '../../coordinator/reindex/rewrites.ts';
import { parseScript } from '../../script/script.ts';
import type { RestRequest } from '../rest-request.ts';
import { type Operation, type Route, route } from '../route.ts';
import { parseBatchSearch, readByQuery } from './by-query-parameters.ts';
import { REINDEX_ACTION, reindexWithCutover } from './live.ts';
import { byQueryTask, longTask } from './long-task.ts';

const SORT_WARNING =
  'The sort option in reindex is deprecated. Instead consider using query filtering to find the desired subset of data.';

export const reindexRoutes: readonly Route[] = [
  route(['POST'], ['/_reindex'], (request) => {
    const body = request.requiredJson();
    return body.cutover === undefined ? reindexSnapshot(request, body) : reindexWithCutover(request, body);
  }),
];

function reindexSnapshot(request: RestRequest, json: JsonObject): Operation {
  const body = new ObjectReader(json, 'reindex', 'x_content_parse_exception');
  const options = readByQuery(request, body);
  const { index, ...source } = body.object('source') ?? {};
  const destReader = body.child('dest') ?? new ObjectReader({}, 'dest');
  const scriptJson = body.value('script');
  body.finish(['cutover']);
  const script = scriptJson === undefined ? undefined : parseScript(scriptJson);
  const search = parseBatchSearch(source, options);
  if (search.fetch.source === false) throw validationFailed('_source:false is not supported in this context');
  if (source.sort !== undefined) request.warnings.push(SORT_WARNING);
  const pipeline = destReader.string('pipeline') || undefined;
  const dest = { ...readDestination(destReader), requireAlias: request.boolean('require_alias') };
  const names = new ObjectReader({ index }, 'source').strings('index')?.flatMap(splitList) ?? [];
  if (names.length === 0) throw validationFailed('use _all if you really want to copy from all existing indexes');

  const selection = selectIndices(names);
  return longTask(request, REINDEX_ACTION, `reindex from [${names.join(', ')}] to [${dest.index}]`, (node) => {
    checkDestination(node, selection, dest.index);
    return byQueryTask(
      node,
      { ...options, pipeline, search: { selection, request: search } },
      copyTo(node, dest, script),
    );
  });
}

function readDestination(reader: ObjectReader): ReindexTarget {
  const index = reader.string('index');
  const action = reader.choice('op_type', ['index', 'create']) ?? 'index';
  const versionType = versionTypeOf(reader.choice('version_type', VERSION_TYPES)) ?? 'internal';
  const routing = reader.string('routing') ?? 'keep';
  reader.finish();
  if (!index) throw validationFailed('index must be specified');
  if (action === 'create' && versionType !== 'internal') {
    throw validationFailed('create operations only support internal versioning, use index instead');
  }
  if (routing === 'keep' || routing === 'discard') return { index, action, versionType, routing };
  if (/^=./s.test(routing)) return { index, action, versionType, routing: { value: routing.slice(1) } };
  throw validationFailed('routing must be unset, [keep], [discard] or [=<some new value>]');
}

function checkDestination({ cluster: { state }, clock }: NodeContext, source: IndexSelection, dest: string): void {
  const written = resolveWrite(state, dest, undefined, clock.now())?.index;
  if (!written) checkAutoCreate(state, dest);
  if (!written || !resolveIndices(state, source, clock.now()).includes(written)) return;
  throw validationFailed(`reindex cannot write into an index its reading from [${written.name}]`);
}
