import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';
import { systemDisk } from '../../engine/base/system-disk.ts';
import { FileStateStore } from '../../engine/cluster/file-state-store.ts';
import { FORMAT_VERSION } from '../../engine/cluster/state.ts';
import { SECRETS } from '../../operator/kube/kinds.ts';
import { FakeApi } from '../../operator/testing/fake-api.ts';
import {
  book,
  DELETED,
  FIXTURES,
  FLUSHED,
  ONLY_LOGGED,
  OPERATOR_CLUSTER,
  operatorStore,
  serveFolder,
} from './fixture.ts';

const properties = {
  n: { type: 'long' },
  title: { type: 'text', index_options: 'offsets' },
  summary: { type: 'text', term_vector: 'with_positions_offsets' },
  shelf: { type: 'keyword', store: true },
  price: { type: 'double' },
  published: { type: 'date' },
  lent: { type: 'boolean' },
  address: { type: 'ip' },
  place: { type: 'geo_point' },
  reviews: { type: 'nested', properties: { by: { type: 'keyword' }, stars: { type: 'byte' } } },
};

/** Returns the encoded API key. */
async function fill(sherd) {
  await sherd.put('/_index_template/books', {
    index_patterns: ['books*'],
    template: { settings: { number_of_replicas: 0, refresh_interval: -1 }, mappings: { properties } },
  });
  await sherd.put('/books', { aliases: { odd: { filter: { term: { shelf: 'odd' } } } } });
  const reader = { indices: [{ names: ['odd'], privileges: ['read'] }] };
  const key = await sherd.post('/_security/api_key', { name: 'reader', role_descriptors: { reader } });
  await sherd.load('books', FLUSHED.map(book));
  await sherd.delete(`/books/_doc/${DELETED}`);
  await sherd.post('/books/_flush');
  await sherd.put('/_snapshot/backups', { type: 'fs', settings: { location: 'backups' } });
  await sherd.put('/_snapshot/backups/first?wait_for_completion');
  await sherd.put(`/books/_doc/${ONLY_LOGGED.added}`, book(ONLY_LOGGED.added));
  await sherd.delete(`/books/_doc/${ONLY_LOGGED.deleted}`);
  return key.encoded;
}

async function secretsFor(dataDirectory) {
  const api = new FakeApi();
  await operatorStore(api).commit(
    undefined,
    await new FileStateStore(systemDisk, join(dataDirectory, 'master')).load(),
  );
  return (await api.list(SECRETS, { namespace: OPERATOR_CLUSTER.namespace })).items;
}

const { values } = parseArgs({ options: { replace: { type: 'boolean' } } });
const target = join(FIXTURES, String(FORMAT_VERSION));
if (existsSync(target) && !values.replace) {
  console.error(`Format version ${FORMAT_VERSION} has a fixture. If that version is not yet released, pass --replace.`);
  process.exit(1);
}

const folder = mkdtempSync(join(tmpdir(), 'sherd-'));
try {
  mkdirSync(join(folder, 'repositories'));
  const sherd = await serveFolder(folder);
  // A clean stop would flush the operations that are to be only in the log.
  const key = await fill(sherd).finally(() => sherd.stop('SIGKILL'));
  writeFileSync(join(folder, 'api-key'), key);
  writeFileSync(join(folder, 'secrets.json'), `${JSON.stringify(await secretsFor(join(folder, 'data')), null, 2)}\n`);
  rmSync(target, { recursive: true, force: true });
  cpSync(folder, target, { recursive: true, filter: (path) => !/^(lock-|password$)/.test(basename(path)) });
  console.log(`Wrote ${target}`);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
