import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { AnalysisRun } from './analysis-run.ts';
import { Analyzer } from './analyzer.ts';
import { IndexAnalyzers } from './index-analyzers.ts';
import { TokenBuffer } from './token-buffer.ts';

const builtIn = new IndexAnalyzers({});
const analyzerOf = ({ char_filter = [], tokenizer = 'whitespace', filter = [] }) =>
  new Analyzer('test', builtIn.assemble({ charFilters: char_filter, tokenizer, filters: filter }));
/** `term@position`, and `+length` for a token that spans several. */
const placed = (tokens) =>
  tokens
    .map(
      ({ term, position, positionLength = 1 }) =>
        `${term}@${position}${positionLength > 1 ? `+${positionLength}` : ''}`,
    )
    .join(' ');

it.each([
  [{ type: 'ngram', min_gram: 2, max_gram: 3, token_chars: ['letter'] }, 'a𝐁c-d', 'a𝐁@0 a𝐁c@1 𝐁c@2'],
  [{ type: 'edge_ngram', max_gram: 3, token_chars: 'digit' }, '1234 5', '1@0 12@1 123@2 5@3'],
  [{ type: 'pattern', pattern: '"(.*?)"', group: 1 }, '"a" b "c"', 'a@0 c@1'],
  [{ type: 'simple_pattern', pattern: '[0-9]{2,3}' }, '1 23456', '234@0 56@1'],
  [{ type: 'simple_pattern_split', pattern: '_+' }, '_a__b', 'a@0 b@1'],
  [{ type: 'char_group', tokenize_on_chars: ['digit', '\\n'] }, 'a b1c\nd', 'a b@0 c@1 d@2'],
  [{ type: 'path_hierarchy', skip: 1 }, '/a/b/c', '/b@0 /b/c@1'],
  [{ type: 'path_hierarchy', delimiter: '.', reverse: true }, 'a.b.c', 'a.b.c@0 b.c@1 c@2'],
  ['uax_url_email', 'to a.b@c.org, http://d.com/e?f g.txt', 'to@0 a.b@c.org@1 http://d.com/e?f@2 g.txt@3'],
])('the tokenizer %j', (tokenizer, text, expected) => {
  expect(placed(analyzerOf({ tokenizer }).tokens(text))).toBe(expected);
});

const synonyms = ['ny, new york', 'uk => great britain'];

it.each([
  [['uppercase', 'reverse'], 'aß𝐛', '𝐛ßA@0'],
  [['cjk_width', 'decimal_digit', 'asciifolding', 'apostrophe'], "ｶﾞＡ ٣𝟗 Æé's", 'ガA@0 39@1 AEe@2'],
  [['german_normalization'], 'Mueller quelle süß', 'Muller@0 quelle@1 suss@2'],
  [[{ type: 'truncate', length: 3 }], '😀😀😀', '😀😀@0'],
  [[{ type: 'length', min: 2 }, 'unique', { type: 'limit', max_token_count: 2 }], 'a bb bb cc dd', 'bb@1 cc@2'],
  [['keyword_repeat', 'porter_stem', 'remove_duplicates'], 'generalizations sky', 'generalizations@0 gener@0 sky@1'],
  [[{ type: 'keyword_marker', keywords_pattern: 'r.*' }, 'snowball'], 'running trying', 'running@0 tri@1'],
  [['stop', 'edge_ngram'], 'the fox', 'f@1 fo@1'],
  [['stop', 'shingle'], 'fox and dog of', 'fox@0 fox _@0+2 _ dog@1+2 dog@2 dog _@2+2'],
  [[{ type: 'common_grams', common_words: ['of'], query_mode: true }], 'big cup of tea', 'big@0 cup_of@1 of_tea@2'],
  [[{ type: 'pattern_capture', patterns: ['(\\d+)', '([a-z]+)'] }], 'a1b', 'a1b@0 a@0 1@0 b@0'],
  [[{ type: 'pattern_replace', pattern: '(?<=a)(\\d)', replacement: '<$1\\$>' }], 'a1b2', 'a<1$>b2@0'],
  [[{ type: 'word_delimiter_graph', catenate_words: true }], "Wi-Fi2 Al's", 'WiFi@0+2 Wi@0 Fi@1 2@2 Al@3'],
  [[{ type: 'word_delimiter', catenate_all: true }], 'a-b - c', 'a@0 ab@0 b@1 c@2'],
  [[{ type: 'synonym', synonyms }], 'new york uk', 'new@0 ny@0+2 york@1 great@2 britain@3'],
  [[{ type: 'synonym_graph', synonyms }], 'ny is', 'new@0 ny@0+2 york@1 is@2'],
  [['stop', { type: 'synonym_graph', synonyms }], 'go to uk', 'go@0 great@2 britain@3'],
  [
    ['lowercase', { type: 'synonym_graph', synonyms: ['A B C, X Y'] }, 'flatten_graph'],
    'x y z',
    'a@0 x@0 b@1 y@1+2 c@2 z@3',
  ],
  [[{ type: 'synonym', format: 'wordnet', synonyms: ["s(1,1,'a''s',n,1,0).", "s(1,2,'b',n,1,0)."] }], 'b', "b@0 a's@0"],
  [['stop', { type: 'synonym', synonyms: ['the, a1, b1'], lenient: true }], 'a1', 'a1@0 b1@0'],
  [[{ type: 'multiplexer', filters: ['lowercase, porter_stem'] }], 'Going home', 'Going@0 go@0 home@1'],
])('the filters %j', (filter, text, expected) => {
  expect(placed(analyzerOf({ filter }).tokens(text))).toBe(expected);
});

