import { IndexAnalyzers } from '../analysis/index-analyzers.ts';
import { illegalArgument, reasonOf, SherdError } from '../base/errors.ts';
import { type JsonObject, stringifyJson } from '../base/json.ts';
import type { Settings } from '../base/setting.ts';
import { BuiltMapping } from './build-mapping.ts';
import { childPath, type Definition, type RootDefinition, rootJson } from './definition.ts';
import type { Mapping } from './mapping.ts';
import { mergeRoots } from './merge-definitions.ts';
import { mappingError } from './parameters.ts';
import { parseRoot } from './parse-definition.ts';
import { depthLimit, fieldNameLengthLimit, nestedFieldsLimit, totalFieldsLimit } from './settings.ts';

/**
 * The checked and normalised mapping after an update. With `create`, there are no documents yet, so options that are
 * otherwise fixed (`_source`, `_routing`) may be set; that is the default when `current` is empty.
 */
export function mergeMappings(
  current: JsonObject,
  update: JsonObject,
  settings: Settings,
  reason: 'create' | 'update' | 'dynamic' = Object.keys(current).length === 0 ? 'create' : 'update',
): JsonObject {
  const analyzers = new IndexAnalyzers(settings);
  const parsed = whileParsing(() => parseRoot(update));
  const merged = mergeRoots(parseRoot(current), parsed, reason === 'create' ? 'template' : reason);
  const mapping = whileParsing(() => new BuiltMapping(merged, settings, analyzers));
  if (parsed.templates) whileParsing(() => checkTemplates(mapping));
  checkLimits(mapping);
  return mapping.toJson();
}

/** Lays index templates and a request's own mappings over each other: a later field replaces an earlier one. */
export function composeMappings(layers: readonly JsonObject[]): JsonObject {
  const parsed = layers.map((layer) => whileParsing(() => parseRoot(layer)));
  return rootJson(parsed.reduce((older, newer) => mergeRoots(older, newer, 'template'), parseRoot({})));
}

/** The mapping with the new fields of a document. */
export function extendMapping(mapping: Mapping, update: RootDefinition): Mapping {
  const merged = mergeRoots(mapping.definition, update, 'dynamic');
  const extended = new BuiltMapping(merged, mapping.settings, mapping.analyzers);
  checkFieldCount(mapping, extended.fieldCount - mapping.fieldCount);
  checkLimits(extended);
  return extended;
}

export function checkFieldCount({ fieldCount, settings }: Mapping, added = 0): void {
  const limit = totalFieldsLimit.get(settings);
  if (fieldCount + added <= limit) return;
  const when = added > 0 ? ` while adding new fields [${added}]` : '';
  throw illegalArgument(`Limit of total fields [${limit}] has been exceeded${when}`);
}

function checkLimits(mapping: Mapping): void {
  const { settings } = mapping;
  checkFieldCount(mapping);
  const maxNested = nestedFieldsLimit.get(settings);
  if (mapping.nestedPaths.length > maxNested)
    throw illegalArgument(`Limit of nested fields [${maxNested}] has been exceeded`);
  const [maxDepth, maxLength] = [depthLimit.get(settings), fieldNameLengthLimit.get(settings)];
  const check = (definition: Definition, path: string, depth: number): void => {
    if (definition.is === 'alias') return;
    if (definition.is === 'object' && depth > maxDepth) {
      throw illegalArgument(`Limit of mapping depth [${maxDepth}] has been exceeded due to object field [${path}]`);
    }
    for (const [name, member] of definition.is === 'object' ? definition.properties : definition.multiFields) {
      if (name.length > maxLength) {
        throw illegalArgument(`Field name [${name}] is longer than the limit of [${maxLength}] characters`);
      }
      check(member, childPath(path, name), depth + 1);
    }
  };
  check(mapping.definition.object, '', 1);
}

/** A template must give a valid mapping for at least one type that it matches. One that uses `{name}` cannot be tried. */
function checkTemplates({ definition, settings, analyzers }: Mapping): void {
  for (const template of definition.templates ?? []) {
    if (stringifyJson(template.json).includes('{name}')) continue;
    const failures = template.detectedTypes.flatMap((type) => {
      try {
        const field = template.mappingFor(template.name, type);
        if (field.type !== 'alias')
          new BuiltMapping(parseRoot({ properties: { __dynamic__: field } }), settings, analyzers);
        return [];
      } catch (error) {
        return [error];
      }
    });
    if (failures.length > 0 && failures.length === template.detectedTypes.length) {
      const content = stringifyJson(template.json);
      throw illegalArgument(`dynamic template [${template.name}] has invalid content [${content}]`, {
        cause: failures.at(-1),
      });
    }
  }
}

function whileParsing<T>(parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    throw error instanceof SherdError ? mappingError(`Failed to parse mapping: ${reasonOf(error)}`, error) : error;
  }
}
