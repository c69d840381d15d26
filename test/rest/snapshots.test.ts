import { globSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder, serveForTests } from '../testing/server.ts';

const root = scratchFolder();
const [sherd, other] = await Promise.all([1, 2].map(() => serveForTests('--path-repo', root)));

const register = (name, settings = {}, on = sherd) =>
  on.put(`/_snapshot/${name}`, { type: 'fs', settings: { location: name, ...settings } });
const take = async (path, body) => (await sherd.put(`/_snapshot/${path}?wait_for_completion`, body)).snapshot;
const restore = async (path, body, on = sherd) =>
  (await on.post(`/_snapshot/${path}/_restore?wait_for_completion`, body)).snapshot;
const as = (name) => ({ rename_pattern: '.+', rename_replacement: name });
const names = async (repository) =>
  (await sherd.get(`/_snapshot/${repository}/_all`)).snapshots.map(({ snapshot }) => snapshot);
const statusOf = async (path) => (await sherd.get(`/_snapshot/${path}/_status`)).snapshots[0];
const filesIn = (repository, pattern) => globSync(join(root, repository, 'shards', '*', '*', pattern));
const documents = (count) => Array.from({ length: count }, (_, n) => ({ n, text: `word${n} common` }));
const everything = async (index, on = sherd) =>
  (await on.post(`/${index}/_search?size=999&version&seq_no_primary_term&sort=n`)).hits.hits.map(
    ({ _index, ...hit }) => hit,
  );

test('a snapshot stores only what is new, and outlives the one that it shares files with', async () => {
  await register('steps');
  await sherd.put('/books', { settings: { number_of_shards: 2, refresh_interval: -1 } });
  await sherd.load('books', documents(200));
  await take('steps/first', { indices: 'books' });
  await take('steps/same', { indices: 'books' });
  expect((await statusOf('steps/same')).stats.incremental).toEqual({ file_count: 0, size_in_bytes: 0 });

  await sherd.delete('/books/_doc/7');
  await sherd.put('/books/_doc/8', { n: -1 });
  await take('steps/second', { indices: 'books' });
  const { incremental, total } = (await statusOf('steps/second')).stats;
  expect(incremental.size_in_bytes).toBeLessThan(total.size_in_bytes / 2);
  const expected = await everything('books');
  expect(expected).toHaveLength(199);

  await sherd.delete('/_snapshot/steps/first,same');
  expect(filesIn('steps', '*')).toHaveLength(total.file_count);
  expect(await restore('steps/second', { rename_pattern: '(.+)s', rename_replacement: 'old-$1' })).toEqual({
    snapshot: 'second',
    indices: ['old-book'],
    shards: { total: 2, failed: 0, successful: 2 },
  });
  expect(await everything('old-book')).toEqual(expected);
  expect(await sherd.put('/old-book/_doc/8', { n: 8 })).toMatchObject({ _version: 3, _primary_term: 2 });
  await sherd.delete('/_snapshot/steps/*');
  expect(filesIn('steps', '*')).toEqual([]);
});

test('a new cluster gets back aliases, data streams, closed indices and the global state', async () => {
  await register('whole');
  await sherd.put('/_index_template/logs', {
    index_patterns: ['logs*'],
    data_stream: {},
    template: { aliases: { recent: {} } },
  });
  await sherd.put('/_cluster/settings', { persistent: { 'search.max_buckets': 77 } });
  await sherd.post('/logs/_doc', { '@timestamp': 1, n: 1 });
  await sherd.post('/logs/_rollover');
  await sherd.post('/logs/_doc', { '@timestamp': 2, n: 2 });
  await sherd.put('/shop', { aliases: { cheap: { filter: { range: { n: { lt: 2 } } } } } });
  await sherd.load('shop', documents(5));
  await sherd.post('/shop/_close');
  expect(await take('whole/all', { indices: ['logs', 'sh*'] })).toMatchObject({
    state: 'SUCCESS',
    data_streams: ['logs'],
  });

  await other.put('/_index_template/stale', { index_patterns: ['stale'] });
  await register('whole', { readonly: true }, other);
  await restore('whole/all', { include_global_state: true, index_settings: { number_of_replicas: 0 } }, other);
  expect(await other.ids('cheap')).toEqual(['1', '2']);
  expect(await everything('recent', other)).toEqual(await everything('logs'));
  expect((await other.get('/_index_template')).index_templates.map(({ name }) => name)).toEqual(['logs']);
  expect((await other.get('/_cluster/settings')).persistent).toEqual({ search: { max_buckets: '77' } });
  expect((await other.get('/_cluster/health')).status).toBe('green');
  expect((await other.post('/logs/_rollover')).new_index).toMatch(/-000003$/);
  expect((await other.refusal('DELETE', '/_snapshot/whole/all')).reason).toContain('read-only');

  await restore('whole/all', {
    indices: 'logs',
    include_aliases: false,
    rename_pattern: '^logs',
    rename_replacement: 'copy',
  });
  expect((await sherd.post('/copy/_doc', { '@timestamp': 3 }))._index).toMatch(/^\.ds-copy-.*-000002$/);
  expect(await sherd.ids('recent')).toHaveLength(2);
});

