import { describe, expect, test } from 'vitest';
import { serveForTests } from '../testing/server.ts';

const sherd = await serveForTests();
const sorted = async (index, query) => (await sherd.ids(index, { query })).sort();
const withAnalyzer = (analyzer, field = {}) => ({
  settings: { analysis: { analyzer: { own: analyzer } } },
  mappings: { properties: { text: { type: 'text', analyzer: 'own', ...field } } },
});

describe('token graphs', async () => {
  await sherd.put('/graphs', {
    settings: {
      analysis: {
        filter: {
          places: { type: 'synonym_graph', synonyms: ['ny, new york'], updateable: true },
          joined: { type: 'word_delimiter_graph', catenate_words: true },
        },
        analyzer: {
          places: { tokenizer: 'standard', filter: ['lowercase', 'places'] },
          joined: { tokenizer: 'whitespace', filter: ['joined', 'lowercase'] },
          shingled: { tokenizer: 'standard', filter: ['shingle'] },
        },
      },
    },
    mappings: { properties: { text: { type: 'text', analyzer: 'standard', search_analyzer: 'places' } } },
  });
  const texts = ['in ny city', 'in new york city', 'york is new', 'free wifi here', 'free wi fi here', 'free wi here'];
  await sherd.load(
    'graphs',
    texts.map((text) => ({ text })),
  );

  test.each([
    ['match', { query: 'NY' }, ['1', '2']],
    ['match', { query: 'NY', auto_generate_synonyms_phrase_query: false }, ['1', '2', '3']],
    ['match_phrase', { query: 'in new york city' }, ['1', '2']],
    ['match_phrase', { query: 'city ny', slop: 3 }, ['1', '2']],
    ['match_phrase_prefix', { query: 'ny ci' }, ['1', '2']],
    ['match_phrase', { query: 'free Wi-Fi here', analyzer: 'joined' }, ['4', '5']],
    ['match', { query: 'new york', analyzer: 'shingled', operator: 'and' }, ['2', '3']],
  ])('%s %j takes each reading', async (type, text, expected) => {
    expect(await sorted('graphs', { [type]: { text } })).toEqual(expected);
  });

  test("a phrase's readings weigh alike, so the shorter document wins", async () => {
    expect(await sherd.ids('graphs', { query: { match_phrase: { text: 'ny' } } })).toEqual(['1', '2']);
  });

  test('an updateable filter is refused for indexing', async () => {
    const mapping = { properties: { other: { type: 'text', analyzer: 'places' } } };
    expect((await sherd.refusal('PUT', '/graphs/_mapping', mapping)).reason).toContain(
      'not allowed to run in index time',
    );
  });
});

test('index_phrases changes neither the hits of a phrase nor their scores', async () => {
  const documents = ['a b c', 'b a c a b', 'a the b', ['a', 'b'], 'c'].map((text) => ({ text }));
  for (const [index, index_phrases] of [
    ['paired', true],
    ['unpaired', false],
  ]) {
    await sherd.put(`/${index}`, withAnalyzer({ type: 'standard', stopwords: ['the'] }, { index_phrases }));
    await sherd.load(index, documents);
  }
  for (const text of ['a b', 'a b c', 'a the b', 'c a']) {
    const [paired, unpaired] = await Promise.all(
      ['paired', 'unpaired'].map(async (index) => {
        const { hits } = await sherd.post(`/${index}/_search`, { query: { match_phrase: { text } } });
        return hits.hits.map((hit) => [hit._id, hit._score]);
      }),
    );
    expect(paired).toEqual(unpaired);
    expect(paired).not.toEqual([]);
  }
  const { explanations } = await sherd.post('/paired/_validate/query?explain', {
    query: { match_phrase: { text: 'a b' } },
  });
  expect(explanations[0].explanation).toContain('text._index_phrase:a');
});

test('a normalizer serves values and queries alike', async () => {
  await sherd.put('/normal', {
    settings: {
      analysis: {
        char_filter: { dashes: { type: 'pattern_replace', pattern: '-' } },
        normalizer: { folded: { char_filter: ['dashes'], filter: ['trim', 'lowercase', 'asciifolding'] } },
      },
    },
    mappings: { properties: { code: { type: 'keyword', normalizer: 'folded' } } },
  });
  await sherd.load('normal', [{ code: ' É-1 ' }, { code: 'e2' }]);
  expect(await sorted('normal', { term: { code: 'E1' } })).toEqual(['1']);
  expect(await sorted('normal', { prefix: { code: 'É' } })).toEqual(['1', '2']);
});

test('a pattern that runs away fails its own document or request, and no other', async () => {
  await sherd.put('/runaway', withAnalyzer({ type: 'pattern', pattern: '(a+)+b' }));
  const text = 'a'.repeat(60);
  const { items } = await sherd.post('/runaway/_bulk', [{ index: {} }, { text }, { index: {} }, { text: 'fine' }]);
  expect(items.map(({ index }) => index.status)).toEqual([400, 201]);
  expect(items[0].index.error.caused_by.reason).toContain('too many steps');
  expect((await sherd.refusal('POST', '/runaway/_search', { query: { match: { text } } })).status).toBe(400);
});

test('the new analysis of a reopened index applies to new documents', async () => {
  await sherd.put('/changed', withAnalyzer({ type: 'standard' }));
  await sherd.load('changed', [{ text: 'ponies' }]);
  await sherd.post('/changed/_close');
  const { headers } = await sherd.send('PUT', '/changed/_settings', {
    analysis: { analyzer: { own: { type: 'english' } } },
  });
  expect(headers.warning).toContain('reindex');
  await sherd.post('/changed/_open');
  await sherd.put('/changed/_doc/2?refresh', { text: 'ponies' });
  expect(await sorted('changed', { match: { text: 'pony' } })).toEqual(['2']);
});

test('the old names nGram, edgeNGram and standard work, with room made for their n-grams', async () => {
  const { status, headers } = await sherd.send('PUT', '/old', {
    settings: {
      analysis: {
        tokenizer: { grams: { type: 'nGram', min_gram: 2, max_gram: 9 } },
        filter: { starts: { type: 'edgeNGram', min_gram: 2, max_gram: 5 } },
        analyzer: {
          inside: { tokenizer: 'grams', filter: ['standard', 'lowercase'] },
          start: { tokenizer: 'standard', filter: ['standard', 'starts'] },
        },
      },
    },
    mappings: { properties: { a: { type: 'text', analyzer: 'inside' }, b: { type: 'text', analyzer: 'start' } } },
  });
  expect(status).toBe(200);
  expect(String(headers.warning)).toMatch(/nGram.*use \[ngram\]/);
  expect((await sherd.get('/old/_settings')).old.settings.index.max_ngram_diff).toBe('7');
  await sherd.load('old', [{ a: 'Example', b: 'example' }]);
  expect(await sorted('old', { term: { a: 'xampl' } })).toEqual(['1']);
  expect(await sorted('old', { term: { b: 'exam' } })).toEqual(['1']);
  expect(await sorted('old', { term: { b: 'xam' } })).toEqual([]);
  expect((await sherd.refusal('PUT', '/old/_settings', { max_ngram_diff: 1 })).reason).toContain('max_ngram_diff');
});
