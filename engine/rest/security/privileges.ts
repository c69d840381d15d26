import { forbidden, type IndexPrivilege } from '../../cluster/security/grant.ts';
import { viewedBy } from '../../coordinator/security/key-view.ts';
import type { RestRequest } from '../rest-request.ts';
import type { Method, Route } from '../route.ts';

/**
 * `none` is open to every key, `monitor` shows the whole cluster, and `keys` is the administrator's alone. The others are
 * needed on each index that the route selects.
 */
export type RoutePrivilege = IndexPrivilege | 'none' | 'monitor' | 'keys';

const onIndices = (methods: string, ...apis: string[]): string[] =>
  apis.flatMap((api) => [`${methods} /${api}`, `${methods} /{index}/${api}`]);

/**
 * What each route needs of an API key, as `METHODS /path`; `*` is any method, and a path that ends in `...` covers all that
 * begin so. The first that fits stands. A route that is not here is closed to every key that has role descriptors.
 */
export const STATED_PRIVILEGES: Readonly<Record<RoutePrivilege, readonly string[]>> = {
  none: ['* /', 'GET /_security/_authenticate'],
  keys: ['* /_security/api_key'],
  read: [
    ...onIndices('*', '_search', '_count', '_msearch', '_mget', '_field_caps', '_validate/query', '_analyze'),
    ...onIndices('*', '_pit', '_async_search', '_mtermvectors'),
    ...onIndices('*', '_search/template', '_msearch/template', '_rank_eval'),
    '* /_render/template...',
    ...onIndices('GET', '_mapping...'),
    ...['* /_search/scroll...', '* /_async_search/...'],
    ...['HEAD /{index}', 'GET,HEAD /{index}/_doc/{id}', '* /{index}/_source/{id}'],
    ...['* /{index}/_explain/{id}', '* /{index}/_termvectors...', '* /{index}/_changes', '* /{index}/_remote_search'],
    // These select what they read. Every write, by whatever route, needs `write` on the name that it goes to.
    ...['* /{index}/_update_by_query', '* /{index}/_delete_by_query', '* /_reindex'],
  ],
  write: [
    ...onIndices('*', '_bulk', '_refresh'),
    ...['* /{index}/_doc...', '* /{index}/_create/{id}', '* /{index}/_update/{id}'],
  ],
  manage: [
    ...onIndices('*', '_settings...', '_alias...', '_flush', '_forcemerge', '_stats...', '_segments', '_recovery'),
    ...['* /{index}', '* /{index}/_mapping...', '* /{index}/_open', '* /{index}/_close', '* /{index}/_block/{block}'],
    ...['* /{index}/_rollover...', '* /{index}/_shrink/...', '* /{index}/_split/...', '* /{index}/_clone/...'],
    ...['GET,PUT,DELETE /_data_stream...', 'GET /{index}/_ilm/explain'],
  ],
  monitor: [
    ...['GET /_cluster/health...', 'GET /_cluster/state...', '* /_cluster/allocation/explain', 'GET /_nodes...'],
    ...['GET /_cat...', 'GET /_tasks...', 'GET /_sherd/advice...', 'GET /_sherd/reindex...'],
    ...['GET /_sherd/overview', 'GET /_sherd/metrics', 'GET /_sherd/console...'],
  ],
};

export function states(statement: string, method: Method, path: string): boolean {
  const [methods, stated] = statement.split(' ');
  if (methods !== '*' && !methods.split(',').includes(method)) return false;
  return stated.endsWith('...') ? path.startsWith(stated.slice(0, -3)) : path === stated;
}

export function privilegeOf(method: Method, path: string): RoutePrivilege | undefined {
  return (Object.keys(STATED_PRIVILEGES) as RoutePrivilege[]).find((privilege) =>
    STATED_PRIVILEGES[privilege].some((statement) => states(statement, method, path)),
  );
}

/** A route for each method and path, which turns away a key that lacks its privilege before it parses anything. */
export function guarded({ methods, paths, parse }: Route): Route[] {
  return methods.flatMap((method) =>
    paths.map((path): Route => {
      const guard: Route['parse'] = (request) => parseForKey(request, privilegeOf(method, path), parse);
      return { methods: [method], paths: [path], parse: (request) => (request.apiKey ? guard : parse)(request) };
    }),
  );
}

function parseForKey(
  request: RestRequest,
  privilege: RoutePrivilege | undefined,
  parse: Route['parse'],
): ReturnType<Route['parse']> {
  const { id: keyId = '', grant } = request.apiKey ?? {};
  const route = `[${request.method} ${request.path}]`;
  if (privilege === 'keys') throw forbidden({ keyId }, `cannot use ${route}: only the administrator manages keys`);
  if (!grant || privilege === 'none') return parse(request);
  if (privilege === undefined) throw forbidden(grant, `cannot use ${route}, which is for the administrator`);
  if (privilege === 'monitor' ? !grant.monitor : grant[privilege].length === 0) {
    throw forbidden(grant, `does not have the [${privilege}] privilege, which ${route} needs`);
  }
  const operation = parse(request);
  return privilege === 'monitor' ? operation : (node) => operation(viewedBy(node, { grant, privilege }));
}
