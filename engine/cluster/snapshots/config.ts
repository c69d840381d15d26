import { stringifyJson } from '../../base/json.ts';
import type { ObjectReader } from '../../base/object-reader.ts';
import { splitList } from '../../base/setting.ts';
import { EVERY_STATE, type IndexSelection, selectIndices } from '../metadata/resolve.ts';
import type { SnapshotConfig } from './entries.ts';

const MAX_METADATA_BYTES = 1024;

/** The body of a request for a snapshot, or a policy's `config`. Finishes the reader. */
export function readSnapshotConfig(reader: ObjectReader): SnapshotConfig {
  const config = {
    selection: readSnapshotSelection(reader),
    includeGlobalState: reader.boolean('include_global_state') ?? true,
    partial: reader.boolean('partial') ?? false,
    metadata: reader.object('metadata'),
  };
  reader.finish();
  const bytes = Buffer.byteLength(stringifyJson(config.metadata ?? {}));
  if (bytes <= MAX_METADATA_BYTES) return config;
  throw reader.error(`[metadata] must be smaller than ${MAX_METADATA_BYTES} bytes, but was [${bytes}]`);
}

/** What a snapshot or a restore covers: by default everything, hidden and closed indices too. */
export function readSnapshotSelection(reader: ObjectReader): IndexSelection {
  const list = (key: string): string[] | undefined => reader.strings(key)?.flatMap(splitList);
  if (list('feature_states')?.some((feature) => feature !== 'none')) {
    throw reader.error('[feature_states] can only be empty or [none]: Sherd has no system indices');
  }
  const expandWildcards = list('expand_wildcards')?.flatMap((word) => {
    const states = EVERY_STATE.filter((state) => word === 'all' || word === state);
    if (states.length > 0 || word === 'none') return states;
    throw reader.error(`[expand_wildcards] must be among [all, open, closed, hidden, none], but was [${word}]`);
  });
  return selectIndices(list('indices') ?? [], {
    ignoreUnavailable: reader.boolean('ignore_unavailable'),
    allowNoIndices: reader.boolean('allow_no_indices'),
    expandWildcards: expandWildcards ?? EVERY_STATE,
    forbidClosed: false,
  });
}
