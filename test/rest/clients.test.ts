import * as elasticsearch from '@elastic/elasticsearch';
import opensearch from '@opensearch-project/opensearch';
import { expect, onTestFinished, test } from 'vitest';
import { serveForTests } from '../testing/server.ts';

const sherd = await serveForTests();
const mappings = { properties: { text: { type: 'text' }, n: { type: 'integer' } } };
const documents = Array.from({ length: 500 }, (_, n) => ({ n, text: n % 5 === 0 ? 'quick fox' : 'lazy dog' }));
const search = { query: { match: { text: 'fox' } }, sort: [{ n: 'desc' }], size: 2 };

function bulkInto(index: string) {
  return {
    datasource: documents,
    flushBytes: 4000,
    refreshOnCompletion: index,
    onDocument: ({ n }) => ({ index: { _index: index, _id: String(n) } }),
  };
}

test('the Elasticsearch client creates, loads, gets, searches and scrolls', async () => {
  const client = new elasticsearch.Client({ node: sherd.url, compression: true });
  onTestFinished(() => client.close());
  await client.indices.create({ index: 'es', mappings, settings: { number_of_shards: 2 } });
  expect(await client.helpers.bulk(bulkInto('es'))).toMatchObject({ successful: 500, failed: 0 });
  expect((await client.get({ index: 'es', id: '7' }))._source).toEqual(documents[7]);
  expect((await client.search({ index: 'es', ...search })).hits).toMatchObject({
    total: { value: 100 },
    hits: [{ _id: '495' }, { _id: '490' }],
  });
  expect(await Array.fromAsync(client.helpers.scrollDocuments({ index: 'es', size: 120 }))).toHaveLength(500);
  await expect(client.get({ index: 'es', id: 'absent' })).rejects.toMatchObject({ statusCode: 404 });
});

test('the OpenSearch client creates, loads, gets and searches', async () => {
  const client = new opensearch.Client({ node: sherd.url });
  onTestFinished(() => client.close());
  await client.indices.create({ index: 'os', body: { mappings } });
  expect(await client.helpers.bulk(bulkInto('os'))).toMatchObject({ successful: 500, failed: 0 });
  expect((await client.get({ index: 'os', id: '7' })).body._source).toEqual(documents[7]);
  expect((await client.search({ index: 'os', body: search })).body.hits).toMatchObject({
    total: { value: 100 },
    hits: [{ _id: '495' }, { _id: '490' }],
  });
});
