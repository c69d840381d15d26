import {
  isJsonArray,
  isJsonObject,
  type JsonObject,
  type JsonValue,
  parseJson,
  stringifyJson,
} from '../../base/json.ts';
import { Lines } from '../lines.ts';
import { allFieldsOf, highlightedFields, withoutAllField } from './all-field.ts';
import { eachMember, eachObject, renamed } from './json-edits.ts';
import type { OldRequest, Warn } from './old-request.ts';
import { type QuerySetting, rewriteQueries } from './queries.ts';

const NEWLINE = Buffer.from('\n');
const QUERY_STRING_PARAMETERS = ['default_operator', 'analyzer', 'analyze_wildcard', 'lenient'];

/** For every API whose body is a search, or part of one. */
export function rewriteSearch(request: OldRequest): void {
  request.rewriteBody((body, warn) => rewriteSearchBody(body, settingOf(request, request.index, warn)));
  rewriteUrlQuery(request);
  const { query, warn } = request;
  const sort = query.get('sort');
  if (sort)
    query.set(
      'sort',
      sort.replace(/(?<![^,])_uid(?![^,:])/g, () => uidAsId(warn)),
    );
  if (query.get('search_type') !== 'scan' || request.endpoint !== '_search') return;
  warn('[search_type=scan]', 'use a scroll with [sort=_doc]');
  query.delete('search_type');
  query.delete('sort');
  query.getOrInsert('scroll', '1m');
  setInBody(request, { sort: ['_doc'] });
}

export function rewriteMultiSearch(request: OldRequest): void {
  const output: Uint8Array[] = [];
  for (const lines = new Lines(request.body); lines.next(); ) {
    let index = request.index;
    const header = request.rewritten(lines.bytes(), ({ type, ...rest }, warn) => {
      if (rest.index !== undefined) index = String(rest.index);
      if (type !== undefined) warn('[type] in the header of a search', 'leave it out');
      return rest;
    });
    output.push(header, NEWLINE);
    if (!lines.nextFilled()) break;
    output.push(
      request.rewritten(lines.bytes(), (body, warn) => rewriteSearchBody(body, settingOf(request, index, warn))),
      NEWLINE,
    );
  }
  request.body = Buffer.concat(output);
}

export function rewriteRatedRequests(request: OldRequest): void {
  request.rewriteBody((body, warn) => {
    if (!isJsonArray(body.requests)) return body;
    const setting = settingOf(request, request.index, warn);
    const requests = body.requests.map((rated) =>
      isJsonObject(rated) && isJsonObject(rated.request)
        ? { ...rated, request: rewriteSearchBody(rated.request, setting) }
        : rated,
    );
    return { ...body, requests };
  });
}

function settingOf(request: OldRequest, index: string | undefined, warn: Warn): QuerySetting {
  return { warn, allFields: allFieldsOf(() => request.indices(index), warn) };
}

/** `?q=` can name only one default field, so a query on `_all` moves to the body. */
function rewriteUrlQuery(request: OldRequest): void {
  const { query } = request;
  if (!query.has('q')) return;
  const options = Object.fromEntries(QUERY_STRING_PARAMETERS.map((name) => [name, query.get(name)]));
  const given = { query: query.get('q'), default_field: query.get('df'), ...options };
  const rewritten = withoutAllField('query_string', given, settingOf(request, request.index, request.warn).allFields);
  if (rewritten.query_string === given) return;
  for (const name of ['q', 'df', ...QUERY_STRING_PARAMETERS]) query.delete(name);
  setInBody(request, { query: rewritten });
}

function setInBody(request: OldRequest, members: JsonObject): void {
  const body = request.body.length > 0 ? parseJson(request.body) : {};
  if (isJsonObject(body)) request.body = Buffer.from(stringifyJson({ ...body, ...members }));
}

function rewriteSearchBody(given: JsonObject, setting: QuerySetting): JsonObject {
  const { warn } = setting;
  const body = renamed(given, { filter: 'post_filter' }, warn);
  return {
    ...body,
    query: rewriteQueries(body.query, setting),
    post_filter: rewriteQueries(body.post_filter, setting),
    sort: rewriteSort(body.sort, warn),
    _source: eachObject(body._source, (source) => renamed(source, { include: 'includes', exclude: 'excludes' }, warn)),
    highlight: eachObject(body.highlight, (highlight) => rewriteHighlight(highlight, setting)),
    aggs: rewriteAggregations(body.aggs, setting),
    aggregations: rewriteAggregations(body.aggregations, setting),
  };
}

function rewriteSort(sort: JsonValue | undefined, warn: Warn): JsonValue | undefined {
  if (isJsonArray(sort)) return sort.map((item) => rewriteSort(item, warn) ?? item);
  return sort === '_uid' ? uidAsId(warn) : eachObject(sort, (fields) => renamed(fields, { _uid: '_id' }, warn));
}

function uidAsId(warn: Warn): string {
  warn('[_uid]', 'use [_id]');
  return '_id';
}

function rewriteHighlight(highlight: JsonObject, setting: QuerySetting): JsonObject {
  const rewriteOptions = (options: JsonObject): JsonObject => {
    if (options.type === 'postings') setting.warn('the highlighter type [postings]', 'use [unified]');
    const type = options.type === 'postings' ? 'unified' : options.type;
    return { ...options, type, highlight_query: rewriteQueries(options.highlight_query, setting) };
  };
  return {
    ...rewriteOptions(highlight),
    fields: eachMember(highlightedFields(highlight.fields, setting.allFields), rewriteOptions),
  };
}

function rewriteAggregations(byName: JsonValue | undefined, setting: QuerySetting): JsonValue | undefined {
  return eachMember(byName, (aggregation) => ({
    ...aggregation,
    filter: rewriteQueries(aggregation.filter, setting),
    aggs: rewriteAggregations(aggregation.aggs, setting),
    aggregations: rewriteAggregations(aggregation.aggregations, setting),
  }));
}
