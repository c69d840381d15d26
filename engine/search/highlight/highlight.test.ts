import { describe, expect, test } from 'vitest';
import { searchable, textField, WAYS } from './testing/highlighted.ts';

const TAGS = { pre_tags: ['['], post_tags: [']'] };

/** A function from a query, and options, to the first document's fragments. `FIELD` in the query is the field. */
function highlighter(value, [type, field], mapping = {}, settings = {}, others = []) {
  const search = searchable({ t: textField(mapping) }, [{ t: value }, ...others.map((t) => ({ t }))], settings);
  return (query, options = {}) => {
    const named = typeof query === 'string' ? { query_string: { query, default_field: 'FIELD' } } : query;
    const own = JSON.parse(JSON.stringify(named).replaceAll('FIELD', field));
    const highlight = { type, ...TAGS, fields: { [field]: options } };
    const [hit] = search({ query: { bool: { filter: { ids: { values: ['0'] } }, should: own } }, highlight });
    return hit.highlight?.[field];
  };
}

describe.each(WAYS)('%s on %s', (type, field) => {
  const way = [type, field];
  const whole = { number_of_fragments: 0 };
  const fox = highlighter('The quick brown fox saw a brown quick dog', way);

  test.each([
    ['fox dog', 'The quick brown [fox] saw a brown quick [dog]'],
    ['fox -dog', 'The quick brown [fox] saw a brown quick dog'],
    ['qui*', 'The [quick] brown fox saw a brown [quick] dog'],
    ['d?g /s.w/', 'The quick brown fox [saw] a brown quick [dog]'],
    ['fix~1', 'The quick brown [fox] saw a brown quick dog'],
    ['"quick fox"~1', 'The [quick] brown [fox] saw a brown quick dog'],
    ['"dog brown"~3', 'The quick brown fox saw a [brown] quick [dog]'],
    ['"fox fox"~3', undefined],
    [{ terms: { FIELD: ['a', 'the', 'cat'] } }, '[The] quick brown fox saw [a] brown quick dog'],
    [{ constant_score: { filter: { term: { FIELD: 'saw' } } } }, 'The quick brown fox [saw] a brown quick dog'],
  ])('marks what %j matches', (query, expected) => {
    expect(fox(query, whole)?.[0]).toBe(expected);
  });

  test("marks a phrase's terms only inside the phrase", () => {
    const phrase = type === 'fvh' ? '[quick brown]' : '[quick] [brown]';
    const expected = [`The ${phrase} fox saw a brown quick dog`];
    expect(fox('"quick brown"', whole)).toEqual(expected);
    expect(fox({ match_phrase_prefix: { FIELD: 'quick br' } }, whole)).toEqual(expected);
    expect(fox('"quick brown" quick', whole)).toEqual([`The ${phrase} fox saw a brown [quick] dog`]);
  });

  test('keeps the values of a field apart', () => {
    const values = highlighter(['a red fox', '', null, 'dog days', 7.0, 'no match', 'fox 😀 fox'], way);
    expect(values('fox dog 7', { order: 'none' })).toEqual(['a red [fox]', '[dog] days', '[7]', '[fox] 😀 [fox]']);
    expect(values('"fox dog"')).toBeUndefined();
  });

  test('merges overlapping n-grams, and tells tokens of one position apart', () => {
    expect(highlighter('a sample', way, { analyzer: 'trigram' })({ match: { FIELD: 'samp' } })).toEqual(['a [samp]le']);
    const shingles = highlighter('one two, three', way, { analyzer: 'shingled' });
    expect(shingles({ term: { FIELD: 'two three' } })).toEqual(['one [two, three]']);
    expect(shingles({ term: { FIELD: 'two' } })).toEqual(['one [two], three']);
  });

  test('finds stems, and text behind a char filter', () => {
    expect(highlighter('The foxes are running', way, { analyzer: 'english' })('run')).toEqual([
      'The foxes are [running]',
    ]);
    const page = highlighter('<p>caf&eacute; au lait</p>', way, { analyzer: 'stripped' });
    expect(page('café', { encoder: 'html' })).toEqual(['&lt;p&gt;[caf&amp;eacute;] au lait&lt;&#x2F;p&gt;']);
  });

  test('takes the largest fragment size, and shows the start where nothing matches', () => {
    expect(fox('dog', { fragment_size: 2147483647 })).toEqual(['The quick brown fox saw a brown quick [dog]']);
    expect(fox('dog', { fragment_size: 0 })[0]).toContain('[dog]');
    expect(fox('cat', { no_match_size: 12 })).toEqual([type === 'plain' ? 'The quick' : 'The quick brown']);
  });

  test('orders fragments by score', () => {
    const filler = 'Nothing of note is said in this sentence at all. ';
    const story = highlighter(`One fox. ${filler.repeat(2)}A big fox dog. ${filler.repeat(2)}`, way);
    const fragments = story('fox dog', { fragment_size: 50, order: 'score' });
    expect(fragments.map((fragment) => fragment.split('[').length - 1)).toEqual([2, 1]);
  });

  test('analyses no more than the limits allow, and nothing where offsets are stored', () => {
    const limited = highlighter('fox one two three fox', way, {}, { 'index.highlight.max_analyzed_offset': '10' });
    const marks = (options) => limited('fox', options)[0].split('[').length - 1;
    if (field !== 't') return expect(marks({})).toBe(2);
    expect(() => marks({})).toThrow('exceeds the [index.highlight.max_analyzed_offset] limit [10]');
    expect(() => marks({ max_analyzed_offset: 11 })).toThrow('exceeds');
    expect([marks({ max_analyzed_offset: 1 }), marks({ max_analyzed_offset: -1 })]).toEqual([1, 1]);
  });
});

