import { expect, test } from 'vitest';
import { flattenIndexSettings } from '../../cluster/metadata/settings-json.ts';
import { metadataCluster } from '../../cluster/metadata/testing/metadata-cluster.ts';
import { emptyState } from '../../cluster/state.ts';
import { rewriteDefinition } from './definitions.ts';
import { OldRequest } from './old-request.ts';
import { rewritePath } from './paths.ts';
import { rewriteSearch } from './searches.ts';

function rewritten(rewrite, method, path, body, state = emptyState('test', 'id')) {
  const parts = { method, path, query: new Map(), body: Buffer.from(JSON.stringify(body)) };
  const request = new OldRequest(parts, { cluster: { state }, clock: { now: () => 0 } });
  rewrite(request);
  return { line: `${request.method} /${request.segments.join('/')}`, body: JSON.parse(request.body.toString()) };
}

test('DELETE on _query is a delete by query, whose query may be the whole body', () => {
  const query = { term: { user: 'ann' } };
  for (const body of [query, { query }]) {
    expect(rewritten(rewritePath, 'DELETE', '/a/tweet/_query', body)).toEqual({
      line: 'POST /a/_delete_by_query',
      body: { query },
    });
  }
});

test('_termvector after the id is _termvectors before it', () => {
  expect(rewritten(rewritePath, 'GET', '/a/tweet/1/_termvector', {}).line).toBe('GET /a/_termvectors/1');
});

test('nGram and edgeNGram are renamed unless the user defined the name, and the n-gram limit is raised to fit', () => {
  const analysis = {
    filter: { nGram: { type: 'nGram', min_gram: 2, max_gram: 9 } },
    analyzer: { own: { tokenizer: 'edgeNGram', filter: ['nGram', 'edgeNGram'] } },
  };
  const current = {
    filter: { nGram: { type: 'ngram', min_gram: 2, max_gram: 9 } },
    analyzer: { own: { tokenizer: 'edge_ngram', filter: ['nGram', 'edge_ngram'] } },
  };
  const create = (settings) => rewritten(rewriteDefinition, 'PUT', '/a', { settings }).body.settings;
  expect(create({ analysis })).toEqual(flattenIndexSettings({ analysis: current, max_ngram_diff: 7 }));
  expect(create({ analysis: current })).toEqual({ analysis: current });
});

test('a highlight of _all covers the text and keyword fields, and postings is the unified highlighter', () => {
  const cluster = metadataCluster();
  const properties = {
    title: { type: 'text', fields: { raw: { type: 'keyword' } } },
    tag: { type: 'keyword' },
    n: { type: 'long' },
  };
  cluster.create('a', { mappings: { properties } });
  const body = { highlight: { fields: { _all: { type: 'postings' } } } };
  expect(rewritten(rewriteSearch, 'GET', '/a/_search', body, cluster.state).body).toEqual({
    highlight: { fields: { title: { type: 'unified' }, tag: { type: 'unified' } } },
  });
});
