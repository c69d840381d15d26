import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { restClient } from '../testing/client.ts';
import { scratchFolder, serveForTests } from '../testing/server.ts';

const password = join(scratchFolder(), 'password');
writeFileSync(password, 'sesame');
const { url } = await serveForTests('--password-file', password);
const sherd = restClient(url, { authorization: `Basic ${btoa('admin:sesame')}` });
await sherd.put('/films', { settings: { number_of_shards: 2 } });
await sherd.load('films', [
  { title: 'red river', stars: 1 },
  { title: 'red desert', stars: 4 },
  { title: 'blue river', stars: 3 },
  { title: 'green mile', stars: 2 },
]);
const source = { query: { match: { title: '{{words}}' } }, sort: 'stars' };
await sherd.put('/_scripts/titles', { script: { lang: 'mustache', source } });
const idsOf = (reply) => reply.hits.hits.map((hit) => hit._id);
const red = { id: 'titles', params: { words: 'red' } };

describe('search templates', () => {
  const render = async (source, params) => (await sherd.post('/_render/template', { source, params })).template_output;

  test.each(['1, "size": 9', '", "size": "9', '\\', '{"match_all":{}}', '{{x}}', '[1]'])(
    'the parameter %s stays one value wherever it stands',
    async (x) => {
      const template = `{"a": "{{x}}", "b": "\\"{{{x}}}", "c": {{x}}, "d": {{{x}}}, "e": [{{#join}}list{{/join}}],
        "f": "{{#toJson}}x{{/toJson}}", "{{x}}": {{#toJson}}x{{/toJson}} }`;
      const expected = { a: x, b: `"${x}`, c: x, d: x, e: [x, 2], f: JSON.stringify(x), [x]: x };
      expect(await render(template, { x, list: [x, 2] })).toEqual(expected);
    },
  );

  test('sections, defaults and functions', async () => {
    const template = `{"size": {{n}}{{^n}}10{{/n}}, "a": "{{#rows}}{{v}}{{o.p}};{{/rows}}{{constructor}}",
      "b": "{{#join delimiter='|'}}tags{{/join delimiter='|'}}", "c": "{{#url}}a b/{{tags.0}}{{/url}}"}`;
    const params = { rows: [{ v: 1 }, { v: 2 }], o: { p: '!' }, tags: ['é', 'y'] };
    expect(await render(template, params)).toEqual({ size: 10, a: '1!;2!;', b: 'é|y', c: 'a+b%2F%C3%A9' });
  });

  test.each([
    ['{"query": {{x}} }', { match_all: {} }, 'toJson'],
    ['{"a": "\\{{x}}"}', '"', 'backslash'],
    ['{"a": "{{>x}}"}', 1, 'not supported'],
    ['{{#x}}{{#x}}{{#x}}{{/x}}{{/x}}{{/x}}', Array(500).fill(1), 'limit|maximum'],
    ['{{#x}}{{#toJson}}x{{/toJson}}{{/x}}', Array(1000).fill(1), 'more than'],
  ])('%s is refused', async (source, x, reason) => {
    const refusal = await sherd.refusal('POST', '/_render/template', { source, params: { x } });
    expect(refusal).toMatchObject({ status: 400, reason: expect.stringMatching(reason) });
  });

  test('a stored template searches and scrolls, and a missing one fails only its own search', async () => {
    const page = await sherd.post('/films/_search/template?scroll=1m', red);
    expect([idsOf(page), typeof page._scroll_id]).toEqual([['1', '2'], 'string']);
    const { responses } = await sherd.post('/films/_msearch/template', [{}, { id: 'none' }, {}, red]);
    expect([responses[0].status, idsOf(responses[1])]).toEqual([404, ['1', '2']]);
  });
});

describe('rank evaluation', () => {
  const ratings = Object.entries({ 1: 0, 3: 2, 2: 3 }).map(([_id, rating]) => ({ _index: 'films', _id, rating }));
  const evaluate = (metric, ...more) =>
    sherd.post('/films/_rank_eval', {
      templates: [{ id: 't', template: { id: 'titles' } }],
      requests: [{ id: 'q', template_id: 't', params: { words: 'river mile' }, ratings }, ...more],
      metric,
    });

  // The hits are rated 0, not at all, and 2.
  test.each([
    [{ precision: {} }, 1 / 3],
    [{ precision: { ignore_unlabeled: true } }, 1 / 2],
    [{ precision: { k: 2 } }, 0],
    [{ recall: {} }, 1 / 2],
    [{ mean_reciprocal_rank: {} }, 1 / 3],
    [{ mean_reciprocal_rank: { relevant_rating_threshold: 3 } }, 0],
    [{ dcg: {} }, 3 / 2],
    [{ dcg: { normalize: true } }, 3 / 2 / (7 + 3 / Math.log2(3))],
    [{ expected_reciprocal_rank: { maximum_relevance: 3, unknown_doc_rating: 1 } }, 1 / 16 + 7 / 64],
  ])('%j', async (metric, score) => {
    expect((await evaluate(metric)).metric_score).toBeCloseTo(score, 10);
  });

  test('a rated request may be in an old form, as a search may', async () => {
    const request = { query: { range: { stars: { from: 3 } } } };
    expect((await evaluate({ recall: {} }, { id: 'old', request, ratings })).details.old.metric_score).toBe(1);
  });

  test('a search that fails is listed, and left out of the mean', async () => {
    const reply = await evaluate({ recall: {} }, { id: 'bad', request: { sort: 'nothing' }, ratings });
    expect([reply.metric_score, Object.keys(reply.failures)]).toEqual([0.5, ['bad']]);
    expect(reply.details.q.unrated_docs).toEqual([{ _index: 'films', _id: '4' }]);
  });
});