const STORY =
  'The fox ran. It was a cold day in the northern hills, e.g. too cold for a well-known fox to be out of doors for long! Dogs slept. A fox did not.';

describe('passages', () => {
  test.each([
    ['unified', { fragment_size: 30 }, ['The [fox] ran.', 'e.g. too cold for a well-known [fox]', 'A [fox] did not.']],
    ['unified', { fragment_size: 0, number_of_fragments: 2 }, ['The [fox] ran.', 'A [fox] did not.']],
    ['unified', { boundary_scanner: 'word', number_of_fragments: 2 }, ['[fox]', '[fox]']],
    [
      'plain',
      { fragment_size: 30 },
      ['The [fox] ran. It was a cold', '. too cold for a well-known [fox]', '! Dogs slept. A [fox] did not.'],
    ],
    [
      'plain',
      { fragment_size: 30, fragmenter: 'simple' },
      ['The [fox] ran. It was a cold', '. too cold for a well-known [fox]', '! Dogs slept. A [fox] did not.'],
    ],
    [
      'fvh',
      { fragment_size: 20 },
      ['The [fox] ran. It was a', 'well-known [fox] to be out', 'slept. A [fox] did not.'],
    ],
    ['fvh', { fragment_size: 20, phrase_limit: 1 }, ['The [fox] ran. It was a']],
    [
      'fvh',
      { fragment_size: 20, boundary_max_scan: 0 },
      ['The [fox] ran. It was ', 'l-known [fox] to be ou', 'lept. A [fox] did not.'],
    ],
    [
      'fvh',
      { fragment_size: 20, boundary_chars: ',!' },
      ['The [fox] ran. It was ', 'l-known [fox] to be out of doors for long', ' Dogs slept. A [fox] did not.'],
    ],
    [
      'fvh',
      { fragment_size: 20, boundary_scanner: 'word' },
      ['The [fox] ran. It was a', 'well-known [fox] to be out', 'slept. A [fox] did not.'],
    ],
    [
      'fvh',
      { fragment_size: 20, boundary_scanner: 'sentence', number_of_fragments: 1 },
      [
        'The [fox] ran. It was a cold day in the northern hills, e.g. too cold for a well-known [fox] to be out of doors for long! ',
      ],
    ],
  ])('of %s with %j', (type, options, expected) => {
    expect(highlighter(STORY, [type, 't.vectors'])('fox', options)).toEqual(expected);
  });

  test('fvh fits more matches in a window with less room before the first', () => {
    const last = (fragment_offset) =>
      highlighter(STORY, ['fvh', 't.vectors'])('fox', { fragment_size: 52, fragment_offset }).slice(1);
    expect(last(0)).toEqual(['well-known [fox] to be out of doors for long! Dogs slept. A [fox] did']);
    expect(last(6)).toHaveLength(2);
  });

  test('tags that would fill the memory are refused', () => {
    const many = highlighter('a '.repeat(5000), ['unified', 't']);
    expect(() => many('a', { number_of_fragments: 0, pre_tags: ['x'.repeat(10_000)] })).toThrow('shorter tags');
  });

  test('Thai is cut between its words', () => {
    const thai = highlighter('ภาษาไทยง่ายมาก', ['unified', 't']);
    expect(thai('cat', { no_match_size: 2, boundary_scanner_locale: 'th-TH' })).toEqual(['ภาษา']);
    expect(thai('cat', { no_match_size: 2 })).toEqual(['ภาษาไทยง่ายมาก']);
  });
});

