import { isJsonObject, type JsonObject, type JsonValue, jsonEntries } from '../../base/json.ts';
import { asBoolean } from '../../base/object-reader.ts';
import { type AllFields, withoutAllField } from './all-field.ts';
import { eachMember, eachObject, renamed } from './json-edits.ts';
import type { Warn } from './old-request.ts';

export interface QuerySetting {
  readonly warn: Warn;
  readonly allFields: AllFields;
}

/** Where a query holds others. Only these are followed, so a field that is called `filtered` or `from` is left alone. */
const INNER_QUERIES = new Map([
  ['bool', ['must', 'should', 'must_not', 'filter']],
  ['boosting', ['positive', 'negative']],
  ['constant_score', ['filter']],
  ['dis_max', ['queries']],
  ['function_score', ['query']],
  ['nested', ['query']],
  ['script_score', ['query']],
]);

/** Takes one query, or a list of them. */
export function rewriteQueries(json: JsonValue | undefined, setting: QuerySetting): JsonValue | undefined {
  return eachObject(json, (query) => {
    const [entry, another] = jsonEntries(query);
    return entry && !another && isJsonObject(entry[1]) ? rewriteQuery(entry[0], entry[1], setting) : query;
  });
}

function rewriteQuery(type: string, body: JsonObject, setting: QuerySetting): JsonObject {
  const { warn, allFields } = setting;
  const inner = Object.fromEntries(
    (INNER_QUERIES.get(type) ?? []).map((key) => [key, rewriteQueries(body[key], setting)]),
  );
  const withSlop = (options: JsonObject): JsonObject => renamed(options, { phrase_slop: 'slop' }, warn);
  switch (type) {
    case 'filtered': {
      warn('the [filtered] query', 'use [bool], with the query under [must] and the filter under [filter]');
      const { query = { match_all: {} }, ...rest } = body;
      return rewriteQuery('bool', { must: query, ...rest }, setting);
    }
    case 'bool':
      return { bool: renamed({ ...body, ...inner }, { minimum_number_should_match: 'minimum_should_match' }, warn) };
    case 'function_score': {
      const functions = eachObject(body.functions, (one) => ({ ...one, filter: rewriteQueries(one.filter, setting) }));
      return { function_score: { ...body, ...inner, functions } };
    }
    case 'range':
      return { range: eachMember(body, (bounds) => rewriteBounds(bounds, warn)) };
    case 'match':
      return rewriteMatch(body, setting);
    case 'match_phrase':
    case 'match_phrase_prefix': {
      const fields = eachMember(body, withSlop);
      return withoutAllField(type, isJsonObject(fields) ? fields : body, allFields);
    }
    default:
      return withoutAllField(type, type === 'multi_match' ? withSlop(body) : { ...body, ...inner }, allFields);
  }
}

/** A slop meant something only with `type: phrase`, which is now a query of its own. */
function rewriteMatch(body: JsonObject, setting: QuerySetting): JsonObject {
  const [[field, options] = [], another] = jsonEntries(body);
  if (field === undefined || another || !isJsonObject(options))
    return withoutAllField('match', body, setting.allFields);
  const { type, ...rest } = options;
  if (type === 'phrase' || type === 'phrase_prefix') {
    setting.warn(`[match] with [type: ${type}]`, `use [match_${type}]`);
    return rewriteQuery(`match_${type}`, { [field]: rest }, setting);
  }
  if (options.phrase_slop !== undefined)
    setting.warn('[phrase_slop] in [match]', 'it does nothing there; use [match_phrase] with [slop]');
  return withoutAllField('match', { [field]: { ...options, phrase_slop: undefined } }, setting.allFields);
}

function rewriteBounds(bounds: JsonObject, warn: Warn): JsonObject {
  const { from, to, include_lower: lower, include_upper: upper, ...rest } = bounds;
  if (from === undefined && to === undefined) return bounds;
  warn('[from] and [to] in a range', 'use [gte] or [gt], and [lte] or [lt]');
  const includes = (flag: JsonValue | undefined): boolean => asBoolean(flag ?? true) !== false;
  return {
    [includes(lower) ? 'gte' : 'gt']: from ?? undefined,
    [includes(upper) ? 'lte' : 'lt']: to ?? undefined,
    ...rest,
  };
}
