import { cpSync, globSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { encodeRecord } from '../../engine/base/record-file.ts';
import { systemDisk as disk } from '../../engine/base/system-disk.ts';
import { FileStateStore } from '../../engine/cluster/file-state-store.ts';
import { readNodeStamp } from '../../engine/cluster/node-stamp.ts';
import { FORMAT_VERSION } from '../../engine/cluster/state.ts';
import { CopyDirectories } from '../../engine/replication/copy-directories.ts';
import { BlockCache, PAGE_BYTES } from '../../engine/segment/block-cache.ts';
import { sealOf } from '../../engine/segment/file/pages.ts';
import { readDeletes } from '../../engine/segment/live-docs.ts';
import { SegmentReader } from '../../engine/segment/segment-reader.ts';
import { readCommit, readLeases, writeLeases } from '../../engine/shard/commit.ts';
import { LogFile } from '../../engine/shard/log/log-file.ts';
import { SECRETS, secretBytes, secretData } from '../../operator/kube/kinds.ts';
import { FakeApi } from '../../operator/testing/fake-api.ts';
import { restClient } from '../testing/client.ts';
import { scratchFolder } from '../testing/server.ts';
import { book, DELETED, FIXTURES, FLUSHED, ONLY_LOGGED, operatorStore, serveFolder } from './fixture.ts';

const ROOT = join(import.meta.dirname, '../..');
const CURRENT = join(FIXTURES, String(FORMAT_VERSION));
const SNAPSHOTTED = FLUSHED.filter((n) => n !== DELETED);
const LIVE = [...SNAPSHOTTED.filter((n) => n !== ONLY_LOGGED.deleted), ONLY_LOGGED.added];
const NEWER = 99;

const secretsOf = (folder) => JSON.parse(readFileSync(join(folder, 'secrets.json'), 'utf8'));

async function loadSecrets(secrets) {
  const api = new FakeApi();
  for (const secret of secrets) await api.create(SECRETS, secret);
  return operatorStore(api).load();
}

/** Gives the matching files a newer version, with the checksums that are read before it, and returns the first. */
function makeNewer(folder, pattern) {
  const paths = globSync(join(folder, pattern));
  expect(paths).not.toEqual([]);
  for (const path of paths) {
    let bytes = readFileSync(path);
    bytes.writeUInt32LE(NEWER, 4);
    if (path.endsWith('.seg')) bytes.writeInt32LE(sealOf(bytes.subarray(0, PAGE_BYTES), 0), PAGE_BYTES);
    else if (!path.endsWith('.wal')) {
      bytes = encodeRecord({ magic: bytes.toString('latin1', 0, 4), version: NEWER }, bytes.subarray(8, -4));
    }
    writeFileSync(path, bytes);
  }
  return paths.toSorted((a, b) => readFileSync(b).length - readFileSync(a).length)[0];
}

test('every format version has a fixture', () => {
  const versions = readdirSync(FIXTURES).map(Number);
  expect(versions.toSorted((a, b) => a - b)).toEqual(Array.from({ length: FORMAT_VERSION }, (_, at) => at + 1));
});

test('the manual has the letters and the version of every kind of file', () => {
  const found = (files, pattern) =>
    files.flatMap((file) =>
      [...readFileSync(join(ROOT, file), 'utf8').matchAll(pattern)].map(([, a, b]) => `${a} ${b}`),
    );
  const sources = globSync('engine/**/*.ts', { cwd: ROOT }).filter((file) => !file.endsWith('.test.ts'));
  const inCode = found(sources, /magic: '(\w{4})', version: (\d+)/g);
  expect(inCode).toContain('SHND 1');
  expect(found(['docs/file-formats.md', 'docs/backup.md'], /\| `([A-Z]{4})` +\| (\d+)/g).sort()).toEqual(inCode.sort());
});

describe.each(readdirSync(FIXTURES))('what format version %s wrote', (version) => {
  const [fixture, folder] = [join(FIXTURES, version), scratchFolder()];
  let sherd: Awaited<ReturnType<typeof serveFolder>>;
  beforeAll(async () => {
    cpSync(fixture, folder, { recursive: true });
    sherd = await serveFolder(folder);
    await sherd.get('/_cluster/health?wait_for_status=green&timeout=100s');
  });
  afterAll(() => sherd?.stop('SIGKILL'));

  async function expectBooks(index, numbers) {
    await sherd.post(`/${index}/_refresh`);
    const search = async (body) => (await sherd.post(`/${index}/_search?size=200&sort=n`, body)).hits.hits;
    expect((await search({})).map((hit) => hit._source)).toEqual(numbers.map(book));
    const review = [{ term: { 'reviews.by': 'ann' } }, { term: { 'reviews.stars': 3 } }];
    for (const [query, matches] of [
      [{ match: { title: 'volume' } }, () => true],
      [{ match_phrase: { title: 'quick fox' } }, (n) => n % 2],
      [{ term: { shelf: 'even' } }, (n) => n % 2 === 0],
      [{ range: { price: { lt: 20 } } }, (n) => n < 20],
      [{ range: { published: { gte: '1900-01-01' } } }, (n) => n >= 100],
      [{ term: { lent: true } }, (n) => n % 10 === 0],
      [{ term: { address: '10.0.0.0/28' } }, (n) => n < 16],
      [{ geo_distance: { distance: '30km', place: { lat: 5, lon: 10 } } }, (n) => Math.abs(n - 20) <= 1],
      [{ nested: { path: 'reviews', query: { bool: { filter: review } } } }, (n) => n % 5 === 3],
    ]) {
      const found = (await search({ query })).map((hit) => Number(hit._id));
      expect(found, JSON.stringify(query)).toEqual(numbers.filter(matches));
    }
    const [hit] = await search({
      query: { query_string: { query: 'title:fox AND summary:number3' } },
      highlight: { fields: { title: {}, summary: { type: 'fvh' } } },
      stored_fields: ['shelf'],
    });
    expect(hit.highlight).toEqual({
      title: ['Volume 3 of the quick <em>fox</em>'],
      summary: ['café <em>number3</em>'],
    });
    expect(hit.fields).toEqual({ shelf: ['odd'] });
    const { term_vectors } = await sherd.get(`/${index}/_termvectors/3?fields=summary`);
    expect(term_vectors.summary.terms.number3.tokens).toEqual([{ position: 1, start_offset: 5, end_offset: 12 }]);
  }

  test('the data directory opens whole, with the operations that were only in its log', () =>
    expectBooks('books', LIVE));

  test('the cluster state has its alias, its API key and its template', async () => {
    await sherd.post('/books/_refresh');
    const reader = restClient(sherd.url, { authorization: `ApiKey ${readFileSync(join(fixture, 'api-key'))}` });
    expect((await reader.get('/odd/_count')).count).toBe(LIVE.filter((n) => n % 2).length);
    expect((await reader.refusal('GET', '/books/_count')).status).toBe(403);
    await sherd.put('/books-2');
    expect((await sherd.get('/books-2/_mapping'))['books-2'].mappings.properties.reviews.type).toBe('nested');
  });

  test('the snapshot restores whole', async () => {
    const renamed = { indices: 'books', rename_pattern: '.+', rename_replacement: 'restored', include_aliases: false };
    await sherd.post('/_snapshot/backups/first/_restore?wait_for_completion', renamed);
    await expectBooks('restored', SNAPSHOTTED);
  });

  test("the operator's Secret holds the same state as the data directory", async () => {
    const state = await loadSecrets(secretsOf(fixture));
    expect(state.indices.size).toBe(1);
    expect(state).toEqual(await new FileStateStore(disk, join(fixture, 'data/master')).load());
  });

  test.each([
    ['catalogue', 'catalogue/*'],
    ['contents', 'contents/*'],
  ])("a repository's %s from a newer format is refused by name and version", async (name, pattern) => {
    const copy = join(folder, 'repositories', name);
    cpSync(join(fixture, 'repositories/backups'), copy, { recursive: true });
    makeNewer(copy, pattern);
    await sherd.put(`/_snapshot/${name}?verify=false`, { type: 'fs', settings: { location: name, readonly: true } });
    const { text } = await sherd.send('POST', `/_snapshot/${name}/first/_restore`);
    expect(text).toMatch(new RegExp(`${name}/[^\\]]+\\] has format version \\[${NEWER}\\]`));
  });

  test("a snapshot's shard from a newer format fails to restore, by name and version", async () => {
    const copy = join(folder, 'repositories/shards');
    cpSync(join(fixture, 'repositories/backups'), copy, { recursive: true });
    const name = basename(makeNewer(copy, 'shards/*/0/*.shard'));
    await sherd.put('/_snapshot/shards', { type: 'fs', settings: { location: 'shards', readonly: true } });
    const renamed = { rename_pattern: '.+', rename_replacement: 'newer', include_aliases: false };
    await sherd.post('/_snapshot/shards/first/_restore', renamed);
    const explain = () =>
      sherd.send('POST', '/_cluster/allocation/explain', { index: 'newer', shard: 0, primary: true });
    await expect.poll(async () => (await explain()).text).toContain(`${name}] has format version [${NEWER}]`);
  });
});

describe('from a newer format', () => {
  const scratch = scratchFolder();

  function readStamp(_path, data) {
    const logger = {
      error: ({ err }) => {
        throw err;
      },
    };
    return new CopyDirectories(disk, data, logger);
  }

  test.each([
    ['a segment', 'indices/*/0/*.seg', (path) => SegmentReader.open(disk, path, BlockCache.create(0))],
    ['a deletes file', 'indices/*/0/*.del', (path) => readDeletes(disk, path, 1)],
    ['a log', 'indices/*/0/*.wal', (path) => new LogFile(disk, path, 0).scan(() => {})],
    ['a commit', 'indices/*/0/commit', (path) => readCommit(disk, dirname(path))],
    ['a leases file', 'indices/*/0/leases', (path) => readLeases(disk, dirname(path))],
    ["a copy's stamp", 'indices/*/0/copy.stamp', readStamp],
    ["a node's stamp", 'node', (path) => readNodeStamp(disk, dirname(path), () => 'id')],
    ['a cluster state', 'master/cluster-state', (path) => new FileStateStore(disk, dirname(path)).load()],
  ])('%s is refused by name and version', async (kind, pattern, read) => {
    const data = join(scratch, kind.replaceAll(/\W/g, '-'));
    cpSync(join(CURRENT, 'data'), data, { recursive: true });
    await writeLeases(disk, globSync(join(data, 'indices/*/0'))[0], new Map());
    const path = makeNewer(data, pattern);
    await expect(async () => read(path, data)).rejects.toThrow(`file [${path}] has format version [${NEWER}]`);
  });

  test("the operator's Secret is refused by name and version", async () => {
    const [head] = secretsOf(CURRENT);
    const manifest = JSON.stringify({ ...JSON.parse(secretBytes(head, 'manifest').toString()), format: NEWER });
    const newer = { ...head, data: { ...head.data, ...secretData({ manifest }) } };
    await expect(loadSecrets([newer])).rejects.toThrow(`Secret [search-state] has format version [${NEWER}]`);
  });
});
