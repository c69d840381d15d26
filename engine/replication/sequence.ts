/** Runs asynchronous steps one after another, whether or not the earlier ones succeed. */
export class Sequence {
  #last: Promise<unknown> = Promise.resolve();

  run<T>(step: () => T | Promise<T>): Promise<T> {
    const result = this.#last.then(step);
    this.#last = result.catch(() => {});
    return result;
  }
}
