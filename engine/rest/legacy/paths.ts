import type { OldRequest } from './old-request.ts';

/** These followed the id, and now come before it. */
const AFTER_ID = ['_update', '_create', '_source', '_explain', '_termvector', '_termvectors'];

/** For a request that no route takes. */
export function rewritePath(request: OldRequest): void {
  if (request.index === undefined) return;
  const before = `[${request.method} /${request.segments.join('/')}]`;
  dropType(request);
  const { method, endpoint, segments } = request;
  if (endpoint === undefined && method === 'POST') request.method = 'PUT';
  if (endpoint === '_termvector') segments[1] = '_termvectors';
  if (endpoint === '_query' && method === 'DELETE') {
    request.method = 'POST';
    segments[1] = '_delete_by_query';
    request.rewriteBody((body, warn) => {
      if (body.query === undefined) warn('a query as the whole body', 'put it under [query]');
      return { query: body };
    });
  }
  const after = `[${request.method} /${segments.join('/')}]`;
  if (after !== before) request.warn(before, `use ${after}`);
}

function dropType(request: OldRequest): void {
  const [index, second, third, ...rest] = request.segments;
  const use = (type: string, ...path: string[]): void => {
    request.type = type === '_doc' ? undefined : type;
    request.segments = [index, ...path];
  };
  if (second === '_mapping' && third !== undefined && third !== 'field') use(third, second, ...rest);
  else if (second === undefined || (second.startsWith('_') && second !== '_doc')) return;
  else if (third === undefined) use(second, '_doc');
  else if (rest.length === 1 && AFTER_ID.includes(rest[0])) use(second, rest[0], third);
  else if (third.startsWith('_')) use(second, third, ...rest);
  else if (rest.length === 0) use(second, '_doc', third);
}
