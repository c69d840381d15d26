import type { Socket } from 'node:net';
import { illegalArgument } from '../../../base/errors.ts';
import { Exchange, type Line } from './exchange.ts';
import { MAX_HEAD_BYTES, readHead } from './request-head.ts';
import { type Framing, type Response, writeResponse } from './response.ts';

export interface Service {
  /** It must respond to each exchange, and not throw. */
  answer(exchange: Exchange): void;
  /** The reply to what could not be read as a request. */
  refusal(error: unknown): Response;
  /** Whether to close each connection after its next reply. */
  isTurningAway(): boolean;
}

/** How many seconds a client may take over each step. */
const PATIENCE = { request: 600, head: 60, body: 300, close: 10 };

const NOTHING = Buffer.alloc(0);

/** One client's requests. Each is read only when the one before has been answered, and the answer taken. */
export class Connection implements Line {
  readonly #socket: Socket;
  readonly #service: Service;
  #unread: Buffer = NOTHING;
  #exchange: Exchange | undefined;
  #awaited: keyof typeof PATIENCE | 'reply' = 'request';
  #secondsWaited = 0;
  #isLastExchange = false;
  #isAdvancing = false;

  constructor(socket: Socket, service: Service) {
    this.#socket = socket;
    this.#service = service;
    socket.on('data', (bytes: Buffer) => {
      if (this.#awaited === 'close') return;
      this.#unread = this.#unread.length === 0 ? bytes : Buffer.concat([this.#unread, bytes]);
      this.#advance();
    });
    socket.on('drain', () => this.#advance());
    socket.on('error', () => socket.destroy());
    socket.on('end', () => this.#end());
    socket.on('close', () => this.#end());
  }

  wantsBody({ head }: Exchange): void {
    if (head.expectsContinue) this.#socket.write('HTTP/1.1 100 Continue\r\n\r\n');
    this.#advance();
  }

  respond(exchange: Exchange, response: Response): void {
    const { method, keepsAlive, isHttp10 } = exchange.head;
    // A body that was never asked for may or may not follow, so nothing after it can be read.
    const isLast = !keepsAlive || exchange.isHeldBack || this.#service.isTurningAway();
    const connection: Framing['connection'] = isLast ? 'close' : isHttp10 ? 'keep-alive' : undefined;
    writeResponse(this.#socket, response, { withBody: method !== 'HEAD', connection });
    exchange.isAnswered = true;
    this.#isLastExchange = isLast;
    if (exchange.isHeldBack) this.#end();
    else this.#advance();
  }

  /** Tells the connection that time has passed. One clock for all costs a request less than a timer each. */
  age(seconds: number): void {
    if (this.#awaited === 'reply' || this.#socket.writableLength > 0) return;
    const waited = this.#secondsWaited;
    this.#secondsWaited += seconds;
    if (waited < PATIENCE[this.#awaited]) return;
    if (this.#awaited === 'request' || this.#awaited === 'close') this.destroy();
    else this.#refuse(illegalArgument(`the request's ${this.#awaited} took too long to arrive`, { status: 408 }));
  }

  /** It takes several calls if a reply is still on its way out. */
  closeIfIdle(): void {
    if (this.#awaited === 'request') this.#end();
    if (this.#socket.writableFinished) this.destroy();
  }

  destroy(): void {
    this.#socket.destroy();
  }

  /** The service may call back while it is being called, and the loop then sees to what has changed. */
  #advance(): void {
    if (this.#isAdvancing || this.#awaited === 'close') return;
    this.#isAdvancing = true;
    try {
      while (this.#step());
    } catch (error) {
      this.#refuse(error);
    }
    this.#isAdvancing = false;
    if (this.#unread.length > MAX_HEAD_BYTES) this.#socket.pause();
    else if (this.#socket.isPaused()) this.#socket.resume();
  }

  /** False if there is nothing to do but wait. */
  #step(): boolean {
    const exchange = this.#exchange;
    if (!exchange) return this.#begin();
    if (!exchange.isReceived) this.#consume(exchange.feed(this.#unread));
    if (!exchange.isReceived) return this.#await('body');
    if (!exchange.isAnswered) return this.#await('reply');
    this.#exchange = undefined;
    if (!this.#isLastExchange) return true;
    this.#end();
    this.#socket.destroySoon();
    return false;
  }

  #begin(): boolean {
    if (this.#awaited === 'close') return false;
    if (this.#unread.length === 0 || this.#socket.writableNeedDrain) return this.#await('request');
    const head = readHead(this.#unread);
    if (!head) return this.#await('head');
    this.#consume(head.size);
    this.#secondsWaited = 0;
    this.#exchange = new Exchange(head, this);
    this.#service.answer(this.#exchange);
    return true;
  }

  #consume(count: number): void {
    this.#unread = count === this.#unread.length ? NOTHING : this.#unread.subarray(count);
  }

  #await(step: keyof typeof PATIENCE | 'reply'): false {
    if (step !== this.#awaited) this.#secondsWaited = 0;
    this.#awaited = step;
    return false;
  }

  #refuse(error: unknown): void {
    if (!this.#exchange?.isAnswered) {
      writeResponse(this.#socket, this.#service.refusal(error), { withBody: true, connection: 'close' });
    }
    this.#end();
  }

  /** It goes on reading, since closing a socket with bytes unread resets it, which can cost the client its reply. */
  #end(): void {
    this.#exchange?.abandon();
    this.#exchange = undefined;
    this.#unread = NOTHING;
    this.#await('close');
    this.#socket.end().resume();
  }
}
