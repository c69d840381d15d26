import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder, serveForTests } from '../testing/server.ts';
import { npmInstall, run } from './run.ts';

const folder = scratchFolder();
const sherd = await serveForTests();
await npmInstall(folder, 'elasticdump@6.125.1', 'searchkit@4.16.0');

await sherd.put('/shop', {
  settings: { analysis: { analyzer: { plain: { tokenizer: 'standard', filter: ['lowercase'] } } } },
  mappings: {
    properties: { name: { type: 'text', analyzer: 'plain' }, kind: { type: 'keyword' }, price: { type: 'long' } },
  },
  aliases: { store: {} },
});
const kindOf = (n: number) => ['jug', 'bowl', 'cup'][n % 3];
await sherd.load(
  'shop',
  Array.from({ length: 300 }, (_, n) => ({
    name: `${n < 30 ? 'Glazed' : 'Plain'} ${kindOf(n)}`,
    kind: kindOf(n),
    price: n,
  })),
);

test('elasticdump copies an index through files', async () => {
  const dump = (type, input, output) =>
    run(folder, 'node_modules/.bin/elasticdump', `--type=${type}`, `--input=${input}`, `--output=${output}`);
  for (const type of ['settings', 'mapping', 'data']) {
    await dump(type, `${sherd.url}/shop`, `${type}.json`);
    await dump(type, `${type}.json`, `${sherd.url}/copy`);
  }
  await dump('alias', `${sherd.url}/shop`, 'alias.json');
  await sherd.post('/copy/_refresh');
  const contents = async (index) => ({
    mappings: (await sherd.get(`/${index}`))[index].mappings,
    hits: (await sherd.get(`/${index}/_search?size=300&sort=price&filter_path=hits.hits._id,hits.hits._source`)).hits,
  });
  expect(await contents('copy')).toEqual(await contents('shop'));
});

test("Searchkit's client searches, facets, filters and highlights", async () => {
  const exported = createRequire(join(folder, 'package.json'))('searchkit');
  const searchkit = new (exported.default ?? exported)({
    connection: { host: sherd.url },
    search_settings: {
      search_attributes: [{ field: 'name', weight: 2 }],
      result_attributes: ['name', 'price'],
      highlight_attributes: ['name'],
      snippet_attributes: ['name:20'],
      facet_attributes: [
        { attribute: 'kind', field: 'kind', type: 'string' },
        { attribute: 'price', field: 'price', type: 'numeric' },
      ],
    },
  });
  const params = {
    query: 'glazd',
    facets: ['kind', 'price'],
    numericFilters: ['price<15'],
    facetFilters: [['kind:jug', 'kind:cup']],
  };
  const { results } = await searchkit.handleInstantSearchRequests([
    { indexName: 'shop', params },
    { indexName: 'shop', type: 'facet', params: { facetName: 'kind', facetQuery: 'bo' } },
  ]);
  expect(results[0]).toMatchObject({
    nbHits: 10,
    facets: { kind: { jug: 5, cup: 5 } },
    facets_stats: { price: { max: 14 } },
  });
  expect(results[0].hits[0]._highlightResult.name.value).toMatch(/>Glazed</);
  expect(results[1].facetHits).toMatchObject([{ value: 'bowl', count: 100 }]);
});

test('the Python client bulks, scans and searches with its DSL', async () => {
  await run(folder, 'python3', '-m', 'venv', 'python');
  await run(folder, 'python/bin/pip', 'install', '--quiet', 'elasticsearch>=9,<10');
  const printed = await run(folder, 'python/bin/python', join(import.meta.dirname, 'python-client.py'), sherd.url);
  expect(JSON.parse(printed)).toEqual({
    written: 2500,
    scanned: 2500,
    iterated: 2500,
    count: 10,
    hits: [
      ['90', 'glazed <em>jars</em>'],
      ['80', 'glazed <em>jars</em>'],
    ],
    sites: [
      ['a', 9, 90],
      ['c', 1, 20],
    ],
  });
});
