import { constants } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { createSecureContext, createServer as createTlsServer, type SecureContextOptions } from 'node:tls';

/** Mutual TLS: each end must show a certificate that the authority in `ca` has signed. */
export interface TransportTls {
  /** `cert`, `key` and `ca`. It is asked at each handshake, so renewed certificates need no restart. */
  current(): SecureContextOptions;
  /** Sent when dialling. A listener that serves several clusters tells them apart by it. */
  readonly serverName: string;
}

export interface Endpoint {
  readonly host: string;
  readonly port: number;
}

export interface Listener {
  readonly port: number;
  close(): void;
}

/** What a secure listener has for one server name. */
export interface SecureHost {
  current(): SecureContextOptions;
  accept(socket: Duplex): void;
}

const HANDSHAKE_MILLIS = 10_000;

/** For one cluster, with mutual TLS or in the clear. */
export function listen(endpoint: Endpoint, accept: (socket: Duplex) => void, tls?: TransportTls): Promise<Listener> {
  if (!tls) return bind(createServer(accept), endpoint);
  return listenSecurely(endpoint, () => ({ current: () => tls.current(), accept }));
}

/** A connection reaches a host only with a certificate from that host's own authority. */
export function listenSecurely(
  endpoint: Endpoint,
  hostNamed: (serverName: string) => SecureHost | undefined,
): Promise<Listener> {
  const server = createTlsServer({
    ALPNProtocols: ['h2'],
    minVersion: 'TLSv1.3',
    requestCert: true,
    rejectUnauthorized: true,
    ca: [],
    handshakeTimeout: HANDSHAKE_MILLIS,
    // A resumed session would carry one host's verdict on a certificate over to another.
    secureOptions: constants.SSL_OP_NO_TICKET,
    SNICallback(serverName, done) {
      try {
        const host = hostNamed(serverName);
        if (host) done(null, createSecureContext(host.current()));
        else done(new Error(`nothing is served as [${serverName}]`));
      } catch (error) {
        done(error as Error);
      }
    },
  });
  server.on('tlsClientError', (_error, socket) => socket.destroy());
  server.on('secureConnection', (socket) => {
    const host = socket.servername ? hostNamed(socket.servername) : undefined;
    if (host) host.accept(socket);
    else socket.destroy();
  });
  return bind(server, endpoint);
}

async function bind(server: Server, { host, port }: Endpoint): Promise<Listener> {
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => {
    sockets.add(socket.setNoDelay());
    socket.on('close', () => sockets.delete(socket));
  });
  await once(server.listen(port, host), 'listening');
  return {
    port: (server.address() as AddressInfo).port,
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
