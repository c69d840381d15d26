import type { Settings } from '../base/setting.ts';
import type { IndexMetadata } from '../cluster/state.ts';
import type { IndexConfig } from '../shard/copy.ts';

const latest = new WeakMap<Settings, IndexConfig>();

/** The same object for as long as the mapping and the settings stay, so that workers keep what they built from it. */
export function configOf({ name, uuid, shards, mapping, settings }: IndexMetadata): IndexConfig {
  const known = latest.get(settings);
  if (known?.uuid === uuid && known.mapping === mapping) return known;
  const config = { name, uuid, shardCount: shards.length, mapping, settings };
  latest.set(settings, config);
  return config;
}
