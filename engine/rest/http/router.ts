import createRouter, { type HTTPMethod } from 'find-my-way';
import { illegalArgument, type SherdError } from '../../base/errors.ts';
import type { Method, Route } from '../route.ts';
import { MAX_HEAD_BYTES } from './wire/request-head.ts';

export interface Destination {
  /** Where no route serves the request, this throws the refusal. */
  readonly parse: Route['parse'];
  readonly pathParameters: Readonly<Record<string, string | undefined>>;
  /** The methods that the path has, if the request's is not among them. */
  readonly allowed?: readonly Method[];
}

const METHODS: readonly Method[] = ['GET', 'HEAD', 'POST', 'PUT', 'DELETE'];

const unused = (): void => {};

export class Router {
  readonly #tree = createRouter({
    ignoreTrailingSlash: true,
    ignoreDuplicateSlashes: true,
    maxParamLength: MAX_HEAD_BYTES,
    querystringParser: unused,
    onBadUrl: unused,
  });

  constructor(routes: readonly Route[]) {
    for (const route of routes) {
      for (const path of route.paths)
        this.#tree.on([...route.methods], path.replace(/\{(\w+)\}/g, ':$1'), unused, route);
    }
  }

  /** `path` is `url` without its query string. */
  find(method: string, path: string, url: string): Destination {
    const found = METHODS.includes(method as Method) ? this.#tree.find(method as HTTPMethod, path) : null;
    if (found?.store) return { parse: (found.store as Route).parse, pathParameters: found.params };
    if (found) return refusing(illegalArgument(`'${path}' is not a valid url component`));
    const allowed = METHODS.filter((other) => this.#tree.find(other, path)?.store);
    if (allowed.length === 0)
      return refusing(illegalArgument(`no handler found for uri [${url}] and method [${method}]`));
    const reason = `Incorrect HTTP method for uri [${url}] and method [${method}], allowed: [${allowed.join(', ')}]`;
    return { ...refusing(illegalArgument(reason, { status: 405 })), allowed };
  }
}

function refusing(error: SherdError): Destination {
  return {
    pathParameters: {},
    parse() {
      throw error;
    },
  };
}
