import { illegalArgument, SherdError } from '../../base/errors.ts';
import { type JsonValue, parseJson } from '../../base/json.ts';
import { isWildcard, matchesWildcard } from '../../base/wildcard.ts';
import { Pipeline } from '../../ingest/pipeline.ts';
import { inlineStoredScripts } from '../../script/script.ts';
import { type ClusterState, withEntry, withoutEntry } from '../state.ts';
import { checkBlocks } from './blocks.ts';
import type { StoredPipeline } from './entries.ts';
import { defaultPipeline, finalPipeline, NO_PIPELINE } from './serving-settings.ts';

export interface PutPipeline extends StoredPipeline {
  readonly id: string;
  /** The version that the stored one must have. */
  readonly ifVersion?: number;
}

const compiled = new WeakMap<
  StoredPipeline,
  { readonly scripts: ClusterState['scripts']; readonly pipeline: Pipeline }
>();

export function putPipeline(state: ClusterState, { id, text, version, ifVersion }: PutPipeline): ClusterState {
  checkBlocks(state, undefined, 'metadata_write');
  if (id === NO_PIPELINE || /[*,]/.test(id))
    throw illegalArgument(`a pipeline's id cannot be [${NO_PIPELINE}], or contain [*] or [,]`);
  buildPipeline(state, id, parseJson(text));
  const known = state.pipelines.get(id);
  if (ifVersion !== undefined && known?.version !== ifVersion) {
    throw illegalArgument(
      `version conflict, required version [${ifVersion}] for pipeline [${id}] but current version is [${known?.version ?? null}]`,
    );
  }
  return known?.text === text ? state : withEntry(state, 'pipelines', id, { text, version });
}

/** One that an index names stays, as every write to that index would fail without it. */
export function deletePipelines(state: ClusterState, { pattern }: { readonly pattern: string }): ClusterState {
  checkBlocks(state, undefined, 'metadata_write');
  const ids = [...state.pipelines.keys()].filter((id) => matchesWildcard(pattern, id));
  if (ids.length === 0 && !isWildcard(pattern))
    throw new SherdError('resource_not_found_exception', `pipeline [${pattern}] is missing`);
  for (const { name, settings } of state.indices.values()) {
    const use = [defaultPipeline, finalPipeline].find((setting) => ids.includes(setting.get(settings)));
    if (use)
      throw illegalArgument(
        `pipeline [${use.get(settings)}] cannot be deleted because it is the [${use.key}] of [${name}]`,
      );
  }
  return ids.reduce((next, id) => withoutEntry(next, 'pipelines', id), state);
}

/** It is built anew only when it, or a stored script, has changed. */
export function pipelineNamed(state: ClusterState, id: string): Pipeline {
  const stored = state.pipelines.get(id);
  if (!stored) throw illegalArgument(`pipeline with id [${id}] does not exist`);
  const known = compiled.get(stored);
  if (known?.scripts === state.scripts) return known.pipeline;
  const pipeline = buildPipeline(state, id, parseJson(stored.text));
  compiled.set(stored, { scripts: state.scripts, pipeline });
  return pipeline;
}

export function buildPipeline({ scripts }: ClusterState, id: string, definition: JsonValue | undefined): Pipeline {
  return new Pipeline(id, definition, (script) => inlineStoredScripts(script, (name) => scripts.get(name)?.source));
}
