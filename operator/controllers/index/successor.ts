import { isJsonObject, type JsonObject, jsonEntries } from '../../../engine/base/json.ts';
import { isBlockSetting } from '../../../engine/cluster/metadata/blocks.ts';
import type { IndexDefinition } from '../../../engine/cluster/metadata/entries.ts';
import {
  creationDate,
  hidden,
  numberOfRoutingShards,
  PRIVATE_INDEX_SETTINGS,
} from '../../../engine/cluster/metadata/settings.ts';
import { filterSettings } from '../../../engine/cluster/metadata/settings-json.ts';
import { composeDefinitions } from '../../../engine/cluster/metadata/templates.ts';
import type { IndexMetadata } from '../../../engine/cluster/state.ts';
import type { Wish } from './in-place.ts';

const NOT_INHERITED = [...PRIVATE_INDEX_SETTINGS, creationDate.key, numberOfRoutingShards.key];

/** A generation that is being built is hidden from patterns, and must take writes whatever blocks its spec asks for. */
export function whileBuilding(wish: Wish): Wish {
  const unblocked = Object.entries(wish.settings).filter(([key]) => !isBlockSetting(key));
  return { ...wish, settings: { ...Object.fromEntries(unblocked), [hidden.key]: 'true' } };
}

/** The spec, over whatever the current generation got from elsewhere: by adoption, through REST or from documents. */
export function successorOf(current: IndexMetadata, wish: Wish, mapped: readonly string[]): IndexDefinition {
  const isInherited = (key: string): boolean =>
    !NOT_INHERITED.includes(key) && !isBlockSetting(key) && !wish.declared.includes(key);
  const { settings, mappings } = whileBuilding(wish);
  const aliases = new Map();
  return composeDefinitions([
    {
      settings: filterSettings(current.settings, isInherited),
      mappings: withoutParts(current.mapping, mapped),
      aliases,
    },
    { settings, mappings, aliases },
  ]);
}

/** The options at the root of a mapping, and its top-level fields as `properties.<name>`. */
export function partsOfMapping({ properties, ...options }: JsonObject = {}): string[] {
  const fields = isJsonObject(properties) ? Object.keys(properties) : [];
  return [...Object.keys(options), ...fields.map((name) => `properties.${name}`)];
}

function withoutParts({ properties, ...options }: JsonObject, parts: readonly string[]): JsonObject {
  const without = (object: JsonObject, prefix: string): JsonObject =>
    Object.fromEntries(jsonEntries(object).filter(([key]) => !parts.includes(prefix + key)));
  return { ...without(options, ''), properties: without(isJsonObject(properties) ? properties : {}, 'properties.') };
}