test('a restore replaces a closed index, and changes nothing if any part is refused', async () => {
  await register('undo');
  for (const index of ['a', 'b']) await sherd.load(index, documents(3));
  await take('undo/before', { indices: 'a,b' });
  await sherd.delete('/a/_doc/1?refresh');
  await sherd.post('/a/_close');
  const refusal = async (body) => (await sherd.refusal('POST', '/_snapshot/undo/before/_restore', body)).reason;
  expect(await refusal({})).toContain('[b] because an open index');
  expect(await refusal(as('c'))).toContain('renamed into the same index [c]');
  expect(await refusal({ indices: 'a', ...as('../c') })).toContain('Invalid index name');
  expect(await refusal({ indices: 'a', rename_pattern: '(', rename_replacement: '' })).toContain('cannot rename');
  expect(await refusal({ indices: 'a', index_settings: { number_of_shards: 2 } })).toContain('cannot modify');
  expect(await refusal({ indices: 'nothing' })).toContain('no such index');
  expect(await sherd.get('/_cat/indices/a?h=status')).toBe('close\n');
  await restore('undo/before', { indices: 'a' });
  expect(await sherd.ids('a')).toEqual(['1', '2', '3']);
});

test('a snapshot under way shows its progress, guards what it uses, and ends when it is deleted', async () => {
  await register('slow', { max_snapshot_bytes_per_sec: '20b' });
  await sherd.load('busy', documents(100));
  const taking = sherd.send('PUT', '/_snapshot/slow/long?wait_for_completion', { indices: 'busy' });
  await expect
    .poll(async () => (await sherd.get('/_snapshot/_status')).snapshots[0]?.stats.processed.size_in_bytes)
    .toBeGreaterThan(0);
  expect(await sherd.get('/_cat/snapshots/slow?h=id,status')).toBe('long IN_PROGRESS\n');
  expect((await sherd.refusal('DELETE', '/busy')).type).toBe('snapshot_in_progress_exception');
  expect((await sherd.refusal('DELETE', '/_snapshot/slow')).type).toBe('repository_conflict_exception');
  expect((await sherd.refusal('PUT', '/_snapshot/slow/long')).type).toBe('snapshot_name_already_in_use_exception');
  await sherd.delete('/_snapshot/slow/long');
  expect((await taking).body.error.reason).toContain('aborted');
  expect(await names('slow')).toEqual([]);
  await expect.poll(() => filesIn('slow', '*')).toEqual([]);
});

test('a damaged file fails its restore by name, and a lost one is stored again by the next snapshot', async () => {
  await register('worn');
  await sherd.load('fragile', documents(50));
  await take('worn/first', { indices: 'fragile' });
  const [segment] = filesIn('worn', '*.seg');
  writeFileSync(segment, readFileSync(segment).fill(1, 100, 110));
  const once = { index_settings: { 'allocation.max_retries': 1 } };
  expect((await restore('worn/first', { ...as('broken'), ...once })).shards.failed).toBe(1);
  const explanation = await sherd.post('/_cluster/allocation/explain', { index: 'broken', shard: 0, primary: true });
  expect(explanation.unassigned_info.details).toMatch(/\.seg\] is corrupt/);
  await sherd.delete('/broken');

  rmSync(segment);
  await take('worn/second', { indices: 'fragile' });
  await restore('worn/second', as('mended'));
  expect(await everything('mended')).toEqual(await everything('fragile'));
});

