import { once } from 'node:events';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import type { SecureContextOptions } from 'node:tls';
import { Connection, type Service } from './connection.ts';

export interface ListenerOptions {
  readonly host: string;
  readonly port: number;
  /** Asked on each connection. It gives the same object for as long as the certificate is the same. */
  readonly certificate?: () => SecureContextOptions;
}

const AGING_SECONDS = 10;
const CLOSING_POLL_MILLISECONDS = 20;

/**
 * A port that speaks HTTP/1.1, in the clear or over TLS. It stands in for `node:http`, whose streams and objects cost a
 * request more time than a short search does.
 */
export class HttpListener {
  readonly #service: Service;
  readonly #connections = new Set<Connection>();
  #server: Server | undefined;
  #aging: NodeJS.Timeout | undefined;
  #isTurningAway = false;

  constructor({ answer, refusal }: Omit<Service, 'isTurningAway'>) {
    this.#service = { answer, refusal, isTurningAway: () => this.#isTurningAway };
  }

  /** Gives the port. */
  async listen({ host, port, certificate }: ListenerOptions): Promise<number> {
    const accept = (socket: Socket): void => {
      const connection = new Connection(socket.setNoDelay(), this.#service);
      this.#connections.add(connection);
      socket.on('close', () => this.#connections.delete(connection));
    };
    this.#server = certificate ? await secureServer(certificate, accept) : createServer(accept);
    await once(this.#server.listen({ host, port }), 'listening');
    // From now on, an error is that of one connection which could not be accepted.
    this.#server.on('error', () => {});
    this.#aging = setInterval(() => {
      for (const connection of this.#connections) connection.age(AGING_SECONDS);
    }, 1000 * AGING_SECONDS).unref();
    return (this.#server.address() as AddressInfo).port;
  }

  /** Goes on answering, but closes each connection after its reply, so that clients move to other nodes. */
  turnAway(): void {
    this.#isTurningAway = true;
  }

  /** Stops listening, and resolves once the requests under way are answered or `grace` milliseconds have passed. */
  async close(grace: number): Promise<void> {
    this.turnAway();
    this.#server?.close();
    clearInterval(this.#aging);
    const deadline = performance.now() + grace;
    while (this.#connections.size > 0 && performance.now() < deadline) {
      for (const connection of this.#connections) connection.closeIfIdle();
      await new Promise((resolve) => setTimeout(resolve, CLOSING_POLL_MILLISECONDS));
    }
    for (const connection of this.#connections) connection.destroy();
  }
}

async function secureServer(
  certificate: () => SecureContextOptions,
  accept: (socket: Socket) => void,
): Promise<Server> {
  const tls = await import('node:tls');
  let inUse = certificate();
  const server = tls.createServer({ ...inUse, ALPNProtocols: ['http/1.1'] }, accept);
  server.on('tlsClientError', (_, socket) => socket.destroy());
  return server.prependListener('connection', () => {
    const current = certificate();
    if (current !== inUse) server.setSecureContext(current);
    inUse = current;
  });
}
