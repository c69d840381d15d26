import { Pool } from 'undici';
import type { Server } from './server.ts';

const CONNECTIONS = 16;

export interface Request {
  readonly method: 'GET' | 'POST' | 'PUT' | 'DELETE';
  readonly path: string;
  readonly body?: string | Buffer;
}

/** A search engine that answers over HTTP. */
export class Engine {
  readonly name: string;
  /** Its process, if the benchmark started it. */
  readonly server: Server | undefined;
  /** The indices that this run has loaded, or was told to reuse. */
  readonly indices = new Set<string>();
  /** By `performance.now()`. */
  answeredAt = 0;
  readonly #pool: Pool;

  constructor(name: string, url: string, server?: Server) {
    this.name = name;
    this.server = server;
    this.#pool = new Pool(url, { connections: CONNECTIONS, headersTimeout: 0, bodyTimeout: 0 });
  }

  /** The reply's bytes, with as little work in the client as can be. It rejects unless the status is 2xx. */
  send({ method, path, body }: Request): Promise<Buffer> {
    const type = path.includes('/_bulk') ? 'application/x-ndjson' : 'application/json';
    const chunks: Buffer[] = [];
    let status = 0;
    return new Promise((resolve, reject) => {
      const fail = (problem: string) => reject(new Error(`${this.name}: ${method} ${path}: ${problem}`));
      this.#pool.dispatch(
        { method, path, body, headers: { 'content-type': type } },
        {
          onRequestStart() {},
          onResponseStart(_controller, code) {
            status = code;
          },
          onResponseData: (_controller, chunk) => void chunks.push(chunk),
          onResponseEnd: () => {
            this.answeredAt = performance.now();
            const reply = Buffer.concat(chunks);
            if (status < 300) resolve(reply);
            else fail(`${status} ${reply.toString('utf8', 0, 500)}`);
          },
          onResponseError: (_controller, error) => fail(error.message),
        },
      );
    });
  }

  async json<Reply>(method: Request['method'], path: string, body?: object): Promise<Reply> {
    return JSON.parse(String(await this.send({ method, path, body: body && JSON.stringify(body) })));
  }

  close(): Promise<void> {
    return this.#pool.close();
  }
}
