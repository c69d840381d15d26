import { isDeepStrictEqual } from 'node:util';
import type { Engine, Request } from './engine.ts';
import type { Query } from './queries.ts';
import { search } from './searches.ts';

/** The mapping of a text field, by where a highlighter finds its offsets. */
export const OFFSET_SOURCES = {
  analysis: { type: 'text' },
  postings: { type: 'text', index_options: 'offsets' },
  vectors: { type: 'text', term_vector: 'with_positions_offsets' },
};

export interface FragmentDifference {
  readonly request: Request;
  readonly id: string;
  readonly ours: unknown;
  readonly theirs: unknown;
}

interface HighlightedReply {
  readonly hits: { readonly hits: readonly { readonly _id: string; readonly highlight?: unknown }[] };
}

/** A page of results as a search box shows it: fragments, and not the whole text. */
export function highlightedTopTen(index: string, { text }: Query, options: object = {}, field = 'text'): Request {
  return search(index, {
    query: { query_string: { query: text, default_field: field } },
    _source: false,
    highlight: { ...options, fields: { [field]: {} } },
  });
}

/** Compares the fragments of the hits that both engines return: those that tie for the last place may be different ones. */
export async function compareFragments(sherd: Engine, peer: Engine, requests: readonly Request[]) {
  const differences: FragmentDifference[] = [];
  let compared = 0;
  for (const request of requests) {
    const [ours, theirs] = await Promise.all(
      [sherd, peer].map(async (engine) => {
        const reply: HighlightedReply = JSON.parse(String(await engine.send(request)));
        return new Map(reply.hits.hits.map(({ _id, highlight }) => [_id, highlight]));
      }),
    );
    for (const id of ours.keys().filter((each) => theirs.has(each))) {
      const pair = { ours: ours.get(id), theirs: theirs.get(id) };
      compared++;
      if (!isDeepStrictEqual(pair.ours, pair.theirs)) differences.push({ request, id, ...pair });
    }
  }
  return { compared, differences };
}

/** Up to `count`, evenly spaced, so that each class has its share. */
export function sampleOf(queries: readonly Query[], count: number): Query[] {
  const size = Math.min(count, queries.length);
  return Array.from({ length: size }, (_, place) => queries[Math.floor((place * queries.length) / size)]);
}
