import { Conditions } from './conditions.ts';

/** Counts the writes in progress, and can make new ones wait. */
export class WriteGate {
  readonly #conditions: Conditions;
  #holds = 0;
  #inProgress = 0;

  constructor(signal: AbortSignal) {
    this.#conditions = new Conditions(signal);
  }

  async pass<T>(write: () => Promise<T>): Promise<T> {
    while (this.#holds > 0) await this.#conditions.until(() => this.#holds === 0);
    this.#inProgress++;
    try {
      return await write();
    } finally {
      this.#inProgress--;
      this.#conditions.check();
    }
  }

  /** New writes wait until the returned function is called. Calling it again does nothing. */
  hold(): () => void {
    let isHeld = true;
    this.#holds++;
    return () => {
      if (isHeld) this.#holds--;
      isHeld = false;
      this.#conditions.check();
    };
  }

  /** Resolves once no write is in progress, or nothing holds new ones back any more. */
  drained(): Promise<void> {
    return this.#conditions.until(() => this.#inProgress === 0 || this.#holds === 0);
  }
}
