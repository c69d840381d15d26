import type { JsonObject } from '../../base/json.ts';
import type { Settings } from '../../base/setting.ts';
import { buildMapping } from '../../mapping/build-mapping.ts';
import type { Mapping } from '../../mapping/mapping.ts';
import type { IndexMetadata } from '../state.ts';

const built = new WeakMap<JsonObject, { readonly settings: Settings; readonly mapping: Mapping }>();

/** Built once for each version of an index's mapping and settings. */
export function mappingOf({ mapping: json, settings }: IndexMetadata): Mapping {
  const known = built.get(json);
  if (known?.settings === settings) return known.mapping;
  const mapping = buildMapping(json, settings);
  built.set(json, { settings, mapping });
  return mapping;
}
