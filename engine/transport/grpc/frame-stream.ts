import type { Duplex } from 'node:stream';
import { reasonOf } from '../../base/errors.ts';

/** As in sherd.proto. */
export interface Frame {
  readonly kind: 'MESSAGE' | 'REDIRECT' | 'REQUEST' | 'REPLY' | 'FAILURE' | 'CANCEL';
  readonly call?: number;
  readonly action?: string;
  readonly payload?: Buffer;
  readonly partial?: boolean;
}

/** A whole frame, with the defaults of its fields filled in. */
export type ReceivedFrame = Required<Frame>;

export interface FrameListener {
  /** If this throws, the stream is closed. */
  frame(frame: ReceivedFrame): void;
  /** Called once, unless this end closed the stream. */
  closed(reason: string): void;
}

const PART_BYTES = 256 * 1024;

/**
 * Frames over one gRPC stream. One batch is written at a time, so a busy stream makes few writes. A call's large
 * payload goes out a part with each batch, and so never holds up the small ones; other frames keep their order.
 */
export class FrameStream {
  readonly #stream: Duplex;
  readonly #listener: FrameListener;
  /** By call. */
  readonly #partsReceived = new Map<number, Buffer[]>();
  #small: Frame[] = [];
  #large: (Frame & { readonly payload: Buffer })[] = [];
  #writing = false;
  #open = true;

  constructor(stream: Duplex, listener: FrameListener) {
    this.#stream = stream;
    this.#listener = listener;
    stream.on('data', (batch: { frames: ReceivedFrame[] }) => this.#receive(batch.frames));
    stream.on('error', (error: Error & { details?: string }) => this.#fail(error.details ?? error.message));
    stream.on('cancelled', () => this.#fail('the connection broke'));
    // A client hears the end of the stream just before the status that gives the reason.
    stream.on('end', () => setImmediate(() => this.#fail('the connection was closed')));
  }

  send(frame: Frame): void {
    if (!this.#open) return;
    const { kind, call, payload } = frame;
    if (kind === 'CANCEL') this.#large = this.#large.filter((queued) => queued.call !== call);
    if (call !== undefined && payload && payload.length > PART_BYTES) this.#large.push({ ...frame, payload });
    else this.#small.push(frame);
    if (this.#writing) return;
    this.#writing = true;
    queueMicrotask(() => this.#flush());
  }

  /** Sends what is queued first. */
  close(): void {
    if (!this.#open) return;
    this.#open = false;
    if (!this.#writing) this.#stream.end();
  }

  #flush(): void {
    const frames = this.#small;
    this.#small = [];
    const large = this.#large.shift();
    if (large) {
      const partial = large.payload.length > PART_BYTES;
      frames.push({ ...large, payload: large.payload.subarray(0, PART_BYTES), partial });
      if (partial) this.#large.push({ ...large, payload: large.payload.subarray(PART_BYTES) });
    }
    this.#writing = frames.length > 0;
    if (this.#writing) this.#stream.write({ frames }, () => this.#flush());
    else if (!this.#open) this.#stream.end();
  }

  #receive(frames: readonly ReceivedFrame[]): void {
    try {
      for (const frame of frames) {
        if (!this.#open) return;
        if (frame.partial) this.#partsReceived.getOrInsert(frame.call, []).push(frame.payload);
        else this.#listener.frame(this.#completed(frame));
      }
    } catch (error) {
      this.#fail(reasonOf(error));
    }
  }

  #completed(frame: ReceivedFrame): ReceivedFrame {
    const parts = this.#partsReceived.get(frame.call);
    if (!parts) return frame;
    this.#partsReceived.delete(frame.call);
    return { ...frame, payload: Buffer.concat([...parts, frame.payload]) };
  }

  #fail(reason: string): void {
    if (!this.#open) return;
    this.#small = [];
    this.#large = [];
    this.close();
    this.#listener.closed(reason);
  }
}
