import fc from 'fast-check';
import { SeededRandom } from '../../base/testing/random.ts';
import type { PlainDoc } from './exhaustive.ts';

export const PROPERTIES = {
  text: { type: 'text' },
  tag: { type: 'keyword' },
  time: { type: 'long' },
  size: { type: 'integer' },
  price: { type: 'double' },
  parts: { type: 'nested', properties: { text: { type: 'text' }, size: { type: 'integer' } } },
};

const WORDS = Array.from({ length: 40 }, (_, rank) => `w${rank}`);
const TAGS = Array.from({ length: 12 }, (_, rank) => `t${rank}`);

/** Words run from nearly every document to a handful, `time` rises with many ties, and any other field may be absent. */
export function randomDocuments(count: number, seed: number, nested: boolean): PlainDoc[] {
  const random = new SeededRandom(seed);
  const below = (limit: number) => random.integer(0, limit - 1);
  const several = <T>(most: number, make: () => T) => Array.from({ length: below(most + 1) }, make);
  const word = () => WORDS[Math.min(39, Math.floor(-Math.log(1 - random.fraction()) * 4.5))];
  return Array.from({ length: count }, (_, doc) => ({
    fields: {
      text: several(random.fraction() < 0.02 ? 90 : 9, word),
      tag: several(2, () => TAGS[below(doc % 4096 < 2048 ? 3 : 12)]),
      time: [Math.floor(doc / 3) + below(20)],
      size: several(2, () => below(1000) - 100),
      price: random.fraction() < 0.9 ? [below(100_000) / 8] : [],
    },
    children: several(nested ? 2 : 0, () => ({
      fields: { 'parts.text': several(4, word), 'parts.size': [below(50)] },
      children: [],
    })),
  }));
}

export function sourceOf({ fields, children }: PlainDoc): object {
  const members = Object.entries(fields)
    .filter(([, values]) => values.length > 0)
    .map(([name, values]) => [name.replace('parts.', ''), name.endsWith('text') ? values.join(' ') : values]);
  return { ...Object.fromEntries(members), ...(children.length > 0 && { parts: children.map(sourceOf) }) };
}

const word = fc.oneof(fc.constantFrom(...WORDS.slice(0, 5)), fc.constantFrom(...WORDS, 'absent'));
const words = (most: number) => fc.array(word, { minLength: 2, maxLength: most }).map((list) => list.join(' '));
const boost = fc.constantFrom(1, 1, 1, 0, 0.3, 7);
const range = (field: string, max: number) =>
  fc.tuple(fc.nat(max), fc.nat(max)).map(([gte, span]) => ({ range: { [field]: { gte, lt: gte + span } } }));

const textQuery = (field: string) =>
  fc.oneof(
    fc.record({ value: word, boost }).map((options) => ({ term: { [field]: options } })),
    fc
      .record({ query: words(6), operator: fc.constantFrom('or', 'or', 'and') })
      .map((options) => ({ match: { [field]: options } })),
    fc
      .record({ query: words(3), slop: fc.constantFrom(0, 0, 1, 3) })
      .map((options) => ({ match_phrase: { [field]: options } })),
  );

const leaf = fc.oneof(
  { weight: 10, arbitrary: textQuery('text') },
  fc.constantFrom<object>({ match_all: {} }, { exists: { field: 'text' } }, { exists: { field: 'size' } }),
  fc.constantFrom<object>(
    { prefix: { text: 'w3' } },
    { wildcard: { text: 'w?5' } },
    { match_phrase_prefix: { text: 'w0 w2' } },
  ),
  fc.constantFrom(...TAGS).map((tag) => ({ term: { tag } })),
  fc.subarray(TAGS).map((tag) => ({ terms: { tag } })),
  fc.array(fc.nat(900), { maxLength: 5 }).map((size) => ({ terms: { size } })),
  range('time', 7000),
  range('size', 900),
  fc
    .record({
      path: fc.constant('parts'),
      query: fc.oneof(textQuery('parts.text'), range('parts.size', 50)),
      score_mode: fc.constantFrom('avg', 'sum', 'min', 'max', 'none'),
    })
    .map((nested) => ({ nested })),
);

function compound(inner: fc.Arbitrary<object>): fc.Arbitrary<object> {
  const clauses = (maxLength: number) => fc.oneof(fc.constant([]), fc.array(inner, { maxLength }));
  const bool = fc.record({
    must: clauses(2),
    filter: clauses(2),
    should: fc.array(inner, { maxLength: 4 }),
    must_not: clauses(1),
    minimum_should_match: fc.constantFrom(0, 0, 1, 2),
    boost,
  });
  const disMax = fc.record({
    queries: fc.array(inner, { minLength: 1, maxLength: 3 }),
    tie_breaker: fc.constantFrom(0, 0.3, 1),
  });
  return fc.oneof(
    { weight: 3, arbitrary: inner },
    { weight: 5, arbitrary: bool.map((options) => ({ bool: options })) },
    disMax.map((options) => ({ dis_max: options })),
    fc.record({ filter: inner, boost }).map((options) => ({ constant_score: options })),
  );
}

export const randomQuery = compound(fc.oneof({ weight: 3, arbitrary: leaf }, compound(leaf)));

const boostedTerms = fc.array(
  fc.record({ value: word, boost }).map((options) => ({ term: { text: options } })),
  { minLength: 1, maxLength: 4 },
);

export const randomWords = fc.oneof(
  { weight: 2, arbitrary: textQuery('text') },
  words(5).map((text) => ({ match_phrase: { text } })),
  boostedTerms.map((should) => ({ bool: { should } })),
  fc.record({ must: boostedTerms, filter: boostedTerms }).map((bool) => ({ bool })),
  fc.subarray(TAGS, { maxLength: 3 }).map((tags) => ({ bool: { must: tags.map((tag) => ({ term: { tag } })) } })),
);

export const randomSorts = fc.array(
  fc.record({
    field: fc.constantFrom('time', 'time', 'size', 'price', 'tag', '_doc'),
    order: fc.constantFrom('asc', 'desc'),
    missing: fc.constantFrom('_last', '_first'),
    mode: fc.constantFrom('min', 'max'),
  }),
  { minLength: 1, maxLength: 2 },
);
