import { illegalArgument, indexNotFound, SherdError } from '../../base/errors.ts';
import { isWildcard } from '../../base/wildcard.ts';
import type { CommandContext, Outcome } from '../command.ts';
import { checkUse, mayUse } from '../security/viewer.ts';
import { tierPreference } from '../settings.ts';
import { type ClusterState, type IndexMetadata, withEntry, withIndex, withoutEntry } from '../state.ts';
import { checkAliases } from './alias-rules.ts';
import { checkBlocks } from './blocks.ts';
import { addIndex, buildIndex } from './create-index.ts';
import type { DataStream, IndexDefinition, IndexTemplate } from './entries.ts';
import { removeIndex } from './index-commands.ts';
import { mappingOf } from './index-mapping.ts';
import { indicesOf, kindOfName, parentStream } from './lookup.ts';
import { caseProblem, compareNames, nameProblem } from './names.ts';
import { type IndexSelection, patternSees, selectsAll } from './resolve.ts';
import { hidden } from './settings.ts';
import { composeDefinitions, layersOf, matchingTemplate, TIMESTAMP_FIELD } from './templates.ts';
import { withSettings } from './update-settings.ts';

const BACKING_PREFIX = '.ds-';

export function createDataStream(
  state: ClusterState,
  { name }: { readonly name: string },
  context: CommandContext,
): Outcome<{ index: string }> {
  const reserved = name.startsWith(BACKING_PREFIX) ? `must not start with '${BACKING_PREFIX}'` : undefined;
  const problem = nameProblem(name) ?? caseProblem(name) ?? reserved;
  if (problem !== undefined) throw illegalArgument(`data_stream [${name}] ${problem}`);
  const kind = kindOfName(state, name);
  if (kind === 'data stream')
    throw new SherdError('resource_already_exists_exception', `data_stream [${name}] already exists`);
  if (kind) throw illegalArgument(`data stream [${name}] conflicts with the ${kind} of that name`);
  const template = streamTemplate(state, name);
  const { index, generation, aliases } = buildBackingIndex(state, name, 1, context);
  const stream: DataStream = {
    ...template.dataStream,
    name,
    generation,
    indices: [index.name],
    aliases,
    meta: template.meta,
  };
  const next = withStream(addIndex(state, index), stream);
  checkAliases(next, aliases.keys());
  return { state: next, result: { index: index.name } };
}

/** The first generation from `from` whose name is free, and its index. The template's aliases are for the stream. */
export function buildBackingIndex(
  state: ClusterState,
  stream: string,
  from: number,
  context: CommandContext,
): { index: IndexMetadata; generation: number; aliases: IndexDefinition['aliases'] } {
  const day = new Date(context.now).toISOString().slice(0, 10).replaceAll('-', '.');
  const nameOf = (generation: number): string =>
    `${BACKING_PREFIX}${stream}-${day}-${String(generation).padStart(6, '0')}`;
  let generation = from;
  while (kindOfName(state, nameOf(generation))) generation++;
  const definition = composeDefinitions([
    { settings: { [tierPreference.key]: 'data_hot' }, aliases: new Map() },
    ...layersOf(state, streamTemplate(state, stream)),
    { settings: { [hidden.key]: 'true' }, aliases: new Map() },
  ]);
  const index = buildIndex(nameOf(generation), definition, context);
  return { index: { ...index, aliases: new Map() }, generation, aliases: index.aliases };
}

/** In order of name. A name that is not a pattern must be a data stream's. */
export function resolveDataStreams(state: ClusterState, selection: IndexSelection): DataStream[] {
  const expressions = selectsAll(selection.expressions) ? ['*'] : selection.expressions;
  for (const name of expressions) if (!isWildcard(name)) checkUse(state, name);
  const missing = expressions.find((name) => !isWildcard(name) && !state.dataStreams.has(name));
  if (missing !== undefined) throw indexNotFound(missing);
  return [...state.dataStreams.values()]
    .filter(({ name }) => mayUse(state, name))
    .filter(({ name, hidden }) =>
      expressions.some((pattern) => pattern === name || patternSees(pattern, name, hidden, selection)),
    )
    .sort((left, right) => compareNames(left.name, right.name));
}

export function deleteDataStreams(
  state: ClusterState,
  { selection }: { readonly selection: IndexSelection },
  { now }: CommandContext,
): ClusterState {
  let next = state;
  for (const stream of resolveDataStreams(state, selection)) {
    next = withoutEntry(next, 'dataStreams', stream.name);
    for (const index of indicesOf(state, stream)) next = removeIndex(next, index, now);
  }
  return next;
}

export interface BackingIndexChange {
  readonly type: 'add_backing_index' | 'remove_backing_index';
  readonly dataStream: string;
  readonly index: string;
}

/** An added index becomes the stream's oldest, and hidden; a removed one stays, as an ordinary index. */
export function modifyDataStreams(
  state: ClusterState,
  { changes }: { readonly changes: readonly BackingIndexChange[] },
): ClusterState {
  return changes.reduce((next, { type, dataStream, index: name }) => {
    const stream = next.dataStreams.get(dataStream);
    const index = next.indices.get(name);
    if (!stream) throw illegalArgument(`data stream [${dataStream}] not found`);
    if (!index) throw illegalArgument(`index [${name}] not found`);
    checkBlocks(next, index, 'metadata_write');
    const adds = type === 'add_backing_index';
    const changed = adds ? withOldestIndex(next, stream, index) : withoutBackingIndex(stream, name);
    return withStream(withIndex(next, withSettings(index, { ...index.settings, [hidden.key]: String(adds) })), changed);
  }, state);
}

export function withoutBackingIndex(stream: DataStream, index: string): DataStream {
  if (!stream.indices.includes(index))
    throw illegalArgument(`index [${index}] is not part of data stream [${stream.name}]`);
  if (stream.indices.at(-1) === index) {
    throw illegalArgument(`index [${index}] is the write index for data stream [${stream.name}] and cannot be deleted`);
  }
  return { ...stream, indices: stream.indices.filter((name) => name !== index) };
}

export function withStream(state: ClusterState, stream: DataStream): ClusterState {
  return withEntry(state, 'dataStreams', stream.name, stream);
}

function withOldestIndex(state: ClusterState, stream: DataStream, index: IndexMetadata): DataStream {
  const parent = parentStream(state, index.name);
  if (parent === stream) return stream;
  const refuse = (reason: string): Error =>
    illegalArgument(`cannot add index [${index.name}] to data stream [${stream.name}] because ${reason}`);
  if (parent) throw refuse(`it is already a backing index on data stream [${parent.name}]`);
  if (index.aliases.size > 0) throw refuse('it has aliases');
  if (mappingOf(index).field(TIMESTAMP_FIELD)?.family !== 'date')
    throw refuse(`it has no date field [${TIMESTAMP_FIELD}]`);
  return { ...stream, indices: [index.name, ...stream.indices] };
}

function streamTemplate(
  state: ClusterState,
  stream: string,
): IndexTemplate & Required<Pick<IndexTemplate, 'dataStream'>> {
  const matching = matchingTemplate(state, stream);
  if (!matching) throw illegalArgument(`no matching index template found for data stream [${stream}]`);
  const { dataStream } = matching.template;
  if (dataStream) return { ...matching.template, dataStream };
  throw illegalArgument(
    `matching index template [${matching.name}] for data stream [${stream}] has no data stream template`,
  );
}
