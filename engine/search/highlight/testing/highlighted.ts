import { parseSearchRequest } from '../../parse/search-request.ts';
import { queryAndFetchPhase } from '../../phases.ts';
import { IDLE_RUNTIME, shardRequest, testShard } from '../../testing/test-shard.ts';

/** A text field under three names: `t` is analysed again, `t.postings` and `t.vectors` store their offsets. */
export function textField(options = {}) {
  const text = { type: 'text', ...options };
  const fields = {
    postings: { ...text, index_options: 'offsets' },
    vectors: { ...text, term_vector: 'with_positions_offsets' },
  };
  return { ...text, fields };
}

/** Each type of highlighter, with each field that it can take. */
export const WAYS = [
  ...['unified', 'plain', 'experimental'].flatMap((type) =>
    ['t', 't.postings', 't.vectors'].map((field) => [type, field]),
  ),
  ['fvh', 't.vectors'],
];

const SETTINGS = {
  'index.analysis.tokenizer.trigram.type': 'ngram',
  'index.analysis.tokenizer.trigram.min_gram': '3',
  'index.analysis.tokenizer.trigram.max_gram': '3',
  'index.analysis.analyzer.trigram.tokenizer': 'trigram',
  'index.analysis.analyzer.shingled.tokenizer': 'standard',
  'index.analysis.analyzer.shingled.filter': ['shingle'],
  'index.analysis.analyzer.stripped.tokenizer': 'standard',
  'index.analysis.analyzer.stripped.char_filter': ['html_strip'],
};

/** Indexes documents, and returns a function from a search to its hits. */
export function searchable(properties, documents: object[], settings = {}) {
  const shard = testShard(properties, [documents], { settings: { ...SETTINGS, ...settings } });
  return (body) =>
    queryAndFetchPhase(shard, shardRequest(parseSearchRequest(body)), IDLE_RUNTIME).hits.map((hit) => JSON.parse(hit));
}
