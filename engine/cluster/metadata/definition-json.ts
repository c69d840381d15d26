import { illegalArgument } from '../../base/errors.ts';
import { type JsonObject, jsonEntries } from '../../base/json.ts';
import { ObjectReader } from '../../base/object-reader.ts';
import type { AliasMetadata } from '../state.ts';
import type { IndexDefinition } from './entries.ts';
import { compareNames } from './names.ts';
import { applySettingChanges, flattenIndexSettings, settingsJson } from './settings-json.ts';

export const EMPTY_DEFINITION: IndexDefinition = { settings: {}, aliases: new Map() };

/** Reads `settings`, `mappings` and `aliases`. The caller finishes the reader. */
export function readDefinition(reader: ObjectReader): IndexDefinition {
  const aliases = jsonEntries(reader.object('aliases') ?? {}).map(([name, json]): [string, AliasMetadata] => {
    const alias = new ObjectReader(json ?? {}, name, 'x_content_parse_exception');
    const metadata = readAlias(alias);
    alias.finish();
    return [name, metadata];
  });
  return {
    settings: flattenIndexSettings(reader.object('settings') ?? {}),
    mappings: reader.object('mappings'),
    aliases: new Map(aliases),
  };
}

/** Reads an alias's options, leaving out those that are not given. The caller finishes the reader. */
export function readAlias(reader: ObjectReader): AliasMetadata {
  const filter = reader.object('filter');
  const routing = reader.string('routing');
  const metadata: AliasMetadata = {
    filter: filter && Object.keys(filter).length > 0 ? filter : undefined,
    indexRouting: (reader.string('index_routing') ?? routing) || undefined,
    searchRouting: (reader.string('search_routing') ?? routing) || undefined,
    isWriteIndex: reader.boolean('is_write_index'),
    isHidden: reader.boolean('is_hidden'),
  };
  if (metadata.indexRouting?.includes(',')) {
    throw illegalArgument(`an alias can have one index routing value, but has several: [${metadata.indexRouting}]`);
  }
  return Object.fromEntries(Object.entries(metadata).filter(([, value]) => value !== undefined));
}

function aliasJson({ filter, indexRouting, searchRouting, isWriteIndex, isHidden }: AliasMetadata): JsonObject {
  return {
    filter,
    index_routing: indexRouting,
    search_routing: searchRouting,
    is_write_index: isWriteIndex,
    is_hidden: isHidden,
  };
}

export function aliasesJson(aliases: Iterable<readonly [string, AliasMetadata]>): JsonObject {
  const sorted = [...aliases].sort(([left], [right]) => compareNames(left, right));
  return Object.fromEntries(sorted.map(([name, metadata]) => [name, aliasJson(metadata)]));
}

/** Leaves out the parts that say nothing. */
export function definitionJson({ settings, mappings, aliases }: IndexDefinition, flatSettings = false): JsonObject {
  const given = applySettingChanges({}, settings);
  return {
    settings: Object.keys(given).length > 0 ? settingsJson(given, flatSettings) : undefined,
    mappings,
    aliases: aliases.size > 0 ? aliasesJson(aliases) : undefined,
  };
}
