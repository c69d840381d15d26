import type { Duplex } from 'node:stream';
import type { Clock } from '../../base/clock.ts';
import { type ErrorRecord, fromErrorRecord, SherdError, toErrorRecord } from '../../base/errors.ts';
import type { TransportTls } from '../listener.ts';
import { LocalTransport, notConnected } from '../local-transport.ts';
import type { Call, Peer } from '../transport.ts';
import { type Frame, FrameStream, type ReceivedFrame } from './frame-stream.ts';
import { decodePieces, encodeInPieces } from './payload.ts';
import { type Greeting, NODE_EXCHANGE, openStream, type StreamServer, serveStreams } from './streams.ts';

export interface GrpcTransportOptions {
  readonly local: Peer;
  readonly clusterName: string;
  /** None until the node has joined for the first time. */
  readonly clusterId: () => string | undefined;
  readonly tls?: TransportTls;
  readonly clock: Clock;
}

/** Calls between nodes, on one long-lived stream for each caller and callee. A broken one is opened again on demand. */
export class GrpcTransport extends LocalTransport implements StreamServer {
  readonly #options: GrpcTransportOptions;
  readonly #server = serveStreams(NODE_EXCHANGE, (stream, greeting) => this.#serve(stream, greeting));
  /** By node id. */
  readonly #callees = new Map<string, Callee>();
  #closed = false;

  constructor(options: GrpcTransportOptions) {
    super(options.local, options.clock);
    this.#options = options;
  }

  accept(socket: Duplex): void {
    this.#server.accept(socket);
  }

  close(): void {
    this.#closed = true;
    this.#server.close();
    for (const callee of this.#callees.values()) callee.close('this node is closing');
  }

  protected override async sendToOther(to: Peer, name: string, request: unknown, call: Call): Promise<unknown> {
    if (this.#closed) throw notConnected(to, 'this node is closing');
    let callee = this.#callees.get(to.id);
    if (callee?.peer.address !== to.address) {
      callee?.close('it has moved');
      callee = new Callee(to, this.#options.tls, this.#greeting(to.id), () => this.#callees.delete(to.id));
      this.#callees.set(to.id, callee);
    }
    return callee.call(name, request, call);
  }

  #greeting(nodeId: string): Greeting {
    return { 'cluster name': this.#options.clusterName, 'cluster id': this.#options.clusterId(), 'node id': nodeId };
  }

  #serve(stream: Duplex, greeting: Greeting): void {
    for (const [key, own] of Object.entries(this.#greeting(this.local.id))) {
      if (greeting[key] !== own) throw new Error(`the ${key} there is [${own}], not [${greeting[key]}]`);
    }
    const running = new Map<number, AbortController>();
    const answer = async ({ call, action, pieces: request }: ReceivedFrame): Promise<void> => {
      const controller = new AbortController();
      running.set(call, controller);
      let kind: Frame['kind'] = 'REPLY';
      let pieces: Buffer[];
      try {
        pieces = encodeInPieces(await this.dispatch(action, decodePieces(request), controller));
      } catch (error) {
        kind = 'FAILURE';
        pieces = encodeInPieces(toErrorRecord(error));
      }
      if (running.delete(call)) frames.send({ kind, call }, pieces);
    };
    const abandon = (call: number, why: string): void => {
      running.get(call)?.abort(new SherdError('task_cancelled_exception', why));
      running.delete(call);
    };
    const frames = new FrameStream(stream, {
      frame: (frame) => (frame.kind === 'CANCEL' ? abandon(frame.call, 'the caller gave up') : void answer(frame)),
      closed() {
        for (const call of running.keys()) abandon(call, 'the caller is gone');
      },
    });
  }
}

/** The stream to one other node, and the calls that wait on it. */
class Callee {
  readonly peer: Peer;
  readonly #stream: ReturnType<typeof openStream>;
  readonly #onClose: () => void;
  readonly #waiting = new Map<number, PromiseWithResolvers<unknown>>();
  #lastCall = 0;

  constructor(peer: Peer, tls: TransportTls | undefined, greeting: Greeting, onClose: () => void) {
    this.peer = peer;
    this.#onClose = onClose;
    this.#stream = openStream(peer.address, NODE_EXCHANGE, tls, greeting, {
      frame: (frame) => this.#settle(frame),
      closed: (reason) => this.close(reason),
    });
  }

  call(action: string, request: unknown, { signal }: Call): Promise<unknown> {
    const pieces = encodeInPieces(request);
    const call = (this.#lastCall + 1) >>> 0;
    const outcome = Promise.withResolvers<unknown>();
    this.#lastCall = call;
    this.#waiting.set(call, outcome);
    this.#stream.send({ kind: 'REQUEST', call, action }, pieces);
    // The signal is this call's own, so the listener goes when it does.
    signal?.addEventListener('abort', () => {
      if (this.#waiting.delete(call)) this.#stream.send({ kind: 'CANCEL', call });
      outcome.reject(signal.reason);
    });
    return outcome.promise;
  }

  close(reason: string): void {
    this.#onClose();
    this.#stream.close();
    for (const { reject } of this.#waiting.values()) reject(notConnected(this.peer, reason));
    this.#waiting.clear();
  }

  #settle({ kind, call, pieces }: ReceivedFrame): void {
    const outcome = this.#waiting.get(call);
    if (kind === 'REPLY') outcome?.resolve(decodePieces(pieces));
    else outcome?.reject(fromErrorRecord(decodePieces<ErrorRecord>(pieces)));
    this.#waiting.delete(call);
  }
}
