import { isJsonArray, isJsonObject, type JsonObject, type JsonValue, jsonEntries } from '../../base/json.ts';
import { mappingOf } from '../../cluster/metadata/index-mapping.ts';
import type { IndexMetadata } from '../../cluster/state.ts';
import type { Warn } from './old-request.ts';

/** What `include_in_all: false` leaves in a field's `meta`. */
export const EXCLUDED_FROM_ALL = { include_in_all: 'false' };

/** Gives the fields that `_all` stands for; none if an index has a field of that name. */
export type AllFields = () => string[] | undefined;

/** The type of `multi_match` that reads several fields as each of these reads one. */
const MULTI_MATCH_TYPES = new Map([
  ['match', 'cross_fields'],
  ['match_phrase', 'phrase'],
  ['match_phrase_prefix', 'phrase_prefix'],
]);
const ON_ONE_FIELD = ['term', 'terms', 'prefix', 'wildcard', 'regexp', 'fuzzy'];
const ON_LISTED_FIELDS = ['multi_match', 'query_string', 'simple_query_string'];

/** Text and keyword fields, but not multi-fields, which only repeat their parents. */
export function allFieldsOf(indices: () => readonly IndexMetadata[], warn: Warn): AllFields {
  return () => {
    const mappings = indices().map(mappingOf);
    if (mappings.some((mapping) => mapping.field('_all'))) return undefined;
    warn('[_all] as a field', 'name the fields, or use [*]');
    const fields = mappings.flatMap((mapping) => mapping.fieldNames('*').flatMap((name) => mapping.field(name) ?? []));
    const included = fields.filter(
      ({ name, family, metadata, searchable, sourcePaths, meta }) =>
        (family === 'text' || family === 'keyword') &&
        searchable &&
        !metadata &&
        sourcePaths.includes(name) &&
        meta?.include_in_all !== EXCLUDED_FROM_ALL.include_in_all,
    );
    return [...new Set(included.map(({ name }) => name))];
  };
}

/** One query, of `type` with `body`, on each of the fields where it had `_all`. */
export function withoutAllField(type: string, body: JsonObject, allFields: AllFields): JsonObject {
  const isListed = ON_LISTED_FIELDS.includes(type) && listsAll(body);
  const isKeyed = body._all !== undefined && (MULTI_MATCH_TYPES.has(type) || ON_ONE_FIELD.includes(type));
  const fields = isListed || isKeyed ? allFields() : undefined;
  if (!fields) return { [type]: body };
  if (isListed) return withListedFields(type, body, fields);
  const { _all: value, ...rest } = body;
  if (fields.length === 0) return { match_none: {} };
  if (ON_ONE_FIELD.includes(type))
    return { dis_max: { queries: fields.map((field) => ({ [type]: { ...rest, [field]: value } })) } };
  const options = isJsonObject(value) ? value : { query: value };
  return {
    multi_match: {
      ...options,
      fields,
      type: options.fuzziness === undefined ? MULTI_MATCH_TYPES.get(type) : 'most_fields',
    },
  };
}

/** The `fields` of a highlight, as an object or as a list of them. */
export function highlightedFields(given: JsonValue | undefined, allFields: AllFields): JsonValue | undefined {
  if (isJsonArray(given)) {
    const expanded = given.map((item) => highlightedFields(item, allFields) ?? item);
    return expanded.flatMap((item): JsonValue[] =>
      isJsonObject(item) ? jsonEntries(item).map(([name, options]) => ({ [name]: options })) : [item],
    );
  }
  const fields = isJsonObject(given) && given._all !== undefined ? allFields() : undefined;
  if (!fields || !isJsonObject(given)) return given;
  const { _all: options, ...named } = given;
  return { ...Object.fromEntries(fields.map((field) => [field, options])), ...named };
}

/** A quoted phrase, which is passed over; or `_all:` where a field's name belongs. */
const PHRASE_OR_PREFIX = /"[^"\\]*(?:\\.[^"\\]*)*"?|(?<![^\s(+!-])(_all:)/gs;

function withoutPrefixes(text: string): string {
  return text.replace(PHRASE_OR_PREFIX, (whole, prefix?: string) => (prefix ? '' : whole));
}

/** `_all:word` can lose its prefix only where the fields that a bare word searches are `_all` too. */
function listsAll({ fields, default_field: field, query }: JsonObject): boolean {
  if (field === '_all' || listOf(fields).some(isAll)) return true;
  return field === undefined && fields === undefined && typeof query === 'string' && withoutPrefixes(query) !== query;
}

function withListedFields(
  type: string,
  { default_field: field, ...body }: JsonObject,
  all: readonly string[],
): JsonObject {
  const listed = body.fields === undefined ? [field ?? '_all'] : listOf(body.fields);
  const fields = listed.flatMap((name) => (isAll(name) ? all.map((one) => one + name.slice('_all'.length)) : [name]));
  const query = type === 'query_string' && typeof body.query === 'string' ? withoutPrefixes(body.query) : body.query;
  return fields.length === 0 ? { match_none: {} } : { [type]: { ...body, query, fields } };
}

function isAll(name: JsonValue): name is `_all${string}` {
  return typeof name === 'string' && /^_all(\^|$)/.test(name);
}

function listOf(value: JsonValue | undefined): readonly JsonValue[] {
  return isJsonArray(value) ? value : value === undefined ? [] : [value];
}
