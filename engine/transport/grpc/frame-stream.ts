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

/** A whole frame, with the defaults of its fields filled in, and its payload in the pieces that it came in. */
export type ReceivedFrame = Required<Pick<Frame, 'kind' | 'call' | 'action'>> & { readonly pieces: readonly Buffer[] };

export interface FrameListener {
  /** If this throws, the stream is closed. */
  frame(frame: ReceivedFrame): void;
  /** Called once, unless this end closed the stream. */
  closed(reason: string): void;
}

/** A payload of up to this size goes whole with the next batch; a larger one takes turns, in parts of the second. */
const SMALL_BYTES = 256 * 1024;
const PART_BYTES = 2 ** 20;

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
  /** With the pieces of their payloads that are left to send. */
  #large: { readonly frame: Frame; readonly pieces: Buffer[] }[] = [];
  #writing = false;
  #open = true;

  constructor(stream: Duplex, listener: FrameListener) {
    this.#stream = stream;
    this.#listener = listener;
    stream.on('data', (batch: { frames: Required<Frame>[] }) => this.#receive(batch.frames));
    stream.on('error', (error: Error & { details?: string }) => this.#fail(error.details ?? error.message));
    stream.on('cancelled', () => this.#fail('the connection broke'));
    // A client hears the end of the stream just before the status that gives the reason.
    stream.on('end', () => setImmediate(() => this.#fail('the connection was closed')));
  }

  /** With `pieces`, those are the payload, and they must not change until they have gone. */
  send(frame: Frame, pieces?: Buffer[]): void {
    if (!this.#open) return;
    if (frame.kind === 'CANCEL') this.#large = this.#large.filter((queued) => queued.frame.call !== frame.call);
    if (!pieces) this.#small.push(frame);
    else if (pieces.reduce((sum, piece) => sum + piece.length, 0) > SMALL_BYTES) this.#large.push({ frame, pieces });
    else this.#small.push(...takePart(frame, pieces));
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
      frames.push(...takePart(large.frame, large.pieces));
      if (large.pieces.length > 0) this.#large.push(large);
    }
    this.#writing = frames.length > 0;
    if (this.#writing) this.#stream.write({ frames }, () => this.#flush());
    else if (!this.#open) this.#stream.end();
  }

  #receive(frames: readonly Required<Frame>[]): void {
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

  #completed({ kind, call, action, payload }: Required<Frame>): ReceivedFrame {
    const pieces = [...(this.#partsReceived.get(call) ?? []), payload];
    this.#partsReceived.delete(call);
    return { kind, call, action, pieces };
  }

  #fail(reason: string): void {
    if (!this.#open) return;
    this.#small = [];
    this.#large = [];
    this.close();
    this.#listener.closed(reason);
  }
}

/** Takes the next part off a payload, as a frame for each piece. Only a piece that is larger than a part is cut. */
function takePart(frame: Frame, pieces: Buffer[]): Frame[] {
  const frames: Frame[] = [];
  for (let room = PART_BYTES; pieces.length > 0 && Math.min(pieces[0].length, PART_BYTES) <= room; ) {
    const payload = pieces[0].subarray(0, room);
    room -= payload.length;
    if (payload.length === pieces[0].length) pieces.shift();
    else pieces[0] = pieces[0].subarray(payload.length);
    frames.push({ ...frame, payload, partial: pieces.length > 0 });
  }
  return frames;
}