it.each([
  ['english', "The dog's ponies", 'dog@1 poni@2'],
  ['french', "L'été des chevaux", 'été@0 cheval@2'],
  ['german', 'die Häuser', 'haus@1'],
  ['spanish', 'las voces', 'voz@1'],
  ['italian', "dell'amicizia", 'amiciz@0'],
  ['portuguese', 'os papéis', 'papel@1'],
  ['cjk', '日本語 x', '日本@0 本語@1 x@2'],
  ['fingerprint', 'Zoë b B', 'b zoe@0'],
])('the %s analyzer', (name, text, expected) => {
  expect(placed(builtIn.require(name).tokens(text))).toBe(expected);
});

describe('offsets', () => {
  const char_filter = [
    'html_strip',
    { type: 'mapping', mappings: ['ph => f', '😀 => smile'] },
    { type: 'pattern_replace', pattern: '(?<=\\d)-', replacement: '' },
  ];

  it('lead back through each char filter', () => {
    const text = '<p>𝐀 caf&eacute; 😀 1-2 <!-- x -->phone</p>';
    const tokens = analyzerOf({ char_filter }).tokens(text);
    expect(tokens.map(({ term, start, end }) => [term, text.slice(start, end)])).toEqual([
      ['𝐀', '𝐀'],
      ['café', 'caf&eacute;'],
      ['smile', '😀'],
      ['12', '1-2'],
      ['fone', 'phone'],
    ]);
  });

  it('lie within the text, and neither they nor positions ever fall, whatever the chain', () => {
    const filters = [
      'stop',
      'shingle',
      'ngram',
      'unique',
      'cjk_bigram',
      'flatten_graph',
      'keyword_repeat',
      { type: 'word_delimiter', preserve_original: true },
      { type: 'word_delimiter_graph', catenate_all: true },
    ];
    const first = fc.constantFrom(...['synonym', 'synonym_graph'].map((type) => ({ type, synonyms })));
    const pieces = fc.constantFrom(
      'ny',
      'new york',
      'uk',
      'the',
      'a-b',
      '😀',
      '日本',
      '<b>',
      '&lt;',
      '1-',
      ' ',
      ' ',
      ' ',
    );
    const property = fc.property(
      first,
      fc.shuffledSubarray(filters, { maxLength: 3 }),
      fc.array(pieces),
      (synonym, rest, parts) => {
        const text = parts.join('');
        const bytes = Buffer.from(text);
        const buffer = new TokenBuffer();
        analyzerOf({ char_filter, filter: [synonym, ...rest] }).analyze(bytes, 0, bytes.length, buffer);
        for (let at = 0; at < buffer.count; at++) {
          expect(buffer.positions[at]).toBeGreaterThanOrEqual(buffer.positions[at - 1] ?? 0);
          expect(buffer.positions[at]).toBeLessThan(buffer.positionCount);
          expect(buffer.startOffsets[at]).toBeGreaterThanOrEqual(buffer.startOffsets[at - 1] ?? 0);
          expect(buffer.endOffsets[at]).toBeGreaterThanOrEqual(buffer.startOffsets[at]);
          expect(buffer.endOffsets[at]).toBeLessThanOrEqual(text.length);
        }
      },
    );
    fc.assert(property, { numRuns: 500 });
  });
});

it.each([
  [{ filter: [{ type: 'ngram', max_gram: 3 }] }, 'index.max_ngram_diff'],
  [{ filter: [{ type: 'shingle', max_shingle_size: 5 }] }, 'index.max_shingle_diff'],
  [{ filter: [{ type: 'stop', stopwords_path: 'words.txt' }] }, '[stopwords_path] is not supported'],
  [{ filter: [{ type: 'stemmer', language: 'constructor' }] }, 'Invalid stemmer'],
  [{ filter: ['stop', { type: 'synonym', synonyms: ['the, a'] }] }, 'completely eliminated'],
  [{ filter: ['shingle', { type: 'synonym', synonyms }] }, '[shingle] cannot be used to parse synonyms'],
  [{ filter: [{ type: 'pattern_replace', pattern: 'a', replacement: '$1' }] }, 'no group'],
  [{ char_filter: [{ type: 'mapping', mappings: ['a'] }] }, 'Invalid mapping rule'],
  [{ char_filter: Array(40).fill({ type: 'mapping', mappings: [`a => ${'a'.repeat(99)}`] }) }, 'too many steps'],
  [{ filter: Array(40).fill('keyword_repeat') }, /too many steps|more than/],
])('%# refuses what is wrong or has no end', (recipe, reason) => {
  expect(() => analyzerOf(recipe).tokens('a', new AnalysisRun(1, 1000))).toThrow(reason);
});

it('refuses a multiplexer that holds itself', () => {
  const settings = { 'index.analysis.filter.m.type': 'multiplexer', 'index.analysis.filter.m.filters': ['m'] };
  expect(() => new IndexAnalyzers(settings)).toThrow('hold itself');
});
