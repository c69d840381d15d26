/** Runs actions one at a time, in the order in which they were given. One that fails does not stop the next. */
export class Serial {
  #tail: Promise<unknown> = Promise.resolve();

  run<T>(action: () => T | Promise<T>): Promise<T> {
    const result = this.#tail.then(action);
    this.#tail = result.catch(() => {});
    return result;
  }

  /** Takes its place now, but acts on `input` only once that is ready too. */
  runWith<Input, T>(input: Promise<Input>, action: (input: Input) => T | Promise<T>): Promise<T> {
    input.catch(() => {});
    return this.run(() => input.then(action));
  }

  /** Resolves once all that has been given so far has ended. */
  async drained(): Promise<void> {
    await this.#tail;
  }
}
