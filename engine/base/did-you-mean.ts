const LEAST_SIMILARITY = 0.5;

/** The end of an error about an unknown name: ` did you mean [size]?`, or nothing if no known name is close. */
export function didYouMean(unknown: string, known: Iterable<string>): string {
  const close = [...new Set(known)]
    .filter((name) => unknown.length < 2 * name.length)
    .map((name) => ({ name, similarity: 1 - editDistance(unknown, name) / Math.max(unknown.length, name.length) }))
    .filter(({ similarity }) => similarity > LEAST_SIMILARITY)
    .sort((a, b) => b.similarity - a.similarity)
    .map(({ name }) => name);
  if (close.length === 0) return '';
  return ` did you mean ${close.length > 1 ? 'any of ' : ''}[${close.join(', ')}]?`;
}

function editDistance(from: string, to: string): number {
  let row = Array.from({ length: to.length + 1 }, (_, index) => index);
  for (let i = 0; i < from.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < to.length; j++) {
      next.push(Math.min(next[j] + 1, row[j + 1] + 1, row[j] + (from[i] === to[j] ? 0 : 1)));
    }
    row = next;
  }
  return row[to.length];
}
