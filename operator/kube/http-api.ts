import type { RequestOptions } from 'node:https';
import { createInterface } from 'node:readline';
import { KubeConfig } from '@kubernetes/client-node';
import { Agent, type Dispatcher, request } from 'undici';
import { type JsonOutput, parseJson, stringifyJson } from '../../engine/base/json.ts';
import {
  ApiError,
  CONFLICT,
  type KubeApi,
  type Listing,
  NOT_FOUND,
  type Scope,
  unless,
  type WatchEvent,
} from './api.ts';
import type { Kind, KubeObject, Metadata, Name } from './kinds.ts';

const FIELD_MANAGER = 'sherd';
const REQUEST_MILLIS = 10_000;
const WATCH_SECONDS = 120;

interface Call {
  readonly method: Dispatcher.HttpMethod;
  readonly path: string;
  readonly query?: Readonly<Record<string, string | number | boolean | undefined>>;
  readonly body?: object;
  readonly contentType?: string;
  readonly signal?: AbortSignal;
}

/**
 * The client library finds the server and the credentials. Requests are made here, because they need what it lacks:
 * deadlines, connections that are kept, and JSON that loses neither unknown fields nor 64-bit integers.
 */
export class HttpApi implements KubeApi {
  readonly #config = new KubeConfig();
  #agent: Agent | undefined;

  constructor() {
    this.#config.loadFromDefault();
  }

  get<T extends KubeObject>(kind: Kind<T>, name: Name): Promise<T | undefined> {
    return unless([NOT_FOUND], this.#json({ method: 'GET', path: objectPath(kind, name) }));
  }

  list<T extends KubeObject>(kind: Kind<T>, { namespace, labelSelector }: Scope): Promise<Listing<T>> {
    return this.#json({ method: 'GET', path: kindPath(kind, namespace), query: { labelSelector } });
  }

  async *watch<T extends KubeObject>(
    kind: Kind<T>,
    { namespace, labelSelector }: Scope,
    resourceVersion: string,
    signal: AbortSignal,
  ): AsyncIterable<WatchEvent<T>> {
    const body = await this.#send({
      method: 'GET',
      path: kindPath(kind, namespace),
      query: { watch: true, allowWatchBookmarks: true, timeoutSeconds: WATCH_SECONDS, labelSelector, resourceVersion },
      // A connection that died in silence never delivers the server's own timeout.
      signal: AbortSignal.any([signal, AbortSignal.timeout(WATCH_SECONDS * 1000 + REQUEST_MILLIS)]),
    });
    for await (const line of createInterface({ input: body })) {
      const event = parseJson(line) as unknown as WatchEvent<T> | { type: 'ERROR'; object: Refusal };
      if (event.type === 'ERROR') throw new ApiError(event.object.code, event.object.message);
      yield event;
    }
  }

  create<T extends KubeObject>(kind: Kind<T>, object: T): Promise<T> {
    const path = kindPath(kind, object.metadata.namespace);
    return this.#json({ method: 'POST', path, query: { fieldManager: FIELD_MANAGER }, body: typed(kind, object) });
  }

  apply<T extends KubeObject>(kind: Kind<T>, object: KubeObject, subresource?: 'status'): Promise<T> {
    return this.#json({
      method: 'PATCH',
      path: objectPath(kind, object.metadata) + (subresource ? `/${subresource}` : ''),
      query: { fieldManager: FIELD_MANAGER, force: true },
      contentType: 'application/apply-patch+yaml',
      body: typed(kind, object),
    });
  }

  patch<T extends KubeObject>(kind: Kind<T>, name: Name, body: object): Promise<T> {
    const contentType = 'application/merge-patch+json';
    const query = { fieldManager: FIELD_MANAGER };
    return this.#json({ method: 'PATCH', path: objectPath(kind, name), query, contentType, body });
  }

  async delete<T extends KubeObject>(kind: Kind<T>, name: Name & Pick<Metadata, 'uid'>): Promise<T | undefined> {
    const body = { propagationPolicy: 'Background', preconditions: { uid: name.uid } };
    const reply = await unless(
      [NOT_FOUND, CONFLICT],
      this.#json<T>({ method: 'DELETE', path: objectPath(kind, name), body }),
    );
    return reply?.metadata.deletionTimestamp ? reply : undefined;
  }

  async #json<T>(call: Call): Promise<T> {
    const body = await this.#send(call);
    return parseJson(await body.bytes()) as T;
  }

  async #send(call: Call): Promise<Dispatcher.ResponseData['body']> {
    const { method, path, query = {}, contentType = 'application/json' } = call;
    // Asked each time, since a service account's token is replaced while the process runs.
    const options: RequestOptions = {};
    await this.#config.applyToHTTPSOptions(options);
    const { ca, cert, key, servername, rejectUnauthorized = true } = options;
    this.#agent ??= new Agent({ connect: { ca, cert, key, servername, rejectUnauthorized }, allowH2: false });
    const { statusCode, body } = await request(`${this.#config.getCurrentCluster()?.server}${path}`, {
      method,
      dispatcher: this.#agent,
      query: Object.fromEntries(Object.entries(query).filter(([, value]) => value !== undefined)),
      headers: {
        ...(options.headers as Record<string, string>),
        accept: 'application/json',
        'content-type': contentType,
      },
      body: call.body && stringifyJson(call.body as JsonOutput),
      signal: call.signal ?? AbortSignal.timeout(REQUEST_MILLIS),
    });
    if (statusCode < 300) return body;
    const text = await body.text();
    throw new ApiError(statusCode, text.startsWith('{') ? (JSON.parse(text) as Refusal).message : text);
  }
}

interface Refusal {
  readonly code: number;
  readonly message: string;
}

function typed({ apiVersion, kind }: Kind, object: KubeObject): object {
  return { apiVersion, kind, ...object };
}

function kindPath({ apiVersion, plural }: Kind, namespace: string): string {
  const root = apiVersion.includes('/') ? 'apis' : 'api';
  return `/${root}/${apiVersion}${namespace && `/namespaces/${encodeURIComponent(namespace)}`}/${plural}`;
}

function objectPath(kind: Kind, { namespace, name }: Name): string {
  return `${kindPath(kind, namespace)}/${encodeURIComponent(name)}`;
}
