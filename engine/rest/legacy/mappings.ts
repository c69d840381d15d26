import { NAMED_FORMATS } from '../../base/dates/named-formats.ts';
import { isJsonArray, isJsonObject, type JsonObject, type JsonValue, jsonEntries, ownValue } from '../../base/json.ts';
import { asBoolean } from '../../base/object-reader.ts';
import { EXCLUDED_FROM_ALL } from './all-field.ts';
import { eachMember, eachObject, renamed } from './json-edits.ts';
import type { Warn } from './old-request.ts';

/** What a field takes from the type, the object or the index that holds it. */
interface Surroundings {
  readonly warn: Warn;
  readonly defaultSearchAnalyzer: string;
  readonly analyzers: JsonObject;
  readonly inAll: boolean;
}

const ROOT_KEYS = ['properties', 'dynamic_templates', 'runtime'];
const NO_ANALYZERS = { analyzer: undefined, index_analyzer: undefined, search_analyzer: undefined };

/** The members of `mappings` that are types, and not a mapping's own keys. None if there is no such level. */
export function typeLevels(mappings: JsonObject): [name: string, mapping: JsonObject][] {
  const entries = jsonEntries(mappings);
  const isType = (entry: [string, JsonValue]): entry is [string, JsonObject] =>
    isJsonObject(entry[1]) && (entry[0] === '_doc' || !(entry[0].startsWith('_') || ROOT_KEYS.includes(entry[0])));
  return entries.every(isType) ? entries : [];
}

export function rewriteMapping(given: JsonObject, defaultSearchAnalyzer: string, warn: Warn): JsonObject {
  const { _all, include_in_all, analyzer, index_analyzer, search_analyzer, ...root } = renamed(
    given,
    { date_formats: 'dynamic_date_formats' },
    warn,
  );
  if (_all !== undefined) warn('[_all] in a mapping', 'leave it out, and search several fields with [multi_match]');
  const analyzers = { analyzer, index_analyzer, search_analyzer };
  const hasAnalyzers = jsonEntries(analyzers).length > 0;
  if (hasAnalyzers) warn('an analyzer on a type', "set it on each field, or define the index's [default] analyzer");
  const around = { warn, defaultSearchAnalyzer, analyzers, inAll: isInAll(include_in_all, true, warn) };
  const own = root.dynamic_templates;
  const templates = hasAnalyzers ? [...(isJsonArray(own) ? own : []), NEW_STRINGS] : own;
  const formats = root.dynamic_date_formats;
  return {
    ...root,
    dynamic_date_formats: isJsonArray(formats)
      ? formats.map((format) => rewriteFormat(format, warn) ?? null)
      : rewriteFormat(formats, warn),
    dynamic_templates: eachMember(templates, (template) => ({
      ...template,
      mapping: eachObject(template.mapping, (field) => rewriteField(field, '{name}', around)),
    })),
    properties: rewriteFields(root.properties, around),
  };
}

/** Maps a new string as it would be anyway; passing through `rewriteField` gives it the type's analyzers. */
const NEW_STRINGS: JsonObject = {
  type_analyzer: {
    match_mapping_type: 'string',
    mapping: { type: 'text', fields: { keyword: { type: 'keyword', ignore_above: 256 } } },
  },
};

function rewriteFields(fields: JsonValue | undefined, around: Surroundings): JsonValue | undefined {
  return eachMember(fields, (field, name) => rewriteField(field, name, around));
}

function rewriteField(given: JsonObject, name: string, around: Surroundings): JsonObject {
  const { warn } = around;
  const { include_in_all, ...old } = given.type === 'multi_field' ? withoutMultiField(given, name, warn) : given;
  const inAll = isInAll(include_in_all, around.inAll, warn);
  const field = withAnalyzers(withCurrentType(old, warn), around);
  const isExcluded = !inAll && (field.type === 'text' || field.type === 'keyword');
  return {
    ...field,
    store: rewriteYesOrNo('store', field.store, warn),
    format: rewriteFormat(field.format, warn),
    meta: isExcluded ? { ...(isJsonObject(field.meta) && field.meta), ...EXCLUDED_FROM_ALL } : field.meta,
    fields: rewriteFields(field.fields, { ...around, inAll: true }),
    properties: rewriteFields(field.properties, { ...around, inAll }),
  };
}

/** The member that has the field's own name becomes the field. Without one, the field itself is not indexed. */
function withoutMultiField({ fields, ...rest }: JsonObject, name: string, warn: Warn): JsonObject {
  warn('[multi_field]', 'give the field a type, and put the others under [fields]');
  const members = isJsonObject(fields) ? fields : {};
  const main = ownValue(members, name);
  const others = Object.fromEntries(jsonEntries(members).filter(([key]) => key !== name));
  return { ...rest, ...(isJsonObject(main) ? main : { type: 'text', index: false }), fields: others };
}

function withCurrentType(field: JsonObject, warn: Warn): JsonObject {
  const { type, index } = field;
  const saysHow = index === 'analyzed' || index === 'not_analyzed';
  if (saysHow) warn(`[index: ${index}]`, 'choose between the types [text] and [keyword]');
  const current = { ...field, index: saysHow ? undefined : rewriteYesOrNo('index', index, warn) };
  if (type === 'string') warn('the type [string]', 'use [text], or [keyword] for exact values');
  if (type !== 'string' && type !== 'text') return current;
  return index === 'not_analyzed' ? { ...current, ...NO_ANALYZERS, type: 'keyword' } : { ...current, type: 'text' };
}

function withAnalyzers(field: JsonObject, { analyzers, defaultSearchAnalyzer, warn }: Surroundings): JsonObject {
  if (field.type !== 'text') return field;
  if (field.index_analyzer !== undefined)
    warn('[index_analyzer]', 'use [analyzer], and [search_analyzer] for searches');
  const side = (key: string): JsonValue | undefined =>
    field[key] ?? field.analyzer ?? analyzers[key] ?? analyzers.analyzer;
  const [indexing, searching] = [side('index_analyzer'), side('search_analyzer')];
  if (indexing === 'default_index') warn('the analyzer name [default_index]', 'use [default]');
  const isOld = field.index_analyzer !== undefined || indexing === 'default_index' || jsonEntries(analyzers).length > 0;
  if (!isOld) return field;
  const analyzer = indexing === undefined || indexing === 'default_index' ? 'default' : indexing;
  const searchAnalyzer = searching === 'default_index' ? 'default' : (searching ?? defaultSearchAnalyzer);
  return {
    ...field,
    index_analyzer: undefined,
    analyzer,
    search_analyzer: searchAnalyzer === analyzer ? undefined : searchAnalyzer,
  };
}

function rewriteYesOrNo(key: string, value: JsonValue | undefined, warn: Warn): JsonValue | undefined {
  if (value !== 'yes' && value !== 'no') return value;
  warn(`[${key}: ${value}]`, `use [${key}: ${value === 'yes'}]`);
  return value === 'yes';
}

/** The names of date formats were once in camel case. */
function rewriteFormat(format: JsonValue | undefined, warn: Warn): JsonValue | undefined {
  if (typeof format !== 'string') return format;
  const parts = format.split('||').map((part) => {
    const name = part.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
    if (name === part || !NAMED_FORMATS.has(name)) return part;
    warn(`the date format [${part}]`, `use [${name}]`);
    return name;
  });
  return parts.join('||');
}

function isInAll(value: JsonValue | undefined, inherited: boolean, warn: Warn): boolean {
  if (value === undefined) return inherited;
  warn('[include_in_all]', 'name the fields to search in [index.query.default_field]');
  return value !== 'no' && (asBoolean(value) ?? true);
}
