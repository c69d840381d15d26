import { illegalArgument, SherdError, validationFailed } from '../../base/errors.ts';
import { ownValue } from '../../base/json.ts';
import { checkScript } from '../../script/compile-cache.ts';
import { JsonTemplate } from '../../script/mustache/json-template.ts';
import { type ClusterState, settingsOf, withEntry, withoutEntry } from '../state.ts';
import { checkBlocks } from './blocks.ts';
import type { StoredScript } from './entries.ts';
import { maxScriptBytes } from './settings.ts';

/** Each throws unless the source compiles. */
const LANGUAGES: Readonly<Record<string, (source: string) => void>> = {
  painless: checkScript,
  mustache: (source) => new JsonTemplate(source),
};

const MAX_ID_BYTES = 512;

export function putScript(
  state: ClusterState,
  { id, script }: { readonly id: string; readonly script: StoredScript },
): ClusterState {
  checkBlocks(state, undefined, 'metadata_write');
  if (id.includes('#') || Buffer.byteLength(id) > MAX_ID_BYTES) {
    throw validationFailed(`the id of a stored script cannot contain '#', or be longer than ${MAX_ID_BYTES} bytes`);
  }
  const [bytes, limit] = [Buffer.byteLength(script.source), maxScriptBytes.get(settingsOf(state))];
  if (bytes > limit)
    throw illegalArgument(
      `exceeded max allowed stored script size in bytes [${limit}] with size [${bytes}] for script [${id}]`,
    );
  const check = ownValue(LANGUAGES, script.lang);
  if (!check) throw illegalArgument(`unable to put stored script with unsupported lang [${script.lang}]`);
  check(script.source);
  return withEntry(state, 'scripts', id, script);
}

export function deleteScript(state: ClusterState, { id }: { readonly id: string }): ClusterState {
  checkBlocks(state, undefined, 'metadata_write');
  if (state.scripts.has(id)) return withoutEntry(state, 'scripts', id);
  throw new SherdError('resource_not_found_exception', `stored script [${id}] does not exist and cannot be deleted`);
}
