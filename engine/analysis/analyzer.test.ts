import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { IndexAnalyzers } from './index-analyzers.ts';
import { TokenBuffer } from './token-buffer.ts';

const builtIn = new IndexAnalyzers({});
const terms = (analyzer, text) => analyzer.tokens(text).map((token) => token.term);
const defined = (settings) =>
  new IndexAnalyzers(
    Object.fromEntries(Object.entries(settings).map(([key, value]) => [`index.analysis.${key}`, value])),
  );

describe('the standard analyzer', () => {
  it.each([
    ["The dog's U.S.A. co-op", ['the', "dog's", 'u.s.a', 'co', 'op']],
    ['1,000.5 a:b 1:2 a1.b a,b', ['1,000.5', 'a:b', '1', '2', 'a1', 'b', 'a', 'b']],
    ['__ _a_1 me@example.com', ['_a_1', 'me', 'example.com']],
    ['İSTANBUL ΟΔΟΣ e\u0301t\u00ad\u00e9', ['istanbul', 'οδοσ', 'e\u0301t\u00ad\u00e9']],
    ['צה"ל ג\'', ['צה"ל', "ג'"]],
    ['👩‍👩‍👧👍🏽🇺🇸 #️⃣ ★', ['👩‍👩‍👧', '👍🏽', '🇺🇸', '#️⃣', '★']],
  ])('splits %s', (text, expected) => {
    expect(terms(builtIn.default, text)).toEqual(expected);
  });

  it('types tokens by script, and counts offsets in UTF-16 units', () => {
    const tokens = builtIn.default.tokens('𝐀1 42 漢ひカナ 한글 ภาษา😀');
    expect(tokens.map(({ type, start, end }) => `${type} ${start}-${end}`)).toEqual([
      '<ALPHANUM> 0-3',
      '<NUM> 4-6',
      '<IDEOGRAPHIC> 7-8',
      '<HIRAGANA> 8-9',
      '<KATAKANA> 9-11',
      '<HANGUL> 12-14',
      '<SOUTHEAST_ASIAN> 15-19',
      '<EMOJI> 19-21',
    ]);
  });

  it('cuts a long word into pieces of 255', () => {
    expect(terms(builtIn.default, 'a'.repeat(600)).map((term) => term.length)).toEqual([255, 255, 90]);
  });
});

it('the simple, whitespace and keyword analyzers keep letters, non-spaces and everything', () => {
  const text = "It's 2\u00a0B\tc";
  expect(terms(builtIn.get('simple'), text)).toEqual(['it', 's', 'b', 'c']);
  expect(terms(builtIn.get('whitespace'), text)).toEqual(["It's", '2\u00a0B', 'c']);
  expect(terms(builtIn.get('keyword'), text)).toEqual([text]);
});

it.each(['standard', 'simple', 'whitespace', 'keyword'])('%s gives the same tokens from bytes as from text', (name) => {
  const pieces = [
    ...`aZ19_.,:;'" \n\0-#א한カ漢กé\u0301\u200d\ufe0f\u20e3İ😀’`,
    'x'.repeat(130),
    ' plain words, enough of them to switch back ',
  ];
  const analyzer = builtIn.get(name);
  const buffer = new TokenBuffer();
  const phrases = fc.array(fc.constantFrom(...pieces), { maxLength: 30, size: 'max' });
  const property = fc.property(phrases, fc.oneof(fc.constant(0), fc.integer({ min: 470, max: 512 })), (parts, lead) => {
    // The lead puts the end of the scanner's first window among the pieces.
    const text = 'Words '.repeat(100).slice(0, lead) + parts.join('');
    const bytes = Buffer.from(`a${text}a`);
    analyzer.analyze(bytes, 1, bytes.length - 1, buffer);
    const scanned = Array.from({ length: buffer.count }, (_, index) => [
      buffer.term(index),
      buffer.positions[index],
      buffer.startOffsets[index],
      buffer.endOffsets[index],
    ]);
    expect(scanned).toEqual(
      analyzer.tokens(text).map(({ term, position, start, end }) => [term, position, start, end]),
    );
    expect([buffer.positionCount, buffer.textLength]).toEqual([scanned.length, text.length]);
  });
  fc.assert(property, { numRuns: 1500 });
});

describe('index settings', () => {
  it('define pipelines, in which a removed word leaves a hole', () => {
    const analyzer = defined({
      'tokenizer.short.type': 'whitespace',
      'tokenizer.short.max_token_length': '3',
      'filter.few.type': 'stop',
      'filter.few.stopwords': ['b', 'e'],
      'analyzer.default.tokenizer': 'short',
      'analyzer.default.filter': ['lowercase', 'few'],
    }).default;
    expect(analyzer.tokens('B CCCD e').map(({ term, position }) => [term, position])).toEqual([
      ['ccc', 1],
      ['d', 2],
    ]);
    const buffer = new TokenBuffer();
    analyzer.analyze(Buffer.from('a e'), 0, 3, buffer);
    expect([buffer.count, buffer.positionCount]).toEqual([1, 2]);
    expect(analyzer.normalize('B E')).toBe('b e');
  });

  it.each([
    [{ 'analyzer.a.filter': 'lowercase' }, 'must specify either an analyzer type, or a tokenizer'],
    [{ 'analyzer.a.tokenizer': 'constructor' }, 'failed to find tokenizer under name [constructor]'],
    [{ 'filter.a.type': 'nope' }, 'Unknown filter type [nope] for [a]'],
    [{ 'tokenizer.a.type': 'standard', 'tokenizer.a.size': '1' }, 'unknown field [size]'],
    [{ 'normalizer.a.filter': 'stop' }, 'Custom normalizer may not use filter [stop]'],
    [{ 'analyser.a.type': 'standard' }, 'unknown setting'],
  ])('are refused when wrong: %j', (settings, reason) => {
    expect(() => defined(settings)).toThrow(reason);
  });
});
