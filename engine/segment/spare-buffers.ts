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
  /** By size, which is a power of two. */
  readonly #spares = new Map<number, ArrayBufferLike[]>();
  readonly #lent = new WeakSet<ArrayBufferLike>();

  /** Of at least this size, and holding anything. */
  take(bytes: number): ArrayBufferLike {
    if (bytes < SMALLEST_SPARE_BYTES || bytes > this.maxBytes) return new ArrayBuffer(bytes);
    const size = 2 ** Math.ceil(Math.log2(bytes));
    const spare = this.#spares.get(size)?.pop();
    if (spare) this.#bytes -= size;
    const buffer = spare ?? Buffer.allocUnsafeSlow(size).buffer;
    this.#lent.add(buffer);
    return buffer;
  }

  /** Ignores a buffer that `take` did not lend. */
  giveBack(buffer: ArrayBufferLike): void {
    const size = buffer.byteLength;
    if (!this.#lent.delete(buffer) || this.#bytes + size > this.maxBytes) return;
    this.#spares.getOrInsert(size, []).push(buffer);
    this.#bytes += size;
  }
}

export const spareBuffers = new SpareBuffers();
