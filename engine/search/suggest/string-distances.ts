export const STRING_DISTANCES = ['internal', 'damerau_levenshtein', 'levenshtein', 'jaro_winkler', 'ngram'] as const;
export type StringDistance = (typeof STRING_DISTANCES)[number];

const float = Math.fround;

/** How alike two words are, where 1 is equal, in Lucene's 32-bit arithmetic. */
export const SIMILARITIES: Readonly<Record<Exclude<StringDistance, 'internal'>, (a: string, b: string) => number>> = {
  damerau_levenshtein(first, second) {
    const [a, b] = [[...first], [...second]];
    return float(1 - float(editDistance(a, b, true) / Math.min(a.length, b.length)));
  },
  levenshtein: (a, b) => float(1 - float(editDistance(a, b, false) / Math.max(a.length, b.length))),
  jaro_winkler: jaroWinkler,
  ngram: bigramSimilarity,
};

/** The distances from some beginning of one sequence to each beginning of another, and those of the step before. */
export interface DistanceRows<T> {
  readonly row: readonly number[];
  readonly previous?: readonly number[];
  readonly last?: T;
}

export function firstRow<T>(target: ArrayLike<T>): DistanceRows<T> {
  return { row: Array.from({ length: target.length + 1 }, (_, column) => column) };
}

export function nextRow<T>(
  { row, previous, last }: DistanceRows<T>,
  item: T,
  target: ArrayLike<T>,
  swaps: boolean,
): DistanceRows<T> {
  const next = [row[0] + 1];
  for (let at = 0; at < target.length; at++) {
    const swapped =
      swaps && previous && item === target[at - 1] && last === target[at] ? previous[at - 1] + 1 : Infinity;
    next.push(Math.min(row[at] + Number(item !== target[at]), row[at + 1] + 1, next[at] + 1, swapped));
  }
  return { row: next, previous: row, last: item };
}

function editDistance(a: ArrayLike<string>, b: ArrayLike<string>, swaps: boolean): number {
  return Array.from(a).reduce((rows, item) => nextRow(rows, item, b, swaps), firstRow(b)).row[b.length];
}

function jaroWinkler(a: string, b: string): number {
  const [short, long] = a.length > b.length ? [b, a] : [a, b];
  const reach = Math.max(0, Math.floor(long.length / 2) - 1);
  const taken = new Set<number>();
  const matched = short.split('').filter((letter, at) => {
    for (let other = Math.max(0, at - reach); other <= Math.min(long.length - 1, at + reach); other++) {
      if (!taken.has(other) && long[other] === letter) return taken.add(other);
    }
    return false;
  });
  const count = matched.length;
  if (count === 0) return 0;
  const crossed = [...taken].sort((x, y) => x - y).filter((other, at) => long[other] !== matched[at]).length >> 1;
  const jaro = float(
    float(float(float(count / a.length) + float(count / b.length)) + float((count - crossed) / count)) / 3,
  );
  let prefix = 0;
  while (prefix < short.length && a[prefix] === b[prefix]) prefix++;
  if (jaro < float(0.7)) return jaro;
  return float(jaro + float(float(float(Math.min(0.1, 1 / long.length)) * prefix) * float(1 - jaro)));
}

/** Grzegorz Kondrak's distance: an edit distance over bigrams, of which one may match by half. */
function bigramSimilarity(a: string, b: string): number {
  const longest = Math.max(a.length, b.length);
  if (a.length < 2 || b.length < 2) return float(Number(a[0] === b[0]) / longest);
  let row = Array.from({ length: a.length + 1 }, (_, column) => column);
  for (let j = 0; j < b.length; j++) {
    const next = [j + 1];
    for (let i = 0; i < a.length; i++) {
      const cost = i + j === 0 ? Number(a[0] !== b[0]) : (Number(a[i] !== b[j]) + Number(a[i - 1] !== b[j - 1])) / 2;
      next.push(Math.min(next[i] + 1, row[i + 1] + 1, row[i] + cost));
    }
    row = next;
  }
  return float(1 - float(row[a.length] / longest));
}
