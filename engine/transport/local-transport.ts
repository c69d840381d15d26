import type { Clock } from '../base/clock.ts';
import { SherdError } from '../base/errors.ts';
import type { Action, Call, Handler, Peer, SendOptions, Transport } from './transport.ts';

/** The transport of a node on its own, and the part of every transport that keeps handlers, time limits and signals. */
export class LocalTransport implements Transport {
  readonly local: Peer;
  readonly #clock: Clock;
  readonly #handlers = new Map<string, Handler<never, unknown>>();

  constructor(local: Peer, clock: Clock) {
    this.local = local;
    this.#clock = clock;
  }

  handle<Request, Reply>({ name }: Action<Request, Reply>, handler: Handler<Request, Reply>): void {
    if (this.#handlers.has(name)) throw new Error(`the action [${name}] has a handler already`);
    this.#handlers.set(name, handler);
  }

  send<Request, Reply>(
    to: Peer,
    { name }: Action<Request, Reply>,
    request: Request,
    { timeout, signal }: SendOptions = {},
  ): Promise<Reply> {
    const deliver = (call: Call): Promise<Reply> =>
      (to.id === this.local.id
        ? this.dispatch(name, request, call)
        : this.sendToOther(to, name, request, call)) as Promise<Reply>;
    if (timeout === undefined && !signal) return deliver({});
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      // Without a time limit, the caller's own signal says all there is to say.
      const abandoned = timeout === undefined ? undefined : new AbortController();
      const finish = (): void => {
        timer?.cancel();
        signal?.removeEventListener('abort', abort);
      };
      const giveUp = (reason: unknown): void => {
        finish();
        reject(reason);
        abandoned?.abort(reason);
      };
      const abort = (): void => giveUp(signal?.reason);
      const expire = (): void => {
        const reason = `[${to.address}][${name}] timed out after [${timeout}ms]`;
        giveUp(new SherdError('receive_timeout_transport_exception', reason));
      };
      const timer = timeout === undefined ? undefined : this.#clock.after(timeout, expire);
      signal?.addEventListener('abort', abort);
      deliver(abandoned ?? { signal })
        .then(resolve, reject)
        .finally(finish);
    });
  }

  protected async dispatch(name: string, request: unknown, call: Call): Promise<unknown> {
    const handler = this.#handlers.get(name);
    // A node listens before all of its parts are there.
    if (!handler) throw notConnected(this.local, `it does not serve [${name}]`);
    return handler(request as never, call);
  }

  protected sendToOther(to: Peer, _name: string, _request: unknown, _call: Call): Promise<unknown> {
    return Promise.reject(notConnected(to, 'this node is not part of a network'));
  }
}

export function notConnected({ id, address }: Peer, why: string): SherdError {
  return new SherdError('node_not_connected_exception', `node [${id}] at [${address}] is not connected: ${why}`);
}
