import { channel } from 'node:diagnostics_channel';
import { illegalArgument, SherdError } from '../../../base/errors.ts';
import { BodyDecoder, type BodySink } from './body-decoder.ts';
import type { RequestHead } from './request-head.ts';
import type { Response } from './response.ts';

/** What an exchange asks of its connection. */
export interface Line {
  wantsBody(exchange: Exchange): void;
  respond(exchange: Exchange, response: Response): void;
}

export interface AnsweredRequest {
  readonly url: string;
  readonly status: number;
  readonly milliseconds: number;
}

/** Tells of each `AnsweredRequest`. No request is timed while it has no subscriber. */
export const answeredRequests = channel('sherd.http.answered');

const discard = (): void => {};

/** One request, from when its head has been read, and its reply. */
export class Exchange {
  readonly head: RequestHead;
  isAnswered = false;
  readonly #line: Line;
  readonly #body: BodyDecoder;
  readonly #startedAt = answeredRequests.hasSubscribers ? performance.now() : undefined;
  #sink: BodySink | undefined;
  #received: Pick<PromiseWithResolvers<void>, 'resolve' | 'reject'> | undefined;
  #hangUp: AbortController | undefined;
  #isAbandoned = false;

  constructor(head: RequestHead, line: Line) {
    this.head = head;
    this.#line = line;
    this.#body = new BodyDecoder(head.bodyLength);
  }

  get isReceived(): boolean {
    return this.#body.isDone;
  }

  /** Whether the client still waits to be asked for its body. */
  get isHeldBack(): boolean {
    return this.head.expectsContinue && !this.#sink && !this.isReceived;
  }

  /** Aborts if the client hangs up before it has its reply. */
  get signal(): AbortSignal {
    this.#hangUp ??= new AbortController();
    if (this.#isAbandoned) this.abandon();
    return this.#hangUp.signal;
  }

  /** Gives the body to `sink` as it comes. If `sink` throws, this rejects, and the rest is passed over. */
  receive(sink: BodySink): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#received = { resolve, reject };
      this.#sink = (piece) => {
        try {
          sink(piece);
        } catch (error) {
          this.#sink = discard;
          reject(error);
        }
      };
      if (this.isReceived) resolve();
      else if (this.#isAbandoned) this.abandon();
      else this.#line.wantsBody(this);
    });
  }

  respond(response: Response): void {
    if (this.#isAbandoned) return;
    this.#line.respond(this, response);
    if (this.#startedAt === undefined) return;
    const milliseconds = performance.now() - this.#startedAt;
    answeredRequests.publish({ url: this.head.url, status: response.status, milliseconds } satisfies AnsweredRequest);
  }

  /** For the connection. Returns how many of the bytes were this request's; none until somebody wants its body. */
  feed(bytes: Buffer): number {
    if (!this.#sink && !this.isAnswered) return 0;
    const used = this.#body.decode(bytes, (piece) => this.#sink?.(piece));
    if (this.#body.isDone) {
      this.#received?.resolve();
      this.#received = undefined;
    }
    return used;
  }

  /** For the connection, once it can take no reply. */
  abandon(): void {
    if (this.isAnswered) return;
    this.#isAbandoned = true;
    this.#received?.reject(illegalArgument('the request body was cut short'));
    this.#hangUp?.abort(new SherdError('task_cancelled_exception', 'the client hung up'));
  }
}
