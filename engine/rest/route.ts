import type { JsonOutput } from '../base/json.ts';
import type { NodeContext } from '../coordinator/node-context.ts';
import type { ResponseHeaders } from './http/wire/response.ts';
import type { RestRequest } from './rest-request.ts';

export type Method = 'GET' | 'HEAD' | 'POST' | 'PUT' | 'DELETE';

/** A reply that is not a 200 with JSON. */
export class RestReply {
  readonly status: number;
  readonly json: JsonOutput | undefined;
  /** JSON that is encoded already. */
  readonly jsonPieces: readonly Buffer[] | undefined;
  readonly text: string | undefined;
  /** They replace the usual ones. */
  readonly headers: ResponseHeaders | undefined;

  constructor(status: number, { json, jsonPieces, text, headers }: Partial<Omit<RestReply, 'status'>> = {}) {
    this.status = status;
    this.json = json;
    this.jsonPieces = jsonPieces;
    this.text = text;
    this.headers = headers;
  }
}

export type Outcome = JsonOutput | RestReply;

/** The second half of a route: it acts on what the first half parsed. */
export type Operation = (node: NodeContext) => Outcome | Promise<Outcome>;

/**
 * `parse` reads every parameter that the route implements, and its body, and changes nothing. Whatever it left unread
 * is refused by name before its operation runs.
 */
export interface Route {
  readonly methods: readonly Method[];
  readonly paths: readonly string[];
  readonly parse: (request: RestRequest) => Operation;
}

/**
 *     route(['GET', 'POST'], ['/_count', '/{index}/_count'], (request) => {
 *       const routing = request.list('routing');
 *       return async (node) => ({ count: await count(node, routing) });
 *     });
 */
export function route(methods: readonly Method[], paths: readonly string[], parse: Route['parse']): Route {
  return { methods, paths, parse };
}
