import type { Request } from './engine.ts';
import type { Query } from './queries.ts';

export function search(index: string, body: object): Request {
  return { method: 'POST', path: `/${index}/_search?request_cache=false`, body: JSON.stringify(body) };
}

/** As a client gets it by default: sources, and a total that is exact up to 10,000. */
export function topTen(index: string, query: Query): Request {
  return search(index, { query: queryString(query) });
}

export function exactCount(index: string, query: Query): Request {
  return search(index, { query: queryString(query), size: 0, track_total_hits: true });
}

function queryString({ text }: Query): object {
  return { query_string: { query: text, default_field: 'text' } };
}
