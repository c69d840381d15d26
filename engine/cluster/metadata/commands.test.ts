import { describe, expect, test } from 'vitest';
import { ObjectReader } from '../../base/object-reader.ts';
import { selectIndices } from './resolve.ts';
import { NO_SIZE, readRolloverConditions } from './rollover-conditions.ts';
import { flattenSettings, settingsJson } from './settings-json.ts';
import { resolveSearch, resolveWrite } from './targets.ts';
import { parseComponentTemplate, parseLegacyTemplate } from './template-json.ts';
import { definitionOf, metadataCluster } from './testing/metadata-cluster.ts';

const on = (...expressions) => ({ selection: selectIndices(expressions) });
const setCluster = (cluster, persistent) => cluster.run('updateClusterSettings', { persistent, transient: {} });

describe('indices', () => {
  test.each(['Upper', '_under', 'a/b', '..', 'a:b', 'a\nb', 'é'.repeat(128)])('%j is no name for an index', (name) => {
    expect(() => metadataCluster().create(name)).toThrow('Invalid index name');
  });

  test.each([
    [{ no_such: 1 }, 'unknown setting [index.no_such]'],
    [{ uuid: 'x' }, 'private index setting'],
    [{ number_of_shards: 0 }, 'must be >= 1'],
    [{ number_of_shards: 4, number_of_routing_shards: 6 }, 'must be a factor'],
    [{ number_of_shards: 4, routing_partition_size: 2 }, 'must have routing required'],
    [{ refresh_interval: '1s', index: { refresh_interval: '2s' } }, 'duplicate settings key'],
  ])('the settings %j are refused', (settings, reason) => {
    expect(() => metadataCluster().create('a', { settings })).toThrow(reason);
  });

  test('a static setting changes only on a closed index, and the number of shards never', () => {
    const cluster = metadataCluster();
    cluster.create('a');
    expect(() => cluster.set('a', { codec: 'best_compression' })).toThrow('non dynamic');
    cluster.run('setIndexState', { ...on('a'), to: 'close' });
    cluster.set('a', { codec: 'best_compression' });
    expect(cluster.index('a').settings['index.codec']).toBe('best_compression');
    expect(() => cluster.set('a', { number_of_shards: 2 })).toThrow('not updateable');
  });

  test('a reset by pattern spares the settings that cannot change', () => {
    const cluster = metadataCluster();
    cluster.create('a', { settings: { number_of_shards: 3, number_of_replicas: 2, refresh_interval: '5s' } });
    cluster.set('a', { '*': null });
    expect(cluster.index('a').settings).toMatchObject({
      'index.number_of_shards': '3',
      'index.number_of_replicas': '1',
    });
    expect(cluster.index('a').settings['index.refresh_interval']).toBeUndefined();
  });

  test('an analyzer that a field uses cannot be removed', () => {
    const cluster = metadataCluster();
    const mappings = { properties: { title: { type: 'text', analyzer: 'own' } } };
    cluster.create('a', { settings: { 'analysis.analyzer.own.tokenizer': 'whitespace' }, mappings });
    cluster.run('setIndexState', { ...on('a'), to: 'close' });
    expect(() => cluster.set('a', { 'analysis.*': null })).toThrow('own');
  });

  test('a block refuses what it names, but never its own lifting', () => {
    const cluster = metadataCluster();
    cluster.create('a', { settings: { 'blocks.read_only': true } });
    expect(() => resolveWrite(cluster.state, 'a', undefined, 0)).toThrow(
      'index [a] blocked by: [FORBIDDEN/5/index read-only (api)];',
    );
    expect(() => cluster.run('deleteIndices', on('a'))).toThrow('FORBIDDEN/5');
    expect(resolveSearch(cluster.state, on('a').selection, undefined, 0)).toHaveLength(1);
    cluster.set('a', { 'blocks.read_only': null, 'blocks.read_only_allow_delete': true });
    expect(() => resolveWrite(cluster.state, 'a', undefined, 0)).toThrow(expect.objectContaining({ status: 429 }));
    cluster.run('deleteIndices', on('a'));
    expect(cluster.state.tombstones.size).toBe(1);
  });

  test('deleting every index must be allowed first', () => {
    const cluster = metadataCluster();
    cluster.create('a');
    for (const everything of [['*'], ['_all'], ['**'], ['x*', '*']])
      expect(() => cluster.run('deleteIndices', on(...everything))).toThrow('not allowed');
    setCluster(cluster, { 'action.destructive_requires_name': 'false' });
    cluster.run('deleteIndices', on('*'));
    expect(cluster.state.indices.size).toBe(0);
  });

  test('the first pattern of action.auto_create_index that matches decides, unless a template does', () => {
    const cluster = metadataCluster();
    setCluster(cluster, { 'action.auto_create_index': '-logs-old*,+logs-*' });
    cluster.template('t', { index_patterns: 'free-*', allow_auto_create: true });
    for (const name of ['logs-1', 'logs-1', 'free-1']) cluster.run('autoCreate', { name });
    for (const name of ['logs-old', 'other'])
      expect(() => cluster.run('autoCreate', { name })).toThrow(`no such index [${name}]`);
    expect([...cluster.state.indices.keys()]).toEqual(['logs-1', 'free-1']);
  });

  test('settings keep keys that are special in JavaScript, and a key may have both a value and children', () => {
    const flat = flattenSettings(JSON.parse('{"a":{"__proto__":{"b":1},"c":2,"c.d":[3]}}'));
    expect(JSON.stringify(settingsJson(flat))).toBe('{"a":{"__proto__":{"b":"1"},"c":"2","c.d":["3"]}}');
  });
});

