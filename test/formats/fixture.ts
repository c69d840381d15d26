import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { silentLogger } from '../../engine/base/logger.ts';
import { SecretStateStore } from '../../operator/masters/secret-state-store.ts';
import { restClient } from '../testing/client.ts';
import { startSherd } from '../testing/server.ts';

export const FIXTURES = join(import.meta.dirname, 'fixtures');
export const OPERATOR_CLUSTER = { namespace: 'shop', name: 'search' };

export const operatorStore = (api) => new SecretStateStore(api, OPERATOR_CLUSTER, silentLogger);

/** A node over a folder's `data` and `repositories`, with a client that is its administrator. */
export async function serveFolder(folder: string) {
  writeFileSync(join(folder, 'password'), 'sesame');
  const paths = { '--data': 'data', '--path-repo': 'repositories', '--password-file': 'password' };
  const flags = Object.entries(paths).flatMap(([flag, name]) => [flag, join(folder, name)]);
  const { url, stop } = await startSherd('serve', '--port', '0', '--name', 'fixture', ...flags);
  return { ...restClient(url, { authorization: `Basic ${btoa('admin:sesame')}` }), stop };
}

/** Released fixtures hold these documents, so they must not change. */
export const book = (n: number) => ({
  n,
  title: `Volume ${n} of the ${n % 2 ? 'quick fox' : 'lazy dog'}`,
  summary: `café number${n}`,
  shelf: n % 2 ? 'odd' : 'even',
  price: n + 0.5,
  published: `${1800 + n}-01-01`,
  lent: n % 10 === 0,
  address: `10.0.0.${n}`,
  place: { lat: n / 4, lon: 10 },
  reviews: [
    { by: 'ann', stars: n % 5 },
    { by: 'bob', stars: 5 },
  ],
});

/** Enough for a term to fill a block of postings. */
export const FLUSHED = Array.from({ length: 150 }, (_, at) => at + 1);
export const DELETED = 7;
/** What happens after the last flush and the snapshot. */
export const ONLY_LOGGED = { added: 151, deleted: 8 };