describe('experimental', () => {
  const way = ['experimental', 't.postings'];
  const values = ['a fox here', 'a dog here', 'a fox and a dog'];
  const best = (options, query = 'fox dog', others = ['fox', 'fox']) =>
    highlighter(values, way, { position_increment_gap: 0 }, {}, others)(query, { fragmenter: 'none', ...options });

  test('cuts like fvh, or by sentence, or not at all', () => {
    const story = highlighter(STORY, way);
    expect(story('fox', { fragment_size: 20 })).toEqual(
      highlighter(STORY, ['fvh', 't.vectors'])('fox', { fragment_size: 20 }),
    );
    expect(story('dogs', { fragmenter: 'sentence', options: { locale: 'en_US' } })).toEqual(['[Dogs] slept.']);
    expect(story('dogs', { fragmenter: 'none', fragment_size: 5 })).toEqual([STORY.replace('Dogs', '[Dogs]')]);
  });

  test('takes the first fragments, or the best in either order', () => {
    const [fox, dog, both] = ['a [fox] here', 'a [dog] here', 'a [fox] and a [dog]'];
    expect(best({ number_of_fragments: 2, sort: 'source' })).toEqual([fox, dog]);
    expect(best({ number_of_fragments: 2, options: { top_scoring: true } })).toEqual([dog, both]);
    expect(best({ sort: 'score' })).toEqual([both, dog, fox]);
    expect(best({ sort: 'score', options: { default_similarity: false } })).toEqual([both, fox, dog]);
    expect(best({ sort: 'score', options: { boost_before: { 6: 5, 3: 20 } } })).toEqual([fox, dog, both]);
  });

  test('refuses a source of hits that the field lacks, and analyses when told to', () => {
    expect(() => best({ options: { hit_source: 'vectors' } })).toThrow('[vectors] of the field [t.postings]');
    const limited = highlighter('a long fox', way, {}, { 'index.highlight.max_analyzed_offset': '3' });
    expect(limited('fox', { options: { hit_source: 'postings' } })).toEqual(['a long [fox]']);
    expect(() => limited('fox', { options: { hit_source: 'analyze' } })).toThrow('max_analyzed_offset');
  });
});