describe('aliases', () => {
  const add = (index, alias, metadata = {}) => ({ type: 'add', indices: [index], aliases: [alias], metadata });

  test('the write index can be swapped in one request, but not doubled', () => {
    const cluster = metadataCluster();
    cluster.create('a', { aliases: { w: { is_write_index: true } } });
    cluster.create('b');
    const promote = add('b', 'w', { isWriteIndex: true });
    expect(() => cluster.run('updateAliases', { actions: [promote] })).toThrow('more than one write index');
    cluster.run('updateAliases', { actions: [promote, add('a', 'w', { isWriteIndex: false })] });
    expect(resolveWrite(cluster.state, 'w', undefined, 0).index.name).toBe('b');
  });

  test('a filter must compile against the mapping', () => {
    const cluster = metadataCluster();
    cluster.create('a', { mappings: { properties: { n: { type: 'long' } } } });
    for (const filter of [{ no_such: {} }, { term: { n: 'text' } }]) {
      expect(() => cluster.run('updateAliases', { actions: [add('a', 'f', { filter })] })).toThrow(
        'failed to parse filter for alias [f]',
      );
    }
  });

  test('removing an alias that is missing fails if nothing else is done, or if it must exist', () => {
    const cluster = metadataCluster();
    cluster.create('a');
    const remove = { type: 'remove', indices: ['a'], aliases: ['x'] };
    expect(() => cluster.run('updateAliases', { actions: [remove] })).toThrow('aliases [x] missing');
    expect(() => cluster.run('updateAliases', { actions: [add('a', 'y'), { ...remove, mustExist: true }] })).toThrow(
      'missing',
    );
    cluster.run('updateAliases', { actions: [remove, add('a', 'y')] });
    expect([...cluster.index('a').aliases.keys()]).toEqual(['y']);
  });
});

