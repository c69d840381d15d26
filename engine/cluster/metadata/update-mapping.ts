import { isDeepStrictEqual } from 'node:util';
import { indexNotFound } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';
import { mergeMappings } from '../../mapping/merge-mappings.ts';
import type { CommandContext } from '../command.ts';
import { type ClusterState, type IndexMetadata, withIndex } from '../state.ts';
import { checkBlocks } from './blocks.ts';
import { checkRouting } from './create-index.ts';
import type { OnIndices } from './index-commands.ts';
import { aliasesOf, writeIndexOf, writeMember } from './lookup.ts';
import { type Reach, resolveReaches } from './resolve.ts';

export interface PutMapping extends OnIndices {
  readonly mapping: JsonObject;
  /** Of an alias or a data stream, only the index that takes its writes. */
  readonly writeIndexOnly?: boolean;
}

export function putMapping(
  state: ClusterState,
  { selection, mapping, writeIndexOnly }: PutMapping,
  { now }: CommandContext,
): ClusterState {
  const reaches = resolveReaches(state, { ...selection, forbidClosed: false }, now);
  const wanted = writeIndexOnly ? reaches.filter((reach) => takesWrites(state, reach)) : reaches;
  return [...new Set(wanted.map(({ index }) => index))].reduce((next, index) => {
    checkBlocks(state, index, 'metadata_write');
    return withMapping(next, index, mergeMappings(index.mapping, mapping, index.settings));
  }, state);
}

/** The fields that a primary met in a document. Where another document got there first, its choice of type stands. */
export function putDynamicMapping(
  state: ClusterState,
  request: { readonly index: string; readonly uuid: string; readonly mapping: JsonObject },
): ClusterState {
  const index = state.indices.get(request.index);
  if (index?.uuid !== request.uuid) throw indexNotFound(request.index);
  checkBlocks(state, index, 'metadata_write');
  return withMapping(state, index, mergeMappings(index.mapping, request.mapping, index.settings, 'dynamic'));
}

function withMapping(state: ClusterState, index: IndexMetadata, mapping: JsonObject): ClusterState {
  if (isDeepStrictEqual(mapping, index.mapping)) return state;
  const updated = { ...index, mapping, mappingVersion: index.mappingVersion + 1 };
  checkRouting(updated);
  return withIndex(state, updated);
}

function takesWrites(state: ClusterState, { index, holder, name, alias }: Reach): boolean {
  if (alias && writeMember(aliasesOf(state).get(name) ?? [])?.holder !== holder) return false;
  return writeIndexOf(state, holder) === index;
}
