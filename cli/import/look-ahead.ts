/** Reads items until `isEnough`, and gives them with a stream that still has them all. */
export async function lookAhead<T>(
  items: AsyncIterable<T>,
  isEnough: (head: readonly T[]) => boolean,
): Promise<{ head: T[]; all: AsyncIterable<T> }> {
  const iterator = items[Symbol.asyncIterator]();
  const head: T[] = [];
  while (!isEnough(head)) {
    const { done, value } = await iterator.next();
    if (done) break;
    head.push(value);
  }
  async function* all(): AsyncGenerator<T> {
    yield* head;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return { head, all: all() };
}

export function holdsAtLeast(length: number): (pieces: readonly { readonly length: number }[]) => boolean {
  return (pieces) => pieces.reduce((sum, piece) => sum + piece.length, 0) >= length;
}
