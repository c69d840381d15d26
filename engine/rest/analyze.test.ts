import { expect, it } from 'vitest';
import { analyzeRoutes } from './analyze.ts';
import { RestRequest } from './rest-request.ts';

/** Without an index, the operation asks nothing of its node. */
function analyze(body) {
  const parts = { method: 'POST', path: '/_analyze', pathParameters: {}, query: new Map(), headers: new Map() };
  return analyzeRoutes[0].parse(new RestRequest({ ...parts, body: Buffer.from(JSON.stringify(body)) }))();
}

it('analyses several texts as the values of one field', () => {
  expect(analyze({ text: ['A b', 'c'], tokenizer: 'standard' }).tokens).toEqual([
    { token: 'A', start_offset: 0, end_offset: 1, type: '<ALPHANUM>', position: 0 },
    { token: 'b', start_offset: 2, end_offset: 3, type: '<ALPHANUM>', position: 1 },
    { token: 'c', start_offset: 4, end_offset: 5, type: '<ALPHANUM>', position: 102 },
  ]);
});

it('explains each step of a pipeline that is defined in the request', () => {
  const { detail } = analyze({
    text: 'A b',
    tokenizer: 'whitespace',
    filter: ['lowercase', { type: 'stop' }],
    explain: true,
  });
  expect(
    [detail.tokenizer, ...detail.tokenfilters].map(({ name, tokens }) => [name, tokens.map(({ token }) => token)]),
  ).toEqual([
    ['whitespace', ['A', 'b']],
    ['lowercase', ['a', 'b']],
    ['__anonymous__stop', ['b']],
  ]);
});

it('explains a built-in analyzer as one step', () => {
  expect(analyze({ text: 'É', explain: true }).detail).toMatchObject({
    custom_analyzer: false,
    analyzer: { name: 'standard', tokens: [{ token: 'é', bytes: '[c3 a9]' }] },
  });
});

it.each([
  ['no text', {}, 'text is missing'],
  ['an unknown analyzer', { text: 'a', analyzer: 'x' }, 'failed to find global analyzer [x]'],
  ['a field without an index', { text: 'a', field: 'f' }, 'requires an index'],
  [
    'filters on a named analyzer',
    { text: 'a', analyzer: 'simple', filter: ['stop'] },
    'cannot define extra components',
  ],
  ['too many tokens', { text: 'a '.repeat(10_001) }, 'allowed maximum of [10000]'],
  ['too much text', { text: ' '.repeat(1_000_000) }, 'allowed maximum of [1000000]'],
])('refuses %s', (_, body, reason) => {
  expect(() => analyze(body)).toThrow(reason);
});
