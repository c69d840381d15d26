/** The URL-safe alphabet in byte order, so that ids sort as their numbers do. */
const DIGITS = '-0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ_abcdefghijklmnopqrstuvwxyz';

/**
 * Ids for the documents of one request: `time (7) | random (9) | counter (4)`. Neighbours share a long prefix and come
 * in order, which makes them cheap to sort and small in the term dictionary.
 */
export function idSequence(now: number, random: string): () => string {
  const prefix = digits(now, 7) + random.slice(0, 9);
  let count = 0;
  return () => prefix + digits(count++, 4);
}

function digits(value: number, length: number): string {
  let text = '';
  for (let rest = value; text.length < length; rest = Math.floor(rest / 64)) text = DIGITS[rest % 64] + text;
  return text;
}