describe('fields', () => {
  const vectors = { type: 'text', term_vector: 'with_positions_offsets' };
  const search = searchable(
    {
      title: { ...vectors, copy_to: 'all', fields: { stems: { ...vectors, analyzer: 'english' } } },
      body: { type: 'text', store: true, copy_to: 'all' },
      all: { type: 'text', index_options: 'offsets' },
      tag: { type: 'keyword', ignore_above: 12 },
      heading: { type: 'alias', path: 'title' },
      year: { type: 'integer' },
      user: { properties: { name: { type: 'text' } } },
    },
    [{ body: 'say "fox"\\', title: 'running fox', tag: ['red. Fox', 'fox fox fox fox'], year: 5, 'user.name': 'Fox' }],
  );
  const highlight = (query, options) => search({ query, highlight: { ...TAGS, ...options } })[0].highlight;
  const fox = { match: { title: 'fox' } };

  test('a pattern takes text and keyword fields, and those that the query names unless told otherwise', () => {
    expect(highlight(fox, { fields: { '*': {} } })).toEqual({ title: ['running [fox]'], heading: ['running [fox]'] });
    expect(
      highlight(fox, { require_field_match: false, fields: { 'b*': {}, all: {}, 'user.*': {}, none: {} } }),
    ).toEqual({
      body: ['say "[fox]"\\'],
      all: ['say "[fox]"\\', 'running [fox]'],
      'user.name': ['[Fox]'],
    });
    expect(highlight({ wildcard: { tag: '*ox*' } }, { fragment_size: 2, fields: { tag: {} } })).toEqual({
      tag: ['[red. Fox]'],
    });
  });

  test('a list keeps its order, and a field its own options and query', () => {
    const body = { highlight_query: { match: { body: 'say' } }, pre_tags: ['{'], post_tags: ['}'], force_source: true };
    expect(Object.entries(highlight(fox, { fields: [{ title: {} }, { body }] }))).toEqual([
      ['title', ['running [fox]']],
      ['body', ['{say} "fox"\\']],
    ]);
  });

  test.each(['unified', 'plain', 'fvh', 'experimental'])('%s shows the matches of matched_fields', (type) => {
    const query = { bool: { must: [fox, { match: { 'title.stems': 'runs fox' } }] } };
    const title = { type, matched_fields: ['title', 'title.stems'] };
    expect(highlight(query, { fields: { title } })).toEqual({ title: ['[running] [fox]'] });
  });

  test('fvh gives each leaf of the query its own tag, and unified the first to all', () => {
    const query = { match: { title: 'fox running' } };
    const styled = (type) => highlight(query, { fields: { title: { type, tags_schema: 'styled' } } }).title[0];
    expect(styled('fvh')).toBe('<em class="hlt2">running</em> <em class="hlt1">fox</em>');
    expect(styled('unified')).toBe('<em class="hlt1">running</em> <em class="hlt1">fox</em>');
  });

  test('offsets give the range of each mark in its value', () => {
    const [hit] = search({ query: { match: { all: 'fox' } }, highlight: { offsets: true, fields: { all: {} } } });
    expect(hit.highlight_offsets).toEqual({
      all: [
        { start: 5, end: 8, value: 0, fragment: 0, fragment_start: 0 },
        { start: 8, end: 11, value: 1, fragment: 1, fragment_start: 0 },
      ],
    });
  });

  test.each([
    [{ type: 'fancy' }, '[type] must be one of'],
    [{ type: 'fvh' }, 'should be indexed with term vector'],
    [{ fragment_sise: 1 }, 'unknown field [fragment_sise]'],
    [{ fragment_size: -1 }, '[fragment_size] must be from 0'],
    [{ max_analyzed_offset: 0 }, 'positive integer, or -1'],
    [{ pre_tags: [], post_tags: [] }, 'must not be empty'],
    [{ type: 'plain', fragmenter: 'scan' }, 'unknown fragmenter option [scan]'],
    [{ boundary_scanner: 'chars' }, 'Invalid boundary scanner type'],
    [{ boundary_scanner_locale: 'no such' }, 'language tag'],
    [{ type: 'experimental', options: { regex: 'a' } }, 'unknown field [regex]'],
    [{ type: 'experimental', options: { boost_before: { first: 2 } } }, 'takes positions'],
  ])('%j is refused', (options, reason) => {
    expect(() => highlight(fox, { fields: { body: options } })).toThrow(reason);
  });
});
