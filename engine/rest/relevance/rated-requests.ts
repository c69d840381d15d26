import { illegalArgument } from '../../base/errors.ts';
import type { JsonObject, JsonValue } from '../../base/json.ts';
import { ObjectReader } from '../../base/object-reader.ts';
import type { ClusterState } from '../../cluster/state.ts';
import { parseSearchRequest } from '../../search/parse/search-request.ts';
import type { SearchRequest } from '../../search/request.ts';
import { loadTemplate, readTemplateSource, renderBody, type TemplateSource } from './template-source.ts';

export interface RatedRequest {
  readonly id: string;
  /** By `documentKey`. */
  readonly ratings: ReadonlyMap<string, number>;
  readonly summaryFields: readonly string[];
  readonly render: (state: ClusterState) => JsonObject;
}

export function documentKey(index: string, id: string): string {
  return JSON.stringify([index, id]);
}

export function readRatedRequests(reader: ObjectReader): RatedRequest[] {
  const templates = new Map(reader.list('templates')?.map(parseNamedTemplate));
  const requests = (reader.list('requests') ?? []).map((json) => parseRatedRequest(json, templates));
  if (requests.length === 0) reader.missing('requests');
  for (const [id, same] of Map.groupBy(requests, (request) => request.id)) {
    if (same.length > 1) throw illegalArgument(`more than one rated request has the id [${id}]`);
  }
  return requests;
}

/** The search for a rated request's first `k` hits. */
export function ratedSearch(
  state: ClusterState,
  { render, summaryFields }: RatedRequest,
  k: number,
): { readonly body: JsonObject; readonly request: SearchRequest } {
  const body: JsonObject = { ...render(state), size: k, _source: summaryFields.length > 0 && summaryFields };
  const refuse = (what: string): never => {
    throw illegalArgument(`Query in rated requests should not ${what}.`);
  };
  if (body.aggs ?? body.aggregations) refuse('contain aggregations');
  if (body.suggest) refuse('contain a suggest section');
  if (body.highlight) refuse('contain a highlighter section');
  const request = parseSearchRequest(body);
  if (request.profile) refuse('use profile');
  if (request.fetch.explain) refuse('use explain');
  if (request.fetch.storedFields === 'none') refuse('disable stored fields');
  return { body, request };
}

function parseNamedTemplate(json: JsonValue): [string, TemplateSource] {
  const reader = new ObjectReader(json, 'templates', 'x_content_parse_exception');
  const id = reader.string('id') ?? reader.missing('id');
  const template = reader.child('template') ?? reader.missing('template');
  template.choice('lang', ['mustache']);
  const source = readTemplateSource(template);
  template.finish();
  reader.finish();
  return [id, source];
}

function parseRatedRequest(json: JsonValue, templates: ReadonlyMap<string, TemplateSource>): RatedRequest {
  const reader = new ObjectReader(json, 'requests', 'x_content_parse_exception');
  const id = reader.string('id') ?? reader.missing('id');
  const ratings = parseRatings(reader.list('ratings') ?? reader.missing('ratings'), id);
  const rated = { id, ratings, summaryFields: reader.strings('summary_fields') ?? [] };
  const [body, templateId, params] = [reader.object('request'), reader.string('template_id'), reader.object('params')];
  reader.finish();
  if (body && templateId === undefined && !params) return { ...rated, render: () => body };
  if (body || templateId === undefined)
    throw reader.error(`[${id}] takes either a [request], or a [template_id] and its [params]`);
  const template = templates.get(templateId);
  if (!template) throw reader.error(`[${id}] names the template [${templateId}], which is not among [templates]`);
  return { ...rated, render: (state) => renderBody(loadTemplate(state, template), params ?? {}) };
}

function parseRatings(list: readonly JsonValue[], requestId: string): Map<string, number> {
  const ratings = new Map<string, number>();
  for (const json of list) {
    const reader = new ObjectReader(json, 'ratings', 'x_content_parse_exception');
    const [index, id] = ['_index', '_id'].map((name) => reader.string(name) ?? reader.missing(name));
    const key = documentKey(index, id);
    if (ratings.has(key)) throw illegalArgument(`request [${requestId}] rates the document [${index}/${id}] twice`);
    ratings.set(key, reader.integer('rating') ?? reader.missing('rating'));
    reader.finish();
  }
  return ratings;
}