describe('templates', () => {
  const legacy = (cluster, name, body) =>
    cluster.run('putLegacyTemplate', { name, template: parseLegacyTemplate(body) });

  test('legacy templates stack by order, and give way to a composable one', () => {
    const cluster = metadataCluster();
    legacy(cluster, 'high', { index_patterns: '*', order: 1, settings: { number_of_shards: 3 } });
    legacy(cluster, 'low', {
      index_patterns: '*',
      settings: { number_of_shards: 2, number_of_replicas: 0 },
      aliases: { '{index}-alias': {} },
    });
    cluster.template('new', { index_patterns: 'b*' });
    const [a, b] = [cluster.create('a'), cluster.create('b')];
    expect([a.shards.length, a.settings['index.number_of_replicas'], ...a.aliases.keys()]).toEqual([3, '0', 'a-alias']);
    expect([b.shards.length, b.aliases.size]).toEqual([1, 0]);
  });

  test('two composable templates that could match one name need different priorities', () => {
    const cluster = metadataCluster();
    cluster.template('a', { index_patterns: 'logs-*' });
    cluster.template('b', { index_patterns: 'metrics-*' });
    expect(() => cluster.template('c', { index_patterns: '*-web' })).toThrow('existing templates [a,b]');
  });

  test('a template that is in use cannot be deleted', () => {
    const cluster = metadataCluster();
    cluster.run('putComponentTemplate', { name: 'part', template: parseComponentTemplate({ template: {} }) });
    cluster.template('whole', { index_patterns: 'logs', composed_of: ['part'], data_stream: {} });
    cluster.run('autoCreate', { name: 'logs' });
    expect(() => cluster.run('deleteTemplates', { kind: 'componentTemplates', names: ['part'] })).toThrow(
      'still in use',
    );
    expect(() => cluster.run('deleteTemplates', { kind: 'indexTemplates', names: ['*'] })).toThrow(
      'data streams [logs]',
    );
  });
});

describe('rollover', () => {
  const roll = (cluster, target, conditions = {}, measured = undefined) =>
    cluster.run('rollover', {
      target,
      definition: definitionOf(),
      measured,
      conditions: readRolloverConditions(new ObjectReader(conditions, 'conditions')),
    });

  test('a date-math name moves on in both date and number, and a write alias stays on the old index', () => {
    const cluster = metadataCluster();
    cluster.create('<logs-{now/d}-1>', { aliases: { logs: { is_write_index: true } } });
    cluster.now += 86_400_000;
    expect(roll(cluster, 'logs').newIndex).toBe('logs-2024.05.18-000002');
    expect(cluster.index('logs-2024.05.17-1').aliases.get('logs')).toEqual({ isWriteIndex: false });
  });

  test('an empty index rolls over by age only if a least count of documents says so', () => {
    const cluster = metadataCluster();
    cluster.create('logs-1', { aliases: { logs: {} } });
    cluster.now += 1000;
    expect(roll(cluster, 'logs', { max_age: '1s' }).rolledOver).toBe(false);
    expect(roll(cluster, 'logs', { max_age: '1s', min_docs: 0 }).rolledOver).toBe(true);
  });

  test('two requests that measured the same index roll it over once', () => {
    const cluster = metadataCluster();
    const measured = { uuid: cluster.create('logs-1', { aliases: { logs: {} } }).uuid, size: { ...NO_SIZE, docs: 5 } };
    expect([1, 2].map(() => roll(cluster, 'logs', { max_docs: 5 }, measured).rolledOver)).toEqual([true, false]);
  });

  test("a data stream's write index cannot be deleted, but an older one can", () => {
    const cluster = metadataCluster();
    cluster.template('t', { index_patterns: 'logs', data_stream: {} });
    cluster.run('createDataStream', { name: 'logs' });
    const { oldIndex, newIndex } = roll(cluster, 'logs');
    expect(() => cluster.run('deleteIndices', on(newIndex))).toThrow('is the write index');
    cluster.run('deleteIndices', on(oldIndex));
    expect(cluster.state.dataStreams.get('logs').indices).toEqual(['.ds-logs-2024.05.17-000002']);
  });
});

test('the source of a resize cannot be deleted while its target has yet to start', () => {
  const cluster = metadataCluster();
  cluster.create('a', { settings: { 'blocks.write': true } });
  cluster.run('resizeIndex', { type: 'clone', source: 'a', target: 'b', definition: definitionOf() });
  expect(() => cluster.run('deleteIndices', on('a'))).toThrow('[b] is still being made from it');
  cluster.run('deleteIndices', on('a', 'b'));
  expect(cluster.state.indices.size).toBe(0);
});
