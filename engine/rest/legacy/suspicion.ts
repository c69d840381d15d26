import { SherdError } from '../../base/errors.ts';
import type { RequestParts } from '../rest-request.ts';

// Nearly every old form is refused by today's routes, so a request is examined only once it has been refused.

const SEARCH_PATH =
  /\/_(search|msearch|count|async_search|explain|validate|rank_eval|delete_by_query|update_by_query)\b/;
const ALL_FIELD = Buffer.from('_all');
const DEFINITION_PATH = /^\/([^/_][^/]*|_template\/[^/]+|[^/]+\/_settings)\/?$/;

export function mayBeOldForm(refusal: unknown): boolean {
  return refusal instanceof SherdError && (refusal.status === 400 || refusal.status === 405);
}

/** Two old names would be taken for a field or an analyzer like any other, and must be looked for beforehand. */
export function mayBeMisread({ method, path, query, body }: RequestParts): boolean {
  if (method === 'PUT' && DEFINITION_PATH.test(path)) return body.includes('default_index');
  if (!SEARCH_PATH.test(path)) return false;
  return (
    (body.includes(ALL_FIELD) && (body.includes('"_all') || body.includes('_all:'))) ||
    query.get('df') === '_all' ||
    (query.get('q')?.includes('_all:') ?? false)
  );
}
