import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { globSync, readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { systemClock } from '../../engine/base/clock.ts';
import { sourceOf } from '../../engine/repository/blob-store.ts';
import { readS3Access } from '../../engine/repository/s3-access.ts';
import { S3Store } from '../../engine/repository/s3-store.ts';
import { scratchFolder, startSherd } from '../testing/server.ts';

// The first four requests need no signature: they make the bucket and a user. The server checks every later one.
const moto = spawn(process.env.MOTO_SERVER ?? 'moto_server', ['--host', '127.0.0.1', '--port', '0'], {
  env: { ...process.env, INITIAL_NO_AUTH_ACTION_COUNT: '4', MOTO_S3_DEFAULT_MAX_KEYS: '3' },
  stdio: ['ignore', 'ignore', 'pipe'],
});
afterAll(() => void moto.kill());
const endpoint = await new Promise<string>((resolve, reject) => {
  moto.on('error', () =>
    reject(new Error("install moto: pip install 'moto[s3]' flask flask-cors, or set MOTO_SERVER")),
  );
  moto.on('exit', () => reject(new Error('moto_server exited')));
  createInterface(moto.stderr).on('line', (line) => {
    const url = /Running on (http:\/\/127\.0\.0\.1:\d+)/.exec(line)?.[1];
    if (url) resolve(url);
  });
});

async function iam(Action, parameters = {}) {
  const authorization =
    'AWS4-HMAC-SHA256 Credential=setup/20250101/us-east-1/iam/aws4_request, SignedHeaders=host, Signature=0';
  const body = new URLSearchParams({ Action, Version: '2010-05-08', UserName: 'sherd', ...parameters });
  return (await fetch(endpoint, { method: 'POST', headers: { authorization }, body })).text();
}

await fetch(`${endpoint}/backups`, { method: 'PUT' });
await iam('CreateUser');
const Statement = [{ Effect: 'Allow', Action: 's3:*', Resource: '*' }];
await iam('PutUserPolicy', { PolicyName: 's3', PolicyDocument: JSON.stringify({ Version: '2012-10-17', Statement }) });
const key = await iam('CreateAccessKey');
const [id, secret] = ['AccessKeyId', 'SecretAccessKey'].map((name) => new RegExp(`<${name}>(.+?)<`).exec(key)[1]);
// Every server that this file starts inherits these, and so can reach only moto.
Object.assign(process.env, {
  AWS_ACCESS_KEY_ID: id,
  AWS_SECRET_ACCESS_KEY: secret,
  AWS_ENDPOINT_URL_S3: endpoint,
  AWS_SESSION_TOKEN: '',
});

const folder = scratchFolder();
const storeWith = (variables = {}) =>
  new S3Store(readS3Access({ ...process.env, ...variables }), { bucket: 'backups', base_path: 'plain' }, systemClock);

test('blobs are written in parts, read by range, listed by page and created once', async () => {
  const store = storeWith();
  const large = randomBytes(17 * 2 ** 20);
  await store.write('big/one', sourceOf(large));
  expect((await store.read('big/one')).equals(large)).toBe(true);
  expect(await store.read('big/one', { offset: 9_000_000, length: 5 })).toEqual(large.subarray(9_000_000, 9_000_005));
  const failing = {
    size: large.length,
    read: async (offset, length) => (offset > 0 ? Promise.reject(new Error('gone')) : large.subarray(0, length)),
  };
  await expect(store.write('big/two', failing)).rejects.toThrow('gone');
  expect(await store.read('big/two')).toBeUndefined();

  const created = [];
  for (const name of 'abcdefga') created.push(await store.create(`small/${name}`, Buffer.from(name)));
  expect(created).toEqual([...Array(7).fill(true), false]);
  await store.remove('small/d');
  expect([...(await store.list('small')).keys()]).toEqual([...'abcefg'].map((name) => `small/${name}`));
});

test('a wrong secret is refused, in words that hold no credential', async () => {
  await expect(storeWith({ AWS_SECRET_ACCESS_KEY: 'wrong' }).read('small/a')).rejects.toThrow(
    /^GET \[s3:\/\/backups\/plain\/small\/a\] failed: status \[403\], code \[SignatureDoesNotMatch\]$/,
  );
});

test('a busy server is asked again, and a redirect is not followed', async () => {
  const statuses = [503, 200, 307];
  const server = createServer((_, reply) => reply.writeHead(statuses.shift(), { location: '/elsewhere' }).end('bytes'));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const store = storeWith({ AWS_ENDPOINT_URL_S3: `http://127.0.0.1:${server.address().port}` });
  expect(String(await store.read('a'))).toBe('bytes');
  await expect(store.read('a')).rejects.toThrow('status [307]');
});

test('a cluster is restored into another through a bucket, and neither shows or stores the credentials', async () => {
  const [first, second] = await Promise.all([
    startSherd('dev', '--nodes', '2', '--port', '0', '--data', join(folder, 'first'), '--log-level', 'debug'),
    startSherd('serve', '--port', '0', '--data', join(folder, 'second'), '--log-level', 'debug'),
  ]);
  onTestFinished(async () => void (await Promise.all([first.stop(), second.stop()])));
  const settings = { bucket: 'backups', base_path: '/clusters/env=test/', server_side_encryption: true };
  const absent = await first.refusal('PUT', '/_snapshot/cloud', { type: 's3', settings: { bucket: 'absent' } });
  expect(absent.reason).toContain('NoSuchBucket');
  await first.put('/_snapshot/cloud', { type: 's3', settings });
  await first.put('/books', { settings: { number_of_shards: 2 } });
  await first.load(
    'books',
    Array.from({ length: 500 }, (_, n) => ({ n })),
  );
  await first.put('/_snapshot/cloud/one?wait_for_completion');
  await first.delete('/books/_doc/1');
  await first.put('/_snapshot/cloud/two?wait_for_completion');
  await first.delete('/_snapshot/cloud/one');

  await second.put('/_snapshot/cloud', { type: 's3', settings: { ...settings, readonly: true } });
  await second.post('/_snapshot/cloud/two/_restore?wait_for_completion');
  expect((await second.get('/books/_count')).count).toBe(499);

  const replies = await Promise.all(
    ['/_snapshot', '/_cluster/state', '/_nodes'].map((path) => first.send('GET', path)),
  );
  const files = globSync(join(folder, '**')).filter((path) => statSync(path, { throwIfNoEntry: false })?.isFile());
  const seen = [
    absent.reason,
    ...replies.map(({ text }) => text),
    ...first.output,
    ...second.output,
    ...files.map((path) => readFileSync(path, 'latin1')),
  ];
  expect(seen.filter((text) => text.includes(id) || text.includes(secret))).toEqual([]);
});
