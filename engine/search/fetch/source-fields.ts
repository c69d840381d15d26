import { illegalArgument } from '../../base/errors.ts';
import { isJsonArray, isJsonObject, type JsonOutput, type JsonValue, jsonEntries, parseJson } from '../../base/json.ts';
import { isWildcard, matchesAnyWildcard } from '../../base/wildcard.ts';
import type { FieldType } from '../../mapping/field-type.ts';
import type { Mapping } from '../../mapping/mapping.ts';
import type { FieldRequest } from '../request.ts';
import type { Searcher } from '../searcher.ts';
import type { FetchContext } from './fetch-step.ts';
import { addValues, docValuesReader, type FieldsReader, type HitFields } from './fields.ts';
import type { Hit } from './hit.ts';

interface WantedField {
  readonly name: string;
  readonly field: FieldType;
  readonly read: (value: JsonValue) => JsonValue[];
}

/** The `fields` option: values from `_source`, read the way the mapping reads them. */
export function sourceFieldsReader(requests: readonly FieldRequest[], { searcher, scope }: FetchContext): FieldsReader {
  const { mapping, now, shard } = searcher;
  if (!mapping.source.enabled) {
    throw illegalArgument(
      `Unable to retrieve the requested [fields] since _source is disabled in the mappings for index [${shard.index}]`,
    );
  }
  const wanted = new Map<string, WantedField>();
  const metadata = new Map<string, (hit: Hit) => JsonOutput[]>();
  for (const { pattern, format } of requests) {
    for (const name of mapping.fieldNames(pattern)) {
      const field = mapping.field(name);
      if (field && !field.metadata) wanted.set(name, { name, field, read: field.sourceReader({ now, format }) });
      else if (field && !isWildcard(pattern)) metadata.set(name, metadataReader(field, searcher));
    }
  }
  const unmapped = requests.filter((request) => request.includeUnmapped).map((request) => request.pattern);
  const gatherer = new FieldGatherer(mapping, [...wanted.values()], unmapped);
  return (hit, fields) => {
    const source = hit.source();
    for (const [name, read] of metadata) addValues(fields, name, read(hit));
    if (source) for (const [name, values] of gatherer.gather(parseJson(source), scope)) fields.set(name, values);
  };
}

function metadataReader(field: FieldType, searcher: Searcher): (hit: Hit) => JsonOutput[] {
  if (field.name === '_routing') return (hit) => [hit.stored().routing ?? []].flat();
  if (field.valueSource !== undefined) return docValuesReader(field, undefined, searcher);
  throw illegalArgument(`Cannot fetch values for internal field [${field.name}].`);
}

class FieldGatherer {
  readonly #mapping: Mapping;
  readonly #wanted: readonly WantedField[];
  readonly #unmappedPatterns: readonly string[];

  constructor(mapping: Mapping, wanted: readonly WantedField[], unmappedPatterns: readonly string[]) {
    this.#mapping = mapping;
    this.#wanted = wanted;
    this.#unmappedPatterns = unmappedPatterns;
  }

  /** The fields of one root or nested object, by full name. Those of nested objects within it stay grouped by object. */
  gather(object: JsonValue, scope: string | undefined): HitFields {
    const mapping = this.#mapping;
    const byPath = new Map<string, JsonValue[]>();
    const fields: HitFields = new Map();
    indexPaths(object, scope === undefined ? '' : `${scope}.`, byPath);
    for (const { name, field, read } of this.#wanted) {
      if (field.nestedPath !== scope) continue;
      addValues(
        fields,
        name,
        field.sourcePaths.flatMap((path) => byPath.get(path)?.flatMap(read) ?? []),
      );
    }
    for (const path of mapping.nestedPaths) {
      if (mapping.object(path)?.nestedPath !== scope) continue;
      const groups = leavesOf(byPath.get(path) ?? []).map((each) => this.gather(each, path));
      const relative = (group: HitFields): JsonOutput =>
        Object.fromEntries(Array.from(group, ([name, values]) => [name.slice(path.length + 1), values]));
      addValues(fields, path, groups.filter((group) => group.size > 0).map(relative));
    }
    for (const [path, values] of this.#unmappedPatterns.length > 0 ? byPath : []) {
      if (!this.#isUnmappedIn(scope, path) || !matchesAnyWildcard(this.#unmappedPatterns, path)) continue;
      addValues(
        fields,
        path,
        leavesOf(values).filter((value) => value !== null && !isJsonObject(value)),
      );
    }
    return fields;
  }

  /** Whether neither a field nor a deeper nested object accounts for the path. */
  #isUnmappedIn(scope: string | undefined, path: string): boolean {
    for (let end = path.length; end > (scope?.length ?? 0); end = path.lastIndexOf('.', end - 1)) {
      const prefix = path.slice(0, end);
      if (this.#mapping.field(prefix) || this.#mapping.object(prefix)?.nested) return false;
    }
    return true;
  }
}

/** Notes every value under its dotted path, objects and arrays too. */
function indexPaths(value: JsonValue, prefix: string, byPath: Map<string, JsonValue[]>): void {
  if (isJsonArray(value)) for (const item of value) indexPaths(item, prefix, byPath);
  if (!isJsonObject(value)) return;
  for (const [key, member] of jsonEntries(value)) {
    byPath.getOrInsert(prefix + key, []).push(member);
    indexPaths(member, `${prefix}${key}.`, byPath);
  }
}

function leavesOf(value: JsonValue): JsonValue[] {
  return isJsonArray(value) ? value.flatMap(leavesOf) : [value];
}
