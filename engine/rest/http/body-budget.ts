import { SherdError } from '../../base/errors.ts';

/** A body up to this size is always let in, so that a node can be searched and run while it refuses bulks. */
const SMALL_BYTES = 64 * 1024;

/** One request's part of the budget. */
export interface BodyShare {
  /** Throws 429 if there is no room for a body of this size. */
  growTo(bytes: number): void;
  release(): void;
}

/** Bounds the bodies of the requests under way. One that is alone is let in whatever its size, or it never would be. */
export class BodyBudget {
  readonly #maxBytes: number;
  #heldBytes = 0;

  constructor(maxBytes: number) {
    this.#maxBytes = Math.floor(maxBytes);
  }

  share(): BodyShare {
    let own = 0;
    return {
      growTo: (bytes) => {
        if (bytes <= SMALL_BYTES || bytes <= own) return;
        const others = this.#heldBytes - own;
        if (others > 0 && others + bytes > this.#maxBytes) {
          const figures = `coordinating_bytes=${others}, coordinating_operation_bytes=${bytes}, max_coordinating_bytes=${this.#maxBytes}`;
          const reason = `rejected execution of coordinating operation [${figures}]`;
          throw new SherdError('es_rejected_execution_exception', reason);
        }
        this.#heldBytes = others + bytes;
        own = bytes;
      },
      release: () => {
        this.#heldBytes -= own;
        own = 0;
      },
    };
  }
}
