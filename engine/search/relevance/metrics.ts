import { type JsonObject, ownValue } from '../../base/json.ts';
import { ObjectReader } from '../../base/object-reader.ts';
import { readAtLeast } from '../query/field-query.ts';

/** The rating of each hit, in order; undefined for a hit that has none. */
export type HitRatings = readonly (number | undefined)[];

/** `all` are the ratings of the request, found or not. */
type Measure = (hits: HitRatings, all: readonly number[]) => { readonly score: number; readonly details: JsonObject };

/** A measure of how good the first `k` hits are. */
export interface Metric {
  readonly name: string;
  readonly k: number;
  readonly measure: Measure;
}

const DEFAULT_K = 10;

const METRICS: Readonly<Record<string, (options: ObjectReader) => Measure>> = {
  precision(options) {
    const isRelevant = readRelevance(options);
    const ignoresUnrated = options.boolean('ignore_unlabeled');
    return (hits) => {
      const found = hits.filter(isRelevant).length;
      const retrieved = hits.length - (ignoresUnrated ? countUnrated(hits) : 0);
      return { score: ratio(found, retrieved), details: { relevant_docs_retrieved: found, docs_retrieved: retrieved } };
    };
  },

  recall(options) {
    const isRelevant = readRelevance(options);
    return (hits, all) => {
      const [found, relevant] = [hits.filter(isRelevant).length, all.filter(isRelevant).length];
      return { score: ratio(found, relevant), details: { relevant_docs_retrieved: found, relevant_docs: relevant } };
    };
  },

  mean_reciprocal_rank(options) {
    const isRelevant = readRelevance(options);
    return (hits) => {
      const rank = hits.findIndex(isRelevant) + 1;
      return { score: ratio(1, rank), details: { first_relevant: rank || -1 } };
    };
  },

  dcg(options) {
    const normalizes = options.boolean('normalize');
    const unknown = options.integer('unknown_doc_rating') ?? 0;
    return (hits, all) => {
      const dcg = discountedGain(hits.map((rating) => rating ?? unknown));
      // As in Elasticsearch, the ideal ranking is no longer than the one that was found.
      const ideal = normalizes ? discountedGain(all.toSorted((a, b) => b - a).slice(0, hits.length)) : 0;
      const normalized = ideal === 0 ? {} : { ideal_dcg: ideal, normalized_dcg: dcg / ideal };
      return {
        score: normalizes ? ratio(dcg, ideal) : dcg,
        details: { dcg, ...normalized, unrated_docs: countUnrated(hits) },
      };
    };
  },

  /** Chapelle et al., "Expected Reciprocal Rank for Graded Relevance", 2009. */
  expected_reciprocal_rank(options) {
    const maximum = readAtLeast(options, 'maximum_relevance', 0) ?? options.missing('maximum_relevance');
    const unknown = options.integer('unknown_doc_rating') ?? 0;
    return (hits) => {
      let score = 0;
      let stillLooking = 1;
      hits.forEach((rating = unknown, place) => {
        const satisfied = gain(rating) / 2 ** maximum;
        score += (stillLooking * satisfied) / (place + 1);
        stillLooking *= 1 - satisfied;
      });
      return { score, details: { unrated_docs: countUnrated(hits) } };
    };
  },
};

export function parseMetric(reader: ObjectReader): Metric {
  const [name = '', ...others] = reader.keys();
  const read = ownValue(METRICS, name);
  if (!read || others.length > 0)
    throw reader.error(`takes one of [${Object.keys(METRICS).join(', ')}], but had [${reader.keys().join(', ')}]`);
  const options = new ObjectReader(reader.value(name), name, 'x_content_parse_exception');
  const metric = { name, k: readAtLeast(options, 'k', 1) ?? DEFAULT_K, measure: read(options) };
  options.finish();
  return metric;
}

function readRelevance(options: ObjectReader): (rating: number | undefined) => boolean {
  const threshold = readAtLeast(options, 'relevant_rating_threshold', 0) ?? 1;
  return (rating) => rating !== undefined && rating >= threshold;
}

function discountedGain(ratings: readonly number[]): number {
  return ratings.reduce((sum, rating, place) => sum + gain(rating) / Math.log2(place + 2), 0);
}

const gain = (rating: number): number => 2 ** rating - 1;
const ratio = (part: number, whole: number): number => (whole === 0 ? 0 : part / whole);
const countUnrated = (hits: HitRatings): number => hits.filter((rating) => rating === undefined).length;
