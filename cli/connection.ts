import { readFileSync } from 'node:fs';
import { Agent, request } from 'undici';
import { reasonOf } from '../engine/base/errors.ts';
import { type JsonValue, parseJson } from '../engine/base/json.ts';
import { rootCauseOf } from '../engine/base/root-cause.ts';
import type { ConnectionFlags } from './connection-flags.ts';
import { passwordIn } from './password.ts';

export interface Response {
  readonly status: number;
  readonly body: Buffer;
}

/** The REST API of one node. */
export class Connection implements AsyncDisposable {
  readonly #base: string;
  readonly #authorization: string | undefined;
  readonly #agent: Agent;

  constructor(flags: ConnectionFlags) {
    const url = URL.parse(flags.url);
    if (!url || !/^https?:$/.test(url.protocol)) throw new Error('--url must begin with http:// or https://');
    this.#base = url.origin + url.pathname.replace(/\/$/, '');
    this.#authorization = authorizationOf(flags, url);
    this.#agent = new Agent({ connect: { ca: flags.ca && readFileSync(flags.ca) } });
  }

  /** Gives the reply whatever its status. */
  async send(method: string, path: string, body?: string | Uint8Array, type = 'application/json'): Promise<Response> {
    const headers = { authorization: this.#authorization, 'content-type': body === undefined ? undefined : type };
    try {
      const reply = await request(this.#base + path, { method, body, headers, dispatcher: this.#agent });
      return { status: reply.statusCode, body: Buffer.from(await reply.body.arrayBuffer()) };
    } catch (cause) {
      throw new Error(`no answer from ${this.#base}: ${reasonOf(cause)}`, { cause });
    }
  }

  /** Throws the node's reason unless the request succeeds. */
  async json(method: string, path: string, body?: string): Promise<JsonValue> {
    const response = await this.send(method, path, body);
    if (response.status < 300) return parseJson(response.body);
    throw refusalOf(response);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.#agent.close();
  }
}

export function refusalOf(response: Response): Error {
  return new Error(`the node answered ${response.status}: ${reasonIn(response)}`);
}

function reasonIn({ body }: Response): string {
  const start = body.toString('utf8', 0, 200);
  try {
    return rootCauseOf(parseJson(body)).reason ?? start;
  } catch {
    return start;
  }
}

function authorizationOf({ apiKey, username, passwordFile }: ConnectionFlags, url: URL): string | undefined {
  const basic = (user: string, password: string): string =>
    `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
  if (passwordFile !== undefined) return basic(username, passwordIn(readFileSync(passwordFile, 'utf8'), passwordFile));
  if (url.username !== '') return basic(decodeURIComponent(url.username), decodeURIComponent(url.password));
  return apiKey && `ApiKey ${apiKey}`;
}
