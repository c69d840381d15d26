import { SherdError } from '../base/errors.ts';
import { BYTES } from '../base/units.ts';

export interface BufferOwner {
  /** Starts writing the buffer out as segments. */
  spill(): void;
}

/** One node's limits on the memory that writes take: requests in flight, and documents not yet in a segment. */
export class IndexingBudget {
  readonly #maxInFlight: number;
  readonly #maxBuffered: number;
  readonly #buffers = new Map<BufferOwner, number>();
  #inFlight = 0;
  #buffered = 0;

  constructor(memoryBytes: number) {
    this.#maxInFlight = Math.floor(memoryBytes / 10);
    this.#maxBuffered = Math.min(memoryBytes / 16, 80 * BYTES.mb);
  }

  /** A request that is alone is let in whatever its size, or it could never succeed. */
  admit(bytes: number): Disposable {
    if (this.#inFlight > 0 && this.#inFlight + bytes > this.#maxInFlight) {
      const figures = `primary_bytes=${this.#inFlight}, primary_operation_bytes=${bytes}, max_primary_bytes=${this.#maxInFlight}`;
      throw new SherdError('es_rejected_execution_exception', `rejected execution of primary operation [${figures}]`);
    }
    this.#inFlight += bytes;
    return {
      [Symbol.dispose]: () => {
        this.#inFlight -= bytes;
      },
    };
  }

  /** Records the size of an owner's open buffer. Over the budget, the node's largest is spilled. */
  report(owner: BufferOwner, bytes: number): void {
    this.#buffered += bytes - (this.#buffers.get(owner) ?? 0);
    if (bytes === 0) this.#buffers.delete(owner);
    else this.#buffers.set(owner, bytes);
    if (bytes === 0 || this.#buffered <= this.#maxBuffered) return;
    const [largest] = [...this.#buffers].reduce((a, b) => (b[1] > a[1] ? b : a));
    largest.spill();
  }
}