describe('learning to rank', async () => {
  const feature_names = ['stars', 'title'];
  const title = { constant_score: { filter: { match: { title: '{{words}}' } } } };
  const stars = { script_score: { query: { match_all: {} }, script: { source: "doc['stars'].value" } } };
  const feature_extractors = [
    { query_extractor: { feature_name: 'title', query: title, default_score: 2 } },
    { query_extractor: { feature_name: 'stars', query: stars } },
  ];
  const inference_config = { learning_to_rank: { feature_extractors } };
  const modelOf = (trained_model) => ({ inference_config, definition: { trained_model } });
  const stump = (split, left, right) => ({
    tree: {
      feature_names,
      tree_structure: [
        { node_index: 0, left_child: 1, right_child: 2, ...split },
        { node_index: 1, leaf_value: left },
        { node_index: 2, leaf_value: [right] },
      ],
    },
  });
  const search = (model_id, params, more = {}) => ({ rescore: { learning_to_rank: { model_id, params } }, ...more });
  const scores = async (...args) =>
    (await sherd.post('/films/_search', search(...args))).hits.hits.map((hit) => `${hit._id}:${hit._score}`).join(' ');
  const linear = modelOf({ linear: { feature_names, weights: [1, 10], intercept: -3 } });
  await sherd.put('/_ml/trained_models/linear', linear);

  test('a linear model weighs the features, and one without its parameter takes its default', async () => {
    expect(await scores('linear', { words: 'river' })).toBe('3:10 1:8 2:1 4:-1');
    expect(await scores('linear', {})).toBe('2:21 3:20 4:19 1:18');
  });

  test('a compressed ensemble sums its trees, and a missing feature goes the default way', async () => {
    const trained_models = [
      stump({ split_feature: 0, threshold: 3, decision_type: 'lt' }, 1, 2),
      stump({ split_feature: 1, threshold: 0.5, default_left: true }, 0, 5),
    ];
    const ensemble = { feature_names, trained_models, aggregate_output: { weighted_sum: { weights: [1, 2] } } };
    const compressed_definition = gzipSync(JSON.stringify({ trained_model: { ensemble } })).toString('base64');
    await sherd.put('/_ml/trained_models/trees', { inference_config, compressed_definition });
    expect(await scores('trees', { words: 'river' })).toBe('3:12 1:11 2:2 4:1');
    const { trained_model_configs } = await sherd.get('/_ml/trained_models/t*?include=definition');
    expect(trained_model_configs).toMatchObject([{ model_id: 'trees', ...modelOf({ ensemble }) }]);
    await sherd.delete('/_ml/trained_models/trees');
    expect((await sherd.refusal('POST', '/films/_search', search('trees', {}))).status).toBe(404);
  });

  test('an explanation lists the features', async () => {
    const body = search('linear', { words: 'river' }, { explain: true, size: 1 });
    const [hit] = (await sherd.post('/films/_search?search_type=dfs_query_then_fetch', body)).hits.hits;
    expect(hit._explanation).toMatchObject({ value: 10, details: [{ value: 1 }, { value: 3 }] });
  });

  test('the window must hold the page', async () => {
    const { reason } = await sherd.refusal('POST', '/films/_search', search('linear', {}, { size: 11 }));
    expect(reason).toContain('window_size');
  });

  test.each([
    ['cycle', modelOf(stump({ split_feature: 0, threshold: 1, left_child: 0 }, 1, 2))],
    ['split_feature', modelOf(stump({ split_feature: 2, threshold: 1 }, 1, 2))],
    ['no extractor', modelOf({ linear: { feature_names: ['year'], weights: [1] } })],
    ['cannot read', { inference_config, compressed_definition: 'AAAA' }],
    ['already exists', linear],
  ])('a model is refused: %s', async (reason, model) => {
    expect((await sherd.refusal('PUT', '/_ml/trained_models/linear', model)).reason).toContain(reason);
  });
});

test('a key that may read searches by template in its own indices, and manages no models', async () => {
  await sherd.load('other', [{ title: 'red', stars: 1 }]);
  const role_descriptors = { reader: { indices: [{ names: ['films'], privileges: ['read'] }] } };
  const { encoded } = await sherd.post('/_security/api_key', { name: 'reader', role_descriptors });
  const reader = restClient(url, { authorization: `ApiKey ${encoded}` });
  expect(idsOf(await reader.post('/_search/template', red))).toEqual(['1', '2']);
  expect((await reader.refusal('POST', '/other/_search/template', red)).status).toBe(403);
  expect((await reader.refusal('GET', '/_ml/trained_models')).status).toBe(403);
  const evaluation = { requests: [{ id: 'q', request: {}, ratings: [] }], metric: { recall: {} } };
  expect((await reader.post('/other/_rank_eval', evaluation)).failures.q.error.type).toBe('security_exception');
});