test('a shard with no primary stops a snapshot unless it may be partial, and then stops the restore likewise', async () => {
  await register('gaps');
  await sherd.put('/half?wait_for_active_shards=0', {
    settings: { number_of_shards: 2, 'routing.allocation.total_shards_per_node': 1 },
  });
  expect((await sherd.refusal('PUT', '/_snapshot/gaps/whole', { indices: 'half' })).reason).toContain(
    "don't have primary shards [half]",
  );
  expect(await take('gaps/some', { indices: 'half', partial: true })).toMatchObject({
    state: 'PARTIAL',
    shards: { failed: 1, successful: 1 },
  });
  const body = { ...as('filled'), ignore_index_settings: 'index.routing.allocation.*' };
  expect((await sherd.refusal('POST', '/_snapshot/gaps/some/_restore', body)).reason).toContain(
    "wasn't fully snapshotted",
  );
  expect((await restore('gaps/some', { ...body, partial: true })).shards).toEqual({
    total: 2,
    failed: 0,
    successful: 2,
  });
  expect((await sherd.get('/filled/_recovery')).filled.shards[0].source).toEqual({
    repository: 'gaps',
    snapshot: 'some',
    index: 'half',
  });
});

test('a policy takes snapshots on its schedule and on request, and keeps as many as it says', async () => {
  await register('timed');
  const policy = {
    name: '<auto-{now/d}>',
    repository: 'timed',
    config: { indices: 'none-*' },
    retention: { max_count: 1 },
  };
  expect((await sherd.refusal('PUT', '/_slm/policy/often', { ...policy, schedule: '* * * * * ?' })).reason).toContain(
    'too frequent',
  );
  await sherd.put('/_cluster/settings', { transient: { 'slm.minimum_interval': '0' } });
  await take('timed/manual', { indices: 'none-*' });
  await sherd.put('/_slm/policy/often', { ...policy, schedule: '100ms' });
  const often = async () => (await sherd.get('/_slm/policy/often')).often;
  await expect.poll(async () => (await often()).stats.snapshots_deleted).toBeGreaterThan(1);

  await sherd.put('/_slm/policy/often', { ...policy, schedule: '0 0 0 1 1 ? 2999' });
  const { snapshot_name: name } = await sherd.post('/_slm/policy/often/_execute');
  expect(name).toMatch(/^auto-\d{4}\.\d\d\.\d\d-/);
  await expect.poll(() => names('timed')).toEqual(['manual', name]);
  expect((await often()).last_success.snapshot_name).toBe(name);

  await sherd.put('/_slm/policy/often', { ...policy, schedule: '100ms', config: { indices: 'absent' } });
  await expect.poll(async () => (await often()).last_failure?.details).toBe('no such index [absent]');
  await sherd.delete('/_slm/policy/often');
});

test('names and settings that could lead elsewhere are refused, and a secret is not repeated', async () => {
  const refusal = async (path, body) => (await sherd.refusal('PUT', `/_snapshot/${path}`, body)).reason;
  await register('strict');
  expect(await refusal('strict/..%2Fup')).toContain('Invalid snapshot name');
  expect(await refusal('..%2Fup', { type: 'fs', settings: { location: 'x' } })).toContain('invalid repository name');
  expect(await refusal('up?verify=false', { type: 'fs', settings: { location: '../up' } })).toContain('path.repo');
  expect(await refusal('up', { type: 's3', settings: { bucket: 'logs', base_path: 'a/../..' } })).toContain(
    '[base_path]',
  );
  expect(await refusal('up', { type: 's3', settings: { bucket: 'logs/other' } })).toContain('[bucket]');
  expect(await refusal('up', { type: 'fs', settings: { location: 'x', chunk_size: '1gb' } })).toContain('[chunk_size]');
  const secret = await refusal('up', { type: 's3', settings: { bucket: 'logs', secret_key: 'hunter2' } });
  expect(secret).toContain('AWS_SECRET_ACCESS_KEY');
  expect(secret + sherd.output.join()).not.toContain('hunter2');
});
