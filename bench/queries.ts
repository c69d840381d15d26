import { readLines } from './corpora/corpus.ts';
import type { Engine } from './engine.ts';
import { pick, seededFractions } from './random.ts';

const DRAWN_PER_CLASS = 240;
const SAMPLE_SIZE = 2000;

/** The classes that are timed, by the first tag of a query in a file. */
const CLASS_OF_TAG = new Map([
  ['term', 'term'],
  ['intersection', 'AND'],
  ['union', 'OR'],
  ['phrase', 'phrase'],
]);

export interface Query {
  /** In `query_string` syntax, for the field `text`. */
  readonly text: string;
  /** Undefined for one that is only verified. */
  readonly queryClass: string | undefined;
}

interface Sample {
  readonly docs: readonly { readonly _source?: { readonly text?: unknown } }[];
}

/** Lines of `{"query": "+a +b", "tags": ["intersection"]}`. The words of its queries also make a class of terms. */
export async function readQueries(path: string): Promise<Query[]> {
  const queries: Query[] = [];
  for await (const line of readLines(path)) {
    const { query, tags }: { query?: unknown; tags?: string[] } = JSON.parse(line);
    if (typeof query !== 'string') throw new Error(`a line of [${path}] has no "query": ${line}`);
    queries.push({ text: query, queryClass: CLASS_OF_TAG.get(tags?.[0] ?? '') });
  }
  const words = new Set(queries.filter(({ queryClass }) => queryClass === 'AND').flatMap(({ text }) => wordsOf(text)));
  for (const { text } of queries) words.delete(text);
  return [...[...words].map((text) => ({ text, queryClass: 'term' })), ...queries];
}

/** Words as often as the documents use them, common ones included, so every query has a match. */
export async function drawQueries(engine: Engine, index: string): Promise<Query[]> {
  const random = seededFractions(3);
  const { count } = await engine.json<{ count: number }>('GET', `/${index}/_count`);
  const ids = new Set(Array.from({ length: SAMPLE_SIZE }, () => String(Math.floor(random() * count))));
  const { docs } = await engine.json<Sample>('POST', `/${index}/_mget`, { ids: [...ids] });
  const texts = docs.map(({ _source }) => wordsOf(String(_source?.text ?? '')));
  const usable = texts.filter((words) => words.length >= 3);
  if (usable.length === 0) throw new Error('the documents have no field "text" of three words or more');
  const scattered = (words: string[], count: number) => Array.from({ length: count }, () => pick(words, random()));
  const shapes: Record<string, (words: string[], count: number) => string> = {
    term: (words) => pick(words, random()),
    AND: (words, count) => `+${scattered(words, count).join(' +')}`,
    OR: (words, count) => scattered(words, count).join(' '),
    phrase(words, count) {
      const start = Math.floor(random() * (words.length - count + 1));
      return `"${words.slice(start, start + count).join(' ')}"`;
    },
  };
  return Object.entries(shapes).flatMap(([name, shape]) =>
    Array.from({ length: DRAWN_PER_CLASS }, () => ({
      text: shape(pick(usable, random()), random() < 0.7 ? 2 : 3),
      queryClass: `${name}, from documents`,
    })),
  );
}

export function byClass(queries: readonly Query[]): [string, Query[]][] {
  const classes = Map.groupBy(queries, ({ queryClass }) => queryClass);
  return [...classes].flatMap(([name, members]) => (name === undefined ? [] : [[name, members]]));
}

function wordsOf(text: string): string[] {
  return text.toLowerCase().match(/[\p{L}\p{N}]+(?:['.][\p{L}\p{N}]+)*/gu) ?? [];
}
