import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { SherdError } from '../../base/errors.ts';
import { buildMapping } from '../../mapping/build-mapping.ts';
import { QueryContext } from '../query-context.ts';
import { compileQuery } from './compile-query.ts';
import { describePlan } from './describe-plan.ts';
import { requiredClauses } from './minimum-should-match.ts';
import { parseQuery } from './parse-query.ts';
import { QueryScope } from './query-scope.ts';
import { FieldLeaves } from './text/field-leaves.ts';
import { phrasePlan, wordsPlan } from './text/token-plans.ts';

const properties = {
  t: { type: 'text' },
  s: { type: 'text', analyzer: 'stop' },
  k: { type: 'keyword' },
  n: { type: 'long' },
};
const shard = { index: 'i', indexUuid: 'u', mapping: buildMapping({ properties }, {}), settings: {}, segments: [] };
const context = new QueryContext(shard, { now: 0 }, { elapsed: () => 0, isCancelled: () => false });
const described = (json) => describePlan(compileQuery(parseQuery(json), context));

describe('query_string', () => {
  test.each([
    ['a b', 't:a t:b'],
    ['a b AND c OR d', '+t:b +t:c t:a t:d'],
    ['-a', '-t:a #*:*'],
    ['k:(New York)', 'k:New York'],
    ['s:"fox in socks"~2^3', '(s:"fox ? socks"~2)^3.0'],
    ['s:the AND b', '+t:b'],
    ['Qu* ?U\\*ck /A.c/', 't:qu* t:?u\\*ck t:/a.c/'],
    ['n:{1 TO 5] k:[a TO *}', 'n:[2 TO 5] k:[a TO *}'],
    ['k:a\\:b\\u00e9', 'k:a:bé'],
    ['k:* *:*', 'FieldExistsQuery [field=k] *:*'],
  ])('%s is %s', (query, expected) => {
    expect(described({ query_string: { query, default_field: 't' } })).toBe(expected);
  });

  test('with AND as the default, OR frees both its neighbours', () => {
    expect(described({ query_string: { query: 'a b OR c', default_field: 't', default_operator: 'and' } })).toBe(
      '+t:a t:b t:c',
    );
  });

  test.each(['query_string', 'simple_query_string'])(
    'any text given to %s is run or refused as a bad request',
    (type) => {
      const pieces = [...'ab1 ()[]{}"/\\:^~*?+-!<>=|é😀', ' AND ', ' OR ', ' TO ', 'n:', 'k:', '_exists_:', '\\u00'];
      const outcomes = { run: 0, refused: 0 };
      const attempt = (query) => {
        try {
          described({ [type]: { query } });
          outcomes.run++;
        } catch (error) {
          if (!(error instanceof SherdError) || error.status !== 400) throw error;
          outcomes.refused++;
        }
      };
      fc.assert(fc.property(fc.string({ unit: fc.constantFrom(...pieces), maxLength: 12 }), attempt), {
        seed: 5,
        numRuns: 2000,
      });
      for (const piece of ['(', '"', '[', 'a+b|', '-(']) attempt(`${piece.repeat(50_000)}a${')'.repeat(50_000)}`);
      expect(outcomes.run).toBeGreaterThan(300);
      expect(outcomes.refused).toBeGreaterThan(0);
    },
  );
});

test.each([
  ['quick fo', 's:quick s:fo*'],
  ['quick fo ', 's:quick s:fo'],
  ['quick of', 's:quick'],
])('match_bool_prefix reads "%s" as %s', (text, expected) => {
  expect(described({ match_bool_prefix: { s: text } })).toBe(expected);
});

test.each([
  ['75%', 5, 3],
  ['-25%', 5, 4],
  ['-7', 5, 0],
  ['2<-25% 9<-3', 2, 2],
  ['2 < -25% 9<-3', 8, 6],
  ['2<-25% 9<-3', 10, 7],
])('minimum_should_match %s of %i is %i', (spec, optional, required) => {
  expect(requiredClauses(spec, optional)).toBe(required);
});

describe('a graph of synonyms', () => {
  const leaves = () => new FieldLeaves(shard.mapping.field('t'), new QueryScope(context, undefined), {});
  const token = (term, position, positionLength = 1) => ({ term, position, positionLength });
  const newYork = (at) => [token('ny', at, 2), token('new', at), token('york', at + 1)];
  const tokens = [...newYork(0), token('cab', 3), token('taxi', 3)];

  test('is one clause for each stretch, with a reading for each path', () => {
    const plan = (synonymPhrases) => describePlan(wordsPlan(tokens, leaves(), { operator: 'and', synonymPhrases }));
    expect(plan(true)).toBe('+(t:ny t:"new york") +Synonym(t:cab t:taxi)');
    expect(plan(false)).toBe('+(t:ny (+t:new +t:york)) +Synonym(t:cab t:taxi)');
  });

  test('is a phrase for each path, holes included', () => {
    const expected = '(t:"ny ? cab" | t:"ny ? taxi" | t:"new york ? cab" | t:"new york ? taxi")';
    expect(describePlan(phrasePlan(tokens, leaves(), 0, false))).toBe(expected);
  });

  test('is refused when its paths are too many', () => {
    const forks = Array.from({ length: 60 }, (_, index) => newYork(2 * index)).flat();
    expect(() => phrasePlan(forks, leaves(), 0, false)).toThrow('too many nested clauses');
  });
});
