/**
 * A typed call between nodes. Requests and replies are plain data: JSON values, `undefined`, `bigint`, `Map` and
 * `Uint8Array`. Neither side may change one after sending it, since a call to the local node passes it as it is.
 */
export interface Action<Request, Reply> {
  readonly name: string;
  /** Never set; it only carries the types. */
  readonly signature?: (request: Request) => Reply;
}

export function defineAction<Request, Reply>(name: string): Action<Request, Reply> {
  return { name };
}

/** Whom to call. A `ClusterNode` is one. */
export interface Peer {
  readonly id: string;
  readonly address: string;
}

export interface SendOptions {
  /** Milliseconds until the call fails with `receive_timeout_transport_exception`. Without it, there is no limit. */
  readonly timeout?: number;
  /** Aborting rejects the call with the signal's reason, and aborts the handler's signal. */
  readonly signal?: AbortSignal;
}

export interface Call {
  /** Aborts when the caller gives up or is gone. A local call that was given no signal has none. */
  readonly signal?: AbortSignal;
}

export type Handler<Request, Reply> = (request: Request, call: Call) => Reply | Promise<Reply>;

/**
 * Promises little: a call may be lost, late, repeated or overtaken, and one that failed may still have run. A handler's
 * `SherdError` reaches the caller whole. A peer that cannot be reached, or whose connection breaks, gives
 * `node_not_connected_exception` at once.
 */
export interface Transport {
  readonly local: Peer;
  handle<Request, Reply>(action: Action<Request, Reply>, handler: Handler<Request, Reply>): void;
  send<Request, Reply>(
    to: Peer,
    action: Action<Request, Reply>,
    request: Request,
    options?: SendOptions,
  ): Promise<Reply>;
}
