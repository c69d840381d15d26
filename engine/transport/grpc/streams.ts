import { subscribe } from 'node:diagnostics_channel';
import type { ServerHttp2Stream } from 'node:http2';
import type { Duplex } from 'node:stream';
import { createSecureContext } from 'node:tls';
import { fileURLToPath } from 'node:url';
import * as grpc from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';
import { reasonOf } from '../../base/errors.ts';
import type { TransportTls } from '../listener.ts';
import { type FrameListener, FrameStream } from './frame-stream.ts';

const definitions = loadSync(fileURLToPath(new URL('sherd.proto', import.meta.url)), { enums: String, defaults: true });
const services = definitions as unknown as Record<string, grpc.ServiceDefinition>;

export type StreamMethod = grpc.MethodDefinition<unknown, unknown>;

export const MASTER_LINK: StreamMethod = services['sherd.v1.Master'].Link;
export const NODE_EXCHANGE: StreamMethod = services['sherd.v1.Node'].Exchange;

/** Sent once, when a stream opens. */
export type Greeting = { readonly [key: string]: string | undefined };

const GREETING_KEY = 'sherd-greeting-bin';
const CONNECT_MILLIS = 10_000;
const CLOSE_GRACE_MILLIS = 1000;
/** How much a peer may send before it has to wait for word from this end. */
const WINDOW_BYTES = 4 * 2 ** 20;

// grpc-js takes the window that it is given only when it dials. Its server would keep HTTP/2's 64 KB, and so make every
// large request wait a round trip for each 64 KB. No other server in the process speaks HTTP/2.
subscribe('http2.server.stream.created', (message) => {
  const { id, session } = (message as { stream: ServerHttp2Stream }).stream;
  if (id !== 1 || !session) return;
  session.settings({ initialWindowSize: WINDOW_BYTES, maxFrameSize: WINDOW_BYTES });
  session.setLocalWindowSize(WINDOW_BYTES);
});

const OPTIONS: grpc.ChannelOptions = {
  'grpc.max_receive_message_length': -1,
  // A peer that is cut off breaks no connection; only a ping finds it out.
  'grpc.keepalive_time_ms': 5000,
  'grpc.keepalive_timeout_ms': 10_000,
  'grpc.enable_channelz': 0,
  'grpc-node.flow_control_window': WINDOW_BYTES,
};

const CLIENT_OPTIONS: grpc.ChannelOptions = {
  ...OPTIONS,
  'grpc.enable_http_proxy': 0,
  'grpc.enable_retries': 0,
  'grpc.service_config_disable_resolution': 1,
  'grpc.use_local_subchannel_pool': 1,
};

/** Each stream has a connection of its own: it is dialled at once, with today's certificates, and without back-off. */
export function openStream(
  address: string,
  method: StreamMethod,
  tls: TransportTls | undefined,
  greeting: Greeting,
  listener: FrameListener,
): Pick<FrameStream, 'send' | 'close'> {
  const options = tls ? { ...CLIENT_OPTIONS, 'grpc.ssl_target_name_override': tls.serverName } : CLIENT_OPTIONS;
  const client = new grpc.Client(`dns:${address}`, clientCredentials(tls), options);
  const metadata = new grpc.Metadata();
  metadata.set(GREETING_KEY, Buffer.from(JSON.stringify(greeting)));
  const call = client.makeBidiStreamRequest(method.path, method.requestSerialize, method.responseDeserialize, metadata);
  call.on('status', () => client.close());
  client.waitForReady(Date.now() + CONNECT_MILLIS, (error) => error && call.cancel());
  const frames = new FrameStream(call as unknown as Duplex, listener);
  return {
    send: (frame, pieces) => frames.send(frame, pieces),
    close() {
      frames.close();
      setTimeout(() => call.cancel(), CLOSE_GRACE_MILLIS).unref();
    },
  };
}

/** Members are known by the authority that signed their certificates, not by their host names, which come and go. */
function clientCredentials(tls: TransportTls | undefined): grpc.ChannelCredentials {
  if (!tls) return grpc.credentials.createInsecure();
  const context = createSecureContext(tls.current());
  return grpc.credentials.createFromSecureContext(context, { checkServerIdentity: () => undefined });
}

export interface StreamServer {
  /** Takes over a connection that a listener has accepted, and has authenticated if it is to be. */
  accept(socket: Duplex): void;
  close(): void;
}

/** `serve` refuses a stream by throwing. */
export function serveStreams(method: StreamMethod, serve: (stream: Duplex, greeting: Greeting) => void): StreamServer {
  const server = new grpc.Server(OPTIONS);
  const handler = (call: grpc.ServerDuplexStream<unknown, unknown>): void => {
    try {
      serve(call as unknown as Duplex, JSON.parse(String(call.metadata.get(GREETING_KEY)[0] ?? '{}')));
    } catch (error) {
      call.emit('error', { code: grpc.status.FAILED_PRECONDITION, details: reasonOf(error) });
    }
  };
  server.addService({ method }, { method: handler });
  const injector = server.createConnectionInjector(grpc.ServerCredentials.createInsecure());
  return { accept: (socket) => injector.injectConnection(socket), close: () => server.forceShutdown() };
}
