import { illegalArgument, validationFailed } from '../../base/errors.ts';
import type { JsonValue } from '../../base/json.ts';
import { ObjectReader } from '../../base/object-reader.ts';
import { splitList } from '../../base/setting.ts';
import { isWildcard, matchesWildcard } from '../../base/wildcard.ts';
import { checkBlocks } from '../../cluster/metadata/blocks.ts';
import { aliasesJson, readAlias } from '../../cluster/metadata/definition-json.ts';
import { type AliasHolder, parentStream } from '../../cluster/metadata/lookup.ts';
import { compareNames } from '../../cluster/metadata/names.ts';
import { EVERY_STATE, type IndexSelection, resolveReaches } from '../../cluster/metadata/resolve.ts';
import type { AliasAction } from '../../cluster/metadata/update-aliases.ts';
import type { AliasMetadata } from '../../cluster/state.ts';
import type { NodeContext } from '../../coordinator/node-context.ts';
import type { RestRequest } from '../rest-request.ts';
import { type Operation, RestReply, type Route, route } from '../route.ts';
import { byName, parseMetadataRead, parseTimeouts } from './master-requests.ts';

const ONE_ALIAS = ['/{index}/_alias/{name}', '/{index}/_aliases/{name}'];

export const aliasRoutes: readonly Route[] = [
  route(['POST'], ['/_aliases'], (request) => {
    const reader = new ObjectReader(request.requiredJson(), 'aliases', 'x_content_parse_exception');
    const actions = reader.list('actions')?.map(parseAction) ?? [];
    reader.finish();
    if (actions.length === 0) throw illegalArgument('No action specified');
    return updateAliases(request, actions);
  }),
  route(['PUT', 'POST'], ONE_ALIAS, (request) => {
    const reader = new ObjectReader(request.json() ?? {}, 'alias', 'x_content_parse_exception');
    const metadata = readAlias(reader);
    reader.finish();
    return updateAliases(request, [
      { type: 'add', indices: request.list('index') ?? [], aliases: [request.required('name')], metadata },
    ]);
  }),
  route(['DELETE'], ONE_ALIAS, (request) =>
    updateAliases(request, [
      { type: 'remove', indices: request.list('index') ?? [], aliases: request.list('name') ?? [] },
    ]),
  ),
  route(['GET'], ['/_alias', '/_aliases', '/{index}/_alias', '/{index}/_aliases'], getAliases),
  route(['GET', 'HEAD'], ['/_alias/{name}', '/{index}/_alias/{name}'], getAliases),
];

function updateAliases(request: RestRequest, actions: readonly AliasAction[]): Operation {
  const timeouts = parseTimeouts(request);
  return async ({ cluster }) => ({
    acknowledged: (await cluster.submit('updateAliases', { actions }, timeouts)).acknowledged,
    errors: false,
  });
}

function parseAction(json: JsonValue): AliasAction {
  const outer = new ObjectReader(json, 'alias_action', 'x_content_parse_exception');
  const [type, ...others] = outer.keys();
  if (type === undefined || others.length > 0)
    throw outer.error('must have exactly one of [add], [remove] and [remove_index]');
  if (type !== 'add' && type !== 'remove' && type !== 'remove_index') throw outer.error(`unknown field [${type}]`);
  const reader = outer.child(type) ?? outer.missing(type);
  const action = readAction(type, reader);
  reader.finish();
  return action;
}

function readAction(type: AliasAction['type'], reader: ObjectReader): AliasAction {
  const indices = readNames(reader, 'index', 'indices').flatMap(splitList);
  if (indices.length === 0) throw validationFailed('[indices] must name an index');
  if (type === 'remove_index') return { type, indices };
  const aliases = readNames(reader, 'alias', 'aliases');
  if (type === 'add') return { type, indices, aliases, metadata: readAlias(reader) };
  return { type, indices, aliases, mustExist: reader.boolean('must_exist') };
}

function readNames(reader: ObjectReader, one: string, many: string): string[] {
  const [single, list] = [reader.string(one), reader.strings(many)];
  if (single !== undefined && list) throw reader.error(`Only one of [${one}] and [${many}] is supported`);
  const names = single === undefined ? list : [single];
  if (!names?.length) throw validationFailed(`One of [${one}] or [${many}] is required`);
  return names;
}

function getAliases(request: RestRequest): Operation {
  const names = request.list('name');
  const selection = parseMetadataRead(request, { expandWildcards: EVERY_STATE });
  return (node) => {
    const holders = aliasHolders(node, selection).map((holder) => ({
      name: holder.name,
      aliases: aliasesMatching(holder, names),
    }));
    const shown = holders.filter(({ aliases }) => !names || aliases.length > 0);
    const json = byName(shown, ({ aliases }) => ({ aliases: aliasesJson(aliases) }));
    if (request.method === 'HEAD' && shown.length === 0) return new RestReply(404);
    const found = new Set(shown.flatMap(({ aliases }) => aliases.map(([name]) => name)));
    const missing = namedOutright(names ?? [])
      .filter((name) => !found.has(name))
      .sort();
    if (missing.length === 0) return json;
    const error = `alias${missing.length > 1 ? 'es' : ''} [${missing}] missing`;
    return new RestReply(404, { json: { error, status: 404, ...json } });
  };
}

/** The selected indices and data streams, in order of name. A backing index has no aliases of its own, and is left out. */
export function aliasHolders({ cluster: { state }, clock }: NodeContext, selection: IndexSelection): AliasHolder[] {
  const reaches = resolveReaches(state, selection, clock.now());
  for (const { index } of reaches) checkBlocks(state, index, 'metadata_read');
  const holders = new Set(reaches.map(({ holder }) => holder).filter(({ name }) => !parentStream(state, name)));
  return [...holders].sort((left, right) => compareNames(left.name, right.name));
}

/** Without expressions, all of the holder's aliases. */
export function aliasesMatching(
  { aliases }: AliasHolder,
  expressions: readonly string[] = ['*'],
): [string, AliasMetadata][] {
  const rules = rulesOf(expressions);
  return [...aliases].filter(([name]) => includes(rules, name));
}

interface Rule {
  readonly pattern: string;
  readonly excludes: boolean;
}

/** A minus sign excludes only from the first pattern on; before that, it is part of a name. */
function rulesOf(expressions: readonly string[]): Rule[] {
  const patterns = expressions.map((expression) => (expression === '_all' ? '*' : expression));
  const first = patterns.findIndex(isWildcard);
  return patterns.map((pattern, at) => {
    const excludes = first >= 0 && at >= first && pattern.startsWith('-');
    return { pattern: excludes ? pattern.slice(1) : pattern, excludes };
  });
}

function includes(rules: readonly Rule[], name: string): boolean {
  return rules.findLast(({ pattern }) => matchesWildcard(pattern, name))?.excludes === false;
}

function namedOutright(expressions: readonly string[]): string[] {
  const rules = rulesOf(expressions);
  const names = rules
    .filter(({ pattern, excludes }) => !excludes && !isWildcard(pattern))
    .map(({ pattern }) => pattern);
  return [...new Set(names)].filter((name) => includes(rules, name));
}
