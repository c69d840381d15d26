import { expect, test } from 'vitest';
import { expandDateMath } from './date-math-name.ts';
import { resolveIndices, selectIndices } from './resolve.ts';
import { resolveGet, resolveSearch, resolveWrite } from './targets.ts';
import { metadataCluster } from './testing/metadata-cluster.ts';

const tenant = (name) => ({ filter: { term: { tenant: name } }, routing: name });

const cluster = metadataCluster();
cluster.create('logs-1', { aliases: { logs: {} } });
cluster.create('logs-2', { aliases: { logs: { is_write_index: true } } });
cluster.create('logs-closed');
cluster.create('logs-hidden', { settings: { hidden: true } });
cluster.create('.dotted', { settings: { hidden: true } });
cluster.create('shared', { aliases: { ann: tenant('ann'), bob: tenant('bob'), whole: {} } });
cluster.run('setIndexState', { selection: selectIndices(['logs-closed']), to: 'close' });
const { state, now } = cluster;

const names = (expression, options) =>
  resolveIndices(state, selectIndices(expression.split(','), options), now).map(({ name }) => name);
const searched = (expression, routing) => resolveSearch(state, selectIndices(expression.split(',')), routing, now)[0];

test.each([
  ['_all', {}, ['logs-1', 'logs-2', 'shared']],
  ['logs-*,-logs-1', {}, ['logs-2']],
  ['log*,-logs-1', {}, ['logs-2']],
  ['logs,logs-2', {}, ['logs-1', 'logs-2']],
  ['logs-*', { expandWildcards: ['closed'], forbidClosed: false }, ['logs-closed']],
  ['*-hidden', {}, []],
  ['*-hidden', { expandWildcards: ['open', 'hidden'] }, ['logs-hidden']],
  ['.*', {}, ['.dotted']],
  ['logs-hidden', {}, ['logs-hidden']],
  ['nothing,logs-closed,shared', { ignoreUnavailable: true }, ['shared']],
])('%s with %j selects %j', (expression, options, expected) => {
  expect(names(expression, options)).toEqual(expected);
});

test.each([
  ['constructor', {}, 'no such index [constructor]'],
  ['-logs-1', {}, 'no such index [-logs-1]'],
  ['logs-closed', {}, 'closed'],
  ['shared,x*', { allowNoIndices: false }, 'no such index [x*]'],
  ['logs', { ignoreAliases: true }, 'matches an alias'],
])('%s with %j is refused', (expression, options, reason) => {
  expect(() => names(expression, options)).toThrow(reason);
});

test('a search through several filtered aliases matches either filter, on the shards of both', () => {
  expect(searched('ann,bob')).toMatchObject({
    filters: [tenant('ann').filter, tenant('bob').filter],
    routing: ['ann', 'bob'],
  });
  expect(searched('ann,bob', ['bob', 'cy']).routing).toEqual(['bob']);
  expect(searched('an*').filters).toEqual([tenant('ann').filter]);
});

test('an index that is also reached unfiltered is searched whole', () => {
  for (const expression of ['ann,shared', 'ann,whole'])
    expect(searched(expression)).toMatchObject({ filters: undefined, routing: undefined });
});

test("a write goes to an alias's write index with its routing, and a get needs a single index", () => {
  expect(resolveWrite(state, 'logs', undefined, now).index.name).toBe('logs-2');
  expect(resolveWrite(state, 'ann', undefined, now).routing).toBe('ann');
  expect(resolveWrite(state, 'new', undefined, now)).toBeUndefined();
  expect(() => resolveWrite(state, 'ann', 'bob', now)).toThrow('rejecting operation');
  expect(() => resolveGet(state, 'logs', undefined, now)).toThrow('more than one index');
});

test.each([
  ['<logs-{now/d}>', 'logs-2024.05.17'],
  ['<logs-{now/M-1M{yyyy.MM}}>', 'logs-2024.04'],
  ['<logs-{now/d{yyyy.MM.dd|+12:00}}-1>', 'logs-2024.05.18-1'],
  ['<a\\{b\\}-{now/y{yyyy}}>', 'a{b}-2024'],
])('the name %s means %s', (written, name) => {
  expect(expandDateMath(written, now)).toBe(name);
});
