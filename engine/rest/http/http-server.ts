import { createServer, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Duplex } from 'node:stream';
import type { SecureContextOptions } from 'node:tls';
import Fastify, { type FastifyInstance, type FastifyReply, type FastifyRequest } from 'fastify';
import { illegalArgument, SherdError } from '../../base/errors.ts';
import { formatBytes } from '../../base/units.ts';
import type { NodeContext } from '../../coordinator/node-context.ts';
import { viewedBy } from '../../coordinator/security/key-view.ts';
import { errorReply } from '../error-reply.ts';
import type { Rewritten } from '../legacy/rewrite.ts';
import { mayBeMisread, mayBeOldForm } from '../legacy/suspicion.ts';
import { type RequestParts, RestRequest } from '../rest-request.ts';
import { type Method, type Outcome, RestReply, type Route } from '../route.ts';
import { AUTHENTICATION_CHALLENGES, authenticate, type Credentials } from '../security/authenticate.ts';
import { BodyBudget } from './body-budget.ts';
import { type ReplyStyle, readReplyStyle, writeReply } from './reply-writer.ts';
import { readBody } from './request-body.ts';

export interface HttpOptions {
  readonly host: string;
  readonly port: number;
  /** For the bodies of all requests under way. */
  readonly maxHeldBytes?: number;
  /** Asked on each connection. It gives the same object for as long as the certificate is the same. */
  readonly certificate?: () => SecureContextOptions;
  /** Asked on each request, so that a changed password needs no restart. */
  readonly credentials?: () => Credentials;
}

const METHODS: readonly Method[] = ['GET', 'HEAD', 'POST', 'PUT', 'DELETE'];
const MAX_HEADER_BYTES = 64 * 1024;
const IDLE_CONNECTION_MS = 10 * 60_000;

/**
 * The REST port. It is bound first and serves later, because a node tells the cluster its HTTP address when it joins;
 * requests that come in between wait.
 */
export class HttpServer {
  readonly #options: HttpOptions;
  readonly #routes: readonly Route[];
  readonly #app: FastifyInstance;
  readonly #bodies: BodyBudget;
  readonly #starting = Promise.withResolvers<NodeContext>();
  #node: NodeContext | undefined;

  static async listen(options: HttpOptions, routes: readonly Route[]): Promise<HttpServer> {
    const server = new HttpServer(options, await socketServer(options.certificate), routes);
    await server.#app.listen({ host: options.host, port: options.port });
    return server;
  }

