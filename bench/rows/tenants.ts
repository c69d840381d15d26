import { packBulks } from '../corpora/corpus.ts';
import { generateEntries, spell, TEXT_MAPPINGS } from '../corpora/text.ts';
import { load } from '../loading.ts';
import { seededFractions } from '../random.ts';
import { search } from '../searches.ts';
import { measureLatency } from '../turns.ts';
import type { Workload } from '../workload.ts';
import type { Measurement } from './row.ts';

const TENANTS = 5000;
const DOCUMENTS = 200_000;
const SHARDS = 4;
const SEARCHES = 1000;
/** Common enough that most tenants have a match. */
const SEARCHED_WORDS = 100;

const tenantOf = (doc: number): string => `t${doc % TENANTS}`;

/** Tenants share an index, and each sees it through an alias with a filter and a routing value. */
export async function* tenants(workload: Workload): AsyncIterable<Measurement> {
  const index = `${workload.prefix}-tenants`;
  const mappings = { properties: { ...TEXT_MAPPINGS.properties, tenant: { type: 'keyword' } } };
  const actions = Array.from({ length: TENANTS }, (_, doc) => tenantOf(doc)).map((tenant) => ({
    add: { index, alias: `${index}.${tenant}`, routing: tenant, filter: { term: { tenant } } },
  }));
  for (const engine of workload.engines) {
    if (engine.indices.has(index)) continue;
    await load(engine, { name: index, shards: SHARDS, mappings }, await packBulks(tenantDocuments(), tenantOf));
    await engine.json('POST', '/_aliases', { actions });
  }
  const random = seededFractions(7);
  const word = (): string => spell(Math.floor(SEARCHED_WORDS ** random()));
  const requests = Array.from({ length: SEARCHES }, () =>
    search(`${index}.${tenantOf(Math.floor(random() * TENANTS))}`, {
      query: { match: { text: `${word()} ${word()}` } },
    }),
  );
  yield* await measureLatency(`One tenant among ${TENANTS.toLocaleString('en')}`, workload, requests);
}

function* tenantDocuments(): Iterable<string> {
  let doc = 0;
  for (const entry of generateEntries(DOCUMENTS)) yield `{"tenant":"${tenantOf(doc++)}",${entry.slice(1)}`;
}
