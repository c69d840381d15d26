/** Smaller buffers are cheap enough to leave to the collector. */
export const SMALLEST_SPARE_BYTES = 32 * 1024;

/**
 * A thread's large buffers, kept for its next segment. New ones cost a page fault for every 4 KB, and dead ones make V8
 * collect the whole heap. Nor can they be freed by detaching: that slows every typed array of the thread, for good.
 */
class SpareBuffers {
  /** Nothing is kept until a thread sets this. */
  maxBytes = 0;
  #bytes = 0;
  /** The smallest first. */
  readonly #spares: ArrayBufferLike[] = [];
  readonly #lent = new WeakSet<ArrayBufferLike>();

  /** Of this size or up to twice it, and holding anything. */
  take(bytes: number): ArrayBufferLike {
    if (bytes < SMALLEST_SPARE_BYTES || bytes > this.maxBytes) return new ArrayBuffer(bytes);
    return this.#takeSpare(bytes, 2 * bytes) ?? this.#create(bytes);
  }

  /**
   * For what keeps growing: a buffer of this size or any larger, that starts with `content`. A buffer that is outgrown
   * is kept only if a spare one took its place, or there would soon be a spare of every size that it passed through.
   */
  replace(content: ArrayBufferView, bytes: number): ArrayBufferLike {
    const spare = this.#takeSpare(bytes, Number.POSITIVE_INFINITY);
    const larger = spare ?? this.take(bytes);
    new Uint8Array(larger).set(new Uint8Array(content.buffer, content.byteOffset, content.byteLength));
    if (spare) this.giveBack(content.buffer);
    return larger;
  }

  /** Ignores a buffer that was not lent. */
  giveBack(buffer: ArrayBufferLike): void {
    const size = buffer.byteLength;
    if (!this.#lent.delete(buffer) || this.#bytes + size > this.maxBytes) return;
    this.#spares.splice(this.#spares.findLastIndex((spare) => spare.byteLength < size) + 1, 0, buffer);
    this.#bytes += size;
  }

  #takeSpare(least: number, most: number): ArrayBufferLike | undefined {
    const at = this.#spares.findIndex(({ byteLength }) => byteLength >= least);
    if (at < 0 || this.#spares[at].byteLength > most) return undefined;
    const [spare] = this.#spares.splice(at, 1);
    this.#bytes -= spare.byteLength;
    this.#lent.add(spare);
    return spare;
  }

  /** What is never written takes no memory, so rounding up costs little. */
  #create(bytes: number): ArrayBufferLike {
    const { buffer } = Buffer.allocUnsafeSlow(2 ** Math.ceil(Math.log2(bytes)));
    this.#lent.add(buffer);
    return buffer;
  }
}

export const spareBuffers = new SpareBuffers();