  private constructor(options: HttpOptions, server: Server, routes: readonly Route[]) {
    this.#options = options;
    this.#routes = routes;
    this.#bodies = new BodyBudget(options.maxHeldBytes ?? Infinity);
    server.on('clientError', refuseLongHeaders);
    this.#app = Fastify({
      serverFactory: (handler) => server.on('request', handler),
      // No route has a schema, and fastify's own compilers take long to load.
      schemaController: { compilersFactory: { buildValidator: noSchemas, buildSerializer: noSchemas } },
      exposeHeadRoutes: false,
      return503OnClosing: false,
      forceCloseConnections: 'idle',
      routerOptions: { ignoreTrailingSlash: true, ignoreDuplicateSlashes: true, maxParamLength: MAX_HEADER_BYTES },
      frameworkErrors: (error, request, reply) => this.#refuse(request, reply, illegalArgument(error.message)),
    });
    // Any method may carry a body here, and `readBody` reads it, so fastify is told to parse none.
    for (const method of METHODS) this.#app.addHttpMethod(method, { hasBody: false, overrideExisting: true });
    for (const { methods, paths, parse } of routes) {
      for (const path of paths) {
        const url = path.replace(/\{(\w+)\}/g, ':$1');
        this.#app.route({
          method: [...methods],
          url,
          handler: (request, reply) => void this.#answer(request, reply, parse),
        });
      }
    }
    this.#app.setNotFoundHandler((request, reply) => this.#refuse(request, reply, this.#noHandler(request, reply)));
    this.#app.setErrorHandler((error, request, reply) => this.#refuse(request, reply, error));
  }

  get port(): number {
    return (this.#app.server.address() as AddressInfo).port;
  }

  serve(node: NodeContext): void {
    this.#node = node;
    this.#starting.resolve(node);
  }

  /** Goes on answering, but closes each connection after its reply, so that clients move to other nodes. */
  turnAway(): void {
    this.#app.server.prependListener('request', (_, response) => response.setHeader('connection', 'close'));
  }

  /** Stops listening, and resolves once the requests under way are answered or `grace` milliseconds have passed. */
  async close(grace: number): Promise<void> {
    const cutOff = setTimeout(() => this.#app.server.closeAllConnections(), grace);
    const sweep = setInterval(() => this.#app.server.closeIdleConnections(), 50);
    await this.#app.close();
    clearTimeout(cutOff);
    clearInterval(sweep);
  }

  async #answer(incoming: FastifyRequest, reply: FastifyReply, parse: Route['parse']): Promise<void> {
    const [path, query] = splitUrl(incoming.url);
    let style: ReplyStyle = {};
    const warnings: string[] = [];
    const perform = async (parts: RequestParts, parseParts: Route['parse']): Promise<Outcome> => {
      const request = new RestRequest(parts, warnings);
      style = readReplyStyle(request);
      const operation = parseParts(request);
      request.finish();
      return operation(this.#node ?? (await this.#starting.promise));
    };
    using share = this.#bodies.share();
    try {
      const { credentials } = this.#options;
      const caller =
        credentials &&
        authenticate(incoming.headers.authorization, credentials(), this.#node ?? (await this.#starting.promise), path);
      let hangUp: AbortSignal | undefined;
      const parts: RequestParts = {
        method: incoming.method as Method,
        path,
        pathParameters: (incoming.params ?? {}) as Record<string, string>,
        query,
        headers: incoming.headers,
        caller,
        body: await readBody(incoming.raw, share),
        hangUp: () => (hangUp ??= hangUpSignal(reply.raw)),
      };
      const early = mayBeMisread(parts) ? await this.#rewrite(parts, warnings) : undefined;
      const outcome = await perform(early?.parts ?? parts, early?.parse ?? parse).catch(async (refusal) => {
        const late = !early && mayBeOldForm(refusal) ? await this.#rewrite(parts, warnings) : undefined;
        if (!late) throw refusal;
        reply.removeHeader('allow');
        return perform(late.parts, late.parse);
      });
      await writeReply(reply, outcome, style, warnings);
    } catch (error) {
      if (!(error instanceof SherdError))
        this.#node?.logger.error({ err: error, path }, 'a request failed unexpectedly');
      const json = errorReply(error, style.errorTrace);
      if (json.status === 401) reply.header('www-authenticate', AUTHENTICATION_CHALLENGES);
      await writeReply(reply, new RestReply(json.status, { json }), { pretty: style.pretty }, warnings);
    }
  }

  async #rewrite(parts: RequestParts, warnings: string[]): Promise<Rewritten | undefined> {
    const { rewriteOldForms } = await import('../legacy/rewrite.ts');
    const grant = parts.caller?.apiKey?.grant;
    const node = viewedBy(await this.#starting.promise, grant && { grant, privilege: 'read' });
    return rewriteOldForms(parts, node, this.#routes, warnings);
  }

  #refuse(request: FastifyRequest, reply: FastifyReply, error: unknown): void {
    void this.#answer(request, reply, () => {
      throw error;
    });
  }

  #noHandler({ method, url }: FastifyRequest, reply: FastifyReply): SherdError {
    const allowed = METHODS.filter((other) => this.#app.findRoute({ method: other, url }));
    if (allowed.length === 0) return illegalArgument(`no handler found for uri [${url}] and method [${method}]`);
    reply.header('allow', allowed.join(','));
    const reason = `Incorrect HTTP method for uri [${url}] and method [${method}], allowed: [${allowed.join(', ')}]`;
    return illegalArgument(reason, { status: 405 });
  }
}

async function socketServer(certificate: HttpOptions['certificate']): Promise<Server> {
  const options = { maxHeaderSize: MAX_HEADER_BYTES, keepAliveTimeout: IDLE_CONNECTION_MS, noDelay: true };
  if (!certificate) return createServer(options);
  const https = await import('node:https');
  let inUse = certificate();
  const server = https.createServer({ ...options, ...inUse });
  return server.prependListener('connection', () => {
    const current = certificate();
    if (current !== inUse) server.setSecureContext(current);
    inUse = current;
  });
}

/** Comes before fastify's listener, whose refusal would not say what the limit is. */
function refuseLongHeaders({ code }: NodeJS.ErrnoException, socket: Duplex): void {
  if (code !== 'HPE_HEADER_OVERFLOW' || !socket.writable) return;
  const reason = `the URL and headers are larger than the limit of [${formatBytes(MAX_HEADER_BYTES)}]`;
  const body = JSON.stringify(errorReply(illegalArgument(reason, { status: 431 })));
  const headers = `content-type: application/json\r\ncontent-length: ${body.length}\r\nconnection: close`;
  socket.write(`HTTP/1.1 431 Request Header Fields Too Large\r\n${headers}\r\n\r\n${body}`);
  socket.destroy();
}

function noSchemas(): never {
  throw new Error('a route has a schema');
}

function splitUrl(url: string): [path: string, query: Map<string, string>] {
  const mark = url.indexOf('?');
  return mark < 0 ? [url, new Map()] : [url.slice(0, mark), new Map(new URLSearchParams(url.slice(mark + 1)))];
}

function hangUpSignal(response: ServerResponse): AbortSignal {
  const controller = new AbortController();
  const abort = (): void => {
    if (!response.writableEnded) controller.abort(new SherdError('task_cancelled_exception', 'the client hung up'));
  };
  if (response.destroyed) abort();
  else response.once('close', abort);
  return controller.signal;
}
