import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Agent, request } from 'undici';
import { expect, test } from 'vitest';
import { freshAuthority, freshCertificate } from '../../operator/resources/certificates.ts';
import { serverNameOf } from '../../operator/resources/names.ts';
import { scratchFolder, serveForTests, startSherd } from '../testing/server.ts';

const CLUSTER = { namespace: 'default', name: 'demo' };
const folder = scratchFolder();
const [cert, key, password] = ['http.crt', 'http.key', 'password'].map((name) => join(folder, name));

/** Gives the authority that signed what it wrote. */
async function writeCertificate() {
  const authority = await freshAuthority(CLUSTER, undefined, Date.now());
  const pair = await freshCertificate(CLUSTER, authority, undefined, Date.now());
  writeFileSync(cert, pair.cert);
  writeFileSync(key, pair.key);
  return authority.cert;
}

let ca = await writeCertificate();
writeFileSync(password, 'first\n');
const sherd = await serveForTests('--http-cert', cert, '--http-key', key, '--password-file', password);

async function statusWith(secret?: string) {
  const dispatcher = new Agent({ connect: { ca, servername: serverNameOf(CLUSTER) } });
  const headers = secret === undefined ? {} : { authorization: `Basic ${btoa(`admin:${secret}`)}` };
  try {
    const { statusCode, body } = await request(sherd.url, { dispatcher, headers });
    await body.dump();
    return statusCode;
  } finally {
    await dispatcher.close();
  }
}

test('HTTPS answers the right password, and 401 to any other or none', async () => {
  expect([await statusWith('first'), await statusWith('wrong'), await statusWith()]).toEqual([200, 401, 401]);
});

test('a new certificate and a new password take effect without a restart', async () => {
  ca = await writeCertificate();
  writeFileSync(password, 'second');
  await expect.poll(() => statusWith('second')).toBe(200);
  expect(await statusWith('first')).toBe(401);
});

test('a node refuses to listen beyond loopback without credentials', async () => {
  await expect(startSherd('serve', '--host', '0.0.0.0', '--data', folder)).rejects.toThrow(/needs --password-file/);
});
