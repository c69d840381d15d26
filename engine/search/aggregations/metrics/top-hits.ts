import { illegalArgument } from '../../../base/errors.ts';
import { RawJson } from '../../../base/json.ts';
import { HitHeap } from '../../collect/hit-heap.ts';
import { hitRenderer } from '../../fetch/fetch-hits.ts';
import { BY_SCORE, compareSortValues } from '../../hit-order.ts';
import { checkInnerHits } from '../../limits.ts';
import { readHitsRequest } from '../../parse/hits-request.ts';
import { hitsJson } from '../../reduce.ts';
import type { HitsRequest, SortValue } from '../../request.ts';
import type { SearchSegment } from '../../search-segment.ts';
import { type SortKey, sortKeysOf } from '../../sort/sort-keys.ts';
import type { Aggregation, AggregationType, Aggregator, Layout } from '../aggregation.ts';
import type { AggregationScope } from '../aggregation-scope.ts';
import { OBJECT_BYTES } from '../collect/memory-budget.ts';
import type { Rows } from '../collect/rows.ts';

interface TopHits {
  readonly total: number;
  /** Best first, and already fetched. */
  readonly hits: readonly { readonly text: string; readonly score: number; readonly values: readonly SortValue[] }[];
}

interface HitsLayout extends Layout {
  readonly totalAsInteger?: boolean;
}

export const topHits: AggregationType<HitsRequest, TopHits, HitsLayout> = {
  isMetric: true,

  parse(reader, { name }) {
    const request = readHitsRequest(reader, 3);
    if (request.size === 0) throw illegalArgument(`[size] must be greater than 0. Found [0] in [${name}]`);
    return request;
  },

  open: (aggregation, scope) => new TopHitsAggregator(aggregation, scope),

  reduce({ type, options: { from, size, sort = BY_SCORE } }, partials, layout) {
    const ranked = partials.flatMap(({ hits }) => hits).sort((a, b) => compareSortValues(sort, a.values, b.values));
    const outcome = {
      total: { value: partials.reduce((sum, { total }) => sum + total, 0), relation: 'eq' as const },
      maxScore: ranked.reduce((max, { score }) => Math.max(max, score), ranked[0]?.score ?? Number.NaN),
      hits: ranked.slice(from, from + size).map(({ text }) => text),
    };
    return { kind: type, members: { hits: new RawJson(hitsJson(outcome, layout)) } };
  },
};

class TopHitsAggregator implements Aggregator<TopHits, HitsLayout> {
  readonly layout: HitsLayout;
  readonly #request: HitsRequest;
  readonly #scope: AggregationScope;
  readonly #keys: readonly SortKey[];
  readonly #scored: boolean;
  readonly #best: ({ readonly heap: HitHeap; total: number } | undefined)[] = [];
  #readers: ReturnType<SortKey['open']>[] = [];
  #segment: SearchSegment | undefined;
  #lastDoc = 0;

  constructor({ name, options }: Aggregation<HitsRequest>, scope: AggregationScope) {
    checkInnerHits(options, name, scope.searcher.settings);
    this.layout = { shapes: [], totalAsInteger: scope.run.search.request.totalAsInteger };
    this.#request = options;
    this.#scope = scope;
    this.#keys = sortKeysOf(options.sort ?? BY_SCORE, scope.searcher, scope.nestedPath);
    this.#scored = options.trackScores === true || this.#keys.some((key) => key.needsScores);
    if (this.#scored) scope.run.needsScores = true;
  }

  collect({ segment, size, docs, buckets, scores }: Rows): void {
    const { from, size: wanted, sort = BY_SCORE } = this.#request;
    for (let at = 0; at < size; at++) {
      const score = this.#scored ? scores[at] : Number.NaN;
      const hit = {
        doc: segment.base + docs[at],
        score,
        values: this.#sortValues(segment, docs[at], score),
        group: undefined,
        slot: 0,
      };
      const best = this.#best[buckets[at]] ?? { heap: new HitHeap(sort), total: 0 };
      this.#best[buckets[at]] = best;
      if (best.total++ < from + wanted) {
        this.#scope.memory.spend(3 * OBJECT_BYTES);
        best.heap.push(hit);
      } else if (best.heap.compare(hit.values, hit.doc, best.heap.worst) < 0) {
        best.heap.replace(best.heap.worst, hit);
      }
    }
    this.#scope.searcher.guard.spend(8 * size);
  }

  partials(owners: readonly number[]): TopHits[] {
    const { searcher, nestedPath, memory, run } = this.#scope;
    const { query, postFilter, rescorePlans } = run.search;
    const render = hitRenderer({
      searcher,
      request: this.#request.fetch,
      scope: nestedPath,
      sortKeys: this.#request.sort && this.#keys,
      query: () => query,
      annotatedPlans: () =>
        nestedPath === undefined ? [query, ...(postFilter ? [postFilter] : []), ...rescorePlans] : [],
      inheritedPlans: (path) => [...(nestedPath === undefined ? [] : [query]), ...run.search.sidePlansAt(path)],
      explain: ({ segment, doc }) => searcher.weigh(run.search.plan, true).explain(segment, segment.reader.rootOf(doc)),
      totalAsInteger: this.layout.totalAsInteger,
    });
    return owners.map((owner) => {
      const hits = (this.#best[owner]?.heap.bestFirst() ?? []).map(({ doc, score, values }) => {
        const [text] = render({ docs: [doc], scores: [score], sortValues: [values] });
        memory.spend(text.length);
        return { text, score, values };
      });
      return { total: this.#best[owner]?.total ?? 0, hits };
    });
  }

  /** A sort key reads forwards only, so it is opened afresh where the rows go back. */
  #sortValues(segment: SearchSegment, doc: number, score: number): SortValue[] {
    if (segment !== this.#segment || doc < this.#lastDoc) this.#readers = this.#keys.map((key) => key.open(segment));
    this.#segment = segment;
    this.#lastDoc = doc;
    return this.#readers.map((read) => read(doc, score));
  }
}
