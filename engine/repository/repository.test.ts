import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { systemClock } from '../base/clock.ts';
import { randomId } from '../base/random-id.ts';
import { sourceOf } from './blob-store.ts';
import { FileStore } from './file-store.ts';
import { CATALOGUE, CONTENTS, encode, keysOf } from './records.ts';
import { Repositories } from './repositories.ts';
import { Repository } from './repository.ts';
import { readS3Access } from './s3-access.ts';
import { bucketUrl } from './s3-client.ts';

const root = mkdtempSync(join(tmpdir(), 'sherd-'));
afterAll(() => rmSync(root, { recursive: true }));

const definition = { name: 'backups', type: 'fs', settings: {} };
const FOLDER = `shards/${randomId()}/0`;

function inDirectory() {
  const directory = join(root, randomId());
  return { directory, repository: new Repository(definition, new FileStore(directory)) };
}

/** Follows the rules of a snapshot, with one new file and all those of the latest snapshot. */
async function take(repository, uuid) {
  const base = await repository.catalogue();
  const latest = base.snapshots.at(-1);
  const files = latest ? keysOf(await repository.read(CONTENTS, latest.contents)) : [];
  const [record, contents] = [`${FOLDER}/${randomId()}.shard`, `contents/${randomId()}`];
  await repository.store.write(record, sourceOf(Buffer.from(uuid)));
  await repository.write(CONTENTS, contents, { indices: [{ shards: [{ record, files }] }] });
  return repository.commit(base, [...base.snapshots, { uuid, contents }]);
}

/** Each call waits for `turn`, and so may be overtaken by any other writer's, or never come. */
function inMemory(blobs, turn = async () => {}) {
  const store = {
    read: (key) => turn().then(() => blobs.get(key)),
    write: (key, source) => turn().then(async () => void blobs.set(key, await source.read(0, source.size))),
    create: (key, bytes) => turn().then(() => !blobs.has(key) && !!blobs.set(key, bytes)),
    list: (folder) =>
      turn().then(
        () => new Map([...blobs].filter(([key]) => key.startsWith(folder)).map(([key, bytes]) => [key, bytes.length])),
      ),
    remove: (key) => turn().then(() => void blobs.delete(key)),
  };
  return new Repository(definition, store);
}

test('however writers stall, interleave or die, every listed snapshot is whole, and only deleted ones are lost', async () => {
  const writer = fc.record({
    deletes: fc.option(fc.subarray(['old', 'new-0', 'new-1'])),
    pauses: fc.array(fc.constantFrom(0, 0, 1, 5, 40, 400), { minLength: 16, maxLength: 16 }),
    diesAt: fc.option(fc.nat(14), { freq: 2 }),
  });
  const property = fc.asyncProperty(fc.array(writer, { minLength: 2, maxLength: 6 }), async (writers) => {
    const blobs = new Map();
    const observer = inMemory(blobs);
    await take(observer, 'old');
    const taken = ['old'];
    const runs = writers.map(async ({ deletes, pauses, diesAt }, number) => {
      let calls = 0;
      const repository = inMemory(blobs, async () => {
        if (diesAt !== null && calls >= diesAt) throw new Error('killed');
        for (let ticks = pauses[calls++] ?? 0; ticks > 0; ticks--) await null;
      });
      if (deletes) await repository.delete(deletes);
      else if (await take(repository, `new-${number}`)) taken.push(`new-${number}`);
    });
    await Promise.allSettled(runs);

    const { snapshots } = await observer.catalogue();
    const doomed = writers.flatMap(({ deletes }) => deletes ?? []);
    expect(snapshots.map(({ uuid }) => uuid)).toEqual(
      expect.arrayContaining(taken.filter((uuid) => !doomed.includes(uuid))),
    );
    for (const { contents } of snapshots) {
      expect(keysOf(await observer.read(CONTENTS, contents)).filter((key) => !blobs.has(key))).toEqual([]);
    }
  });
  await fc.assert(property, { numRuns: 300, seed: 1 });
});

test('a sweep takes what a crash left, and nothing that is not its own', async () => {
  const { directory, repository } = inDirectory();
  await take(repository, 'kept');
  writeFileSync(join(directory, FOLDER, `${randomId()}.1-1.seg.${randomId()}.tmp`), 'torn');
  writeFileSync(join(directory, 'contents/notes.txt'), 'mine');
  expect(await repository.delete([])).toEqual({ files: 1, bytes: 4 });
  await repository.delete(['kept']);
  expect(readdirSync(join(directory, 'contents'))).toEqual(['notes.txt']);
  expect(readdirSync(join(directory, 'shards'))).toEqual([]);
});

test('a damaged catalogue, and one of a newer format, are refused by name, and nothing is swept', async () => {
  const { directory, repository } = inDirectory();
  await take(repository, 'first');
  const path = join(directory, 'catalogue/1');
  writeFileSync(path, readFileSync(path).fill(7, 12, 14));
  await expect(repository.delete([])).rejects.toThrow('file [catalogue/1] is corrupt: its checksum does not match');
  writeFileSync(path, encode({ ...CATALOGUE, version: 2 }, [], false));
  await expect(repository.delete([])).rejects.toThrow('file [catalogue/1] has format version [2]');
  expect(readdirSync(join(directory, FOLDER))).toHaveLength(1);
});

test('neither a location nor a key leads out of its directory', async () => {
  const allowed = join(root, 'allowed');
  mkdirSync(allowed);
  const open = (location) =>
    new Repositories([allowed], {}, systemClock).open({ ...definition, settings: { location } });
  for (const location of ['..', 'a/../../b', `${allowed}-too`, '/'])
    await expect(open(location)).rejects.toThrow('path.repo');
  const { store } = await open('..inside');
  for (const key of ['../x', '/x', 'shards/../../x', 'a\\..\\x'])
    await expect(store.read(key)).rejects.toThrow('is not the name');
});

test('S3 is reached only as the environment says, and not at all without credentials', () => {
  const keys = { AWS_ACCESS_KEY_ID: 'id', AWS_SECRET_ACCESS_KEY: 'secret' };
  const url = (variables, bucket = 'logs') => bucketUrl(readS3Access({ ...keys, ...variables }), bucket).href;
  expect(() => readS3Access({})).toThrow('AWS_ACCESS_KEY_ID');
  writeFileSync(join(root, 'AWS_ACCESS_KEY_ID'), 'mounted\r\n');
  expect(() => url({ SHERD_S3_CREDENTIALS: root })).toThrow('as files in');
  writeFileSync(join(root, 'AWS_SECRET_ACCESS_KEY'), 'too');
  expect(readS3Access({ SHERD_S3_CREDENTIALS: root }).credentials).toEqual({
    accessKeyId: 'mounted',
    secretAccessKey: 'too',
  });
  expect(url({ AWS_REGION: 'eu-west-1' })).toBe('https://logs.s3.eu-west-1.amazonaws.com/');
  expect(url({}, 'my.logs')).toBe('https://s3.us-east-1.amazonaws.com/my.logs/');
  expect(url({ AWS_ENDPOINT_URL: 'http://127.0.0.1:9000' })).toBe('http://127.0.0.1:9000/logs/');
  expect(() => url({ AWS_ENDPOINT_URL: 'http://user:password@127.0.0.1' })).toThrow(
    /^\[AWS_ENDPOINT_URL\] must be http:\/\/HOST/,
  );
});
