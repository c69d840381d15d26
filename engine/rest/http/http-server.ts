import { SherdError } from '../../base/errors.ts';
import { stringifyJson } from '../../base/json.ts';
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
import { Router } from './router.ts';
import type { Exchange } from './wire/exchange.ts';
import { HttpListener, type ListenerOptions } from './wire/listener.ts';
import type { Response } from './wire/response.ts';

export interface HttpOptions extends ListenerOptions {
  /** For the bodies of all requests under way. */
  readonly maxHeldBytes?: number;
  /** Asked on each request, so that a changed password needs no restart. */
  readonly credentials?: () => Credentials;
}

/**
 * The REST port. It is bound first and serves later, because a node tells the cluster its HTTP address when it joins;
 * requests that come in between wait.
 */
export class HttpServer {
  readonly listener = new HttpListener({ answer: (exchange) => void this.#answer(exchange), refusal });
  readonly #options: HttpOptions;
  readonly #routes: readonly Route[];
  readonly #router: Router;
  readonly #bodies: BodyBudget;
  readonly #starting = Promise.withResolvers<NodeContext>();
  #node: NodeContext | undefined;

  constructor(options: HttpOptions, routes: readonly Route[]) {
    this.#options = options;
    this.#routes = routes;
    this.#router = new Router(routes);
    this.#bodies = new BodyBudget(options.maxHeldBytes ?? Infinity);
  }

  serve(node: NodeContext): void {
    this.#node = node;
    this.#starting.resolve(node);
  }

  async #answer(exchange: Exchange): Promise<void> {
    const { method, url, headers } = exchange.head;
    const [path, query] = splitUrl(url);
    const { parse, pathParameters, allowed } = this.#router.find(method, path, url);
    let style: ReplyStyle = {};
    const warnings: string[] = [];
    const perform = (parts: RequestParts, parseParts: Route['parse']): Outcome | Promise<Outcome> => {
      const request = new RestRequest(parts, warnings);
      style = readReplyStyle(request);
      const operation = parseParts(request);
      request.finish();
      return this.#node ? operation(this.#node) : this.#starting.promise.then(operation);
    };
    const share = this.#bodies.share();
    try {
      const { credentials } = this.#options;
      const caller =
        credentials &&
        authenticate(headers.get('authorization'), credentials(), this.#node ?? (await this.#starting.promise), path);
      const parts: RequestParts = {
        method: method as Method,
        path,
        pathParameters,
        query,
        headers,
        caller,
        body: await readBody(exchange, share),
        hangUp: () => exchange.signal,
      };
      const early = mayBeMisread(parts) ? await this.#rewrite(parts, warnings) : undefined;
      let outcome: Outcome;
      try {
        outcome = await perform(early?.parts ?? parts, early?.parse ?? parse);
      } catch (refusal) {
        const late = !early && mayBeOldForm(refusal) ? await this.#rewrite(parts, warnings) : undefined;
        if (!late) throw refusal;
        outcome = await perform(late.parts, late.parse);
      }
      await writeReply(exchange, outcome, style, warnings);
    } catch (error) {
      if (!(error instanceof SherdError))
        this.#node?.logger.error({ err: error, path }, 'a request failed unexpectedly');
      const json = errorReply(error, style.errorTrace);
      const advice: Record<string, string | readonly string[]> = {};
      if (json.status === 401) advice['www-authenticate'] = AUTHENTICATION_CHALLENGES;
      if (json.status === 405 && allowed) advice.allow = allowed.join(',');
      const reply = new RestReply(json.status, { json, headers: advice });
      await writeReply(exchange, reply, { pretty: style.pretty }, warnings);
    } finally {
      share.release();
    }
  }

  async #rewrite(parts: RequestParts, warnings: string[]): Promise<Rewritten | undefined> {
    const { rewriteOldForms } = await import('../legacy/rewrite.ts');
    const grant = parts.caller?.apiKey?.grant;
    const node = viewedBy(await this.#starting.promise, grant && { grant, privilege: 'read' });
    return rewriteOldForms(parts, node, this.#routes, warnings);
  }
}

function refusal(error: unknown): Response {
  const json = errorReply(error);
  return { status: json.status, headers: { 'content-type': 'application/json' }, body: stringifyJson(json) };
}

function splitUrl(url: string): [path: string, query: Map<string, string>] {
  const mark = url.indexOf('?');
  return mark < 0 ? [url, new Map()] : [url.slice(0, mark), parseQueryString(url.slice(mark + 1))];
}

function parseQueryString(text: string): Map<string, string> {
  if (/[%+]/.test(text)) return new Map(new URLSearchParams(text));
  // There is nothing to decode, and `URLSearchParams` is slow to find that out.
  const query = new Map<string, string>();
  for (const pair of text.split('&')) {
    const equals = pair.indexOf('=');
    if (equals >= 0) query.set(pair.slice(0, equals), pair.slice(equals + 1));
    else if (pair !== '') query.set(pair, '');
  }
  return query;
}
