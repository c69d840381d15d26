import type { JsonObject, JsonValue } from '../../base/json.ts';
import { ObjectReader } from '../../base/object-reader.ts';
import { JsonTemplate } from '../../script/mustache/json-template.ts';
import { exactJsonText } from '../../script/script.ts';
import { parseQuery } from '../query/parse-query.ts';
import type { Query } from '../query/query.ts';

/** A feature's value is the score of its query, and is missing where that does not match. */
export interface Feature {
  readonly name: string;
  readonly query: Query;
}

interface Extractor {
  readonly name: string;
  readonly template: JsonTemplate;
  /** Every document's value when the search lacks a parameter of the template. */
  readonly defaultScore: number;
}

export interface FeatureSet {
  readonly extractors: readonly Extractor[];
  readonly defaultParams: JsonObject;
}

/** Parses a trained model's `inference_config`. */
export function parseFeatureSet(json: JsonValue): FeatureSet {
  const outer = new ObjectReader(json, 'inference_config', 'x_content_parse_exception');
  const given = outer.child('learning_to_rank');
  outer.finish();
  const reader = given ?? outer.missing('learning_to_rank');
  if (reader.integer('num_top_feature_importance_values'))
    throw reader.error('[num_top_feature_importance_values] is not supported');
  const extractors = (reader.list('feature_extractors') ?? []).map(parseExtractor);
  const defaultParams = reader.object('default_params') ?? {};
  reader.finish();
  if (extractors.length === 0) reader.missing('feature_extractors');
  for (const [name, same] of Map.groupBy(extractors, (extractor) => extractor.name)) {
    if (same.length > 1) throw reader.error(`has more than one extractor for the feature [${name}]`);
  }
  return { extractors, defaultParams };
}

export function featuresOf({ extractors, defaultParams }: FeatureSet, params: JsonObject): Feature[] {
  const all = { ...defaultParams, ...params };
  return extractors.map(({ name, template, defaultScore }) => {
    const fallback = defaultScore > 0 ? { match_all: { boost: defaultScore } } : { match_none: {} };
    return { name, query: parseQuery(template.renderIfComplete(all) ?? fallback) };
  });
}

function parseExtractor(json: JsonValue): Extractor {
  const outer = new ObjectReader(json, 'feature_extractors', 'x_content_parse_exception');
  const reader = outer.child('query_extractor') ?? outer.missing('query_extractor');
  const name = reader.string('feature_name') ?? reader.missing('feature_name');
  const query = reader.object('query') ?? reader.missing('query');
  const defaultScore = reader.number('default_score') ?? 0;
  if (defaultScore < 0) throw reader.error('[default_score] cannot be negative');
  reader.finish();
  outer.finish();
  const source = exactJsonText(query);
  if (!source.includes('{{')) parseQuery(query);
  return { name, template: new JsonTemplate(source), defaultScore };
}
