import type { NodeContext } from '../../coordinator/node-context.ts';
import type { RequestParts } from '../rest-request.ts';
import type { Route } from '../route.ts';
import { rewriteDefinition, rewritePutMapping, rewritePutSettings } from './definitions.ts';
import { OldRequest } from './old-request.ts';
import { rewritePath } from './paths.ts';
import { rewriteMultiSearch, rewriteRatedRequests, rewriteSearch } from './searches.ts';
import { settleType } from './type-names.ts';
import { quoteKeys } from './unquoted-keys.ts';
import { rewriteInternalVersion, rewriteUpdateParameters } from './writes.ts';

export interface Rewritten {
  readonly parts: RequestParts;
  readonly parse: Route['parse'];
}

type Rewrite = (request: OldRequest) => void | Promise<void>;

const SEARCHES = [
  '_search',
  '_async_search',
  '_count',
  '_explain',
  '_validate',
  '_delete_by_query',
  '_update_by_query',
];

/** By the API's name in today's path; the empty name is an index's own path. */
const REWRITES = new Map<string, readonly Rewrite[]>([
  ['', [rewriteDefinition]],
  ['_template', [rewriteDefinition]],
  ['_mapping', [rewritePutMapping]],
  ['_settings', [rewritePutSettings]],
  ['_doc', [rewriteInternalVersion]],
  ['_update', [rewriteUpdateParameters, rewriteInternalVersion]],
  ['_msearch', [rewriteMultiSearch]],
  ['_rank_eval', [rewriteRatedRequests]],
  ...SEARCHES.map((endpoint) => [endpoint, [rewriteSearch]] as const),
]);

/** The request in today's form, with its route; none if it has no old form in it. Each that it has adds a warning. */
export async function rewriteOldForms(
  parts: RequestParts,
  node: NodeContext,
  routes: readonly Route[],
  warnings: string[],
): Promise<Rewritten | undefined> {
  if (!isDecodable(parts.path)) return undefined;
  const request = new OldRequest(parts, node);
  quoteKeys(request);
  if (!findRoute(request, routes)) rewritePath(request);
  const found = findRoute(request, routes);
  if (!found) return undefined;
  try {
    for (const rewrite of REWRITES.get(request.endpoint ?? '') ?? []) await rewrite(request);
    await settleType(request);
  } finally {
    warnings.push(...request.warnings);
  }
  if (request.warnings.size === 0) return undefined;
  const { method, segments, query, body } = request;
  const path = `/${segments.map(encodeURIComponent).join('/')}`;
  return { parse: found.parse, parts: { ...parts, method, path, pathParameters: found.pathParameters, query, body } };
}

function isDecodable(path: string): boolean {
  try {
    decodeURIComponent(path);
    return true;
  } catch {
    return false;
  }
}

/** As the router chooses: from the left, a literal segment before a parameter. */
function findRoute({ method, segments }: OldRequest, routes: readonly Route[]) {
  const isParameter = (part: string): boolean => part.startsWith('{');
  const [best] = routes
    .filter(({ methods }) => methods.includes(method))
    .flatMap(({ paths, parse }) =>
      paths.map((path) => ({ parse, pattern: path.split('/').filter((part) => part !== '') })),
    )
    .filter(
      ({ pattern }) =>
        pattern.length === segments.length && pattern.every((part, at) => isParameter(part) || part === segments[at]),
    )
    .map((match) => ({ ...match, rank: match.pattern.reduce((rank, part) => 2 * rank + Number(isParameter(part)), 0) }))
    .sort((left, right) => left.rank - right.rank);
  if (!best) return undefined;
  const named = best.pattern.flatMap((part, at) =>
    isParameter(part) ? [[part.slice(1, -1), segments[at]] as const] : [],
  );
  return { parse: best.parse, pathParameters: Object.fromEntries(named) };
}
