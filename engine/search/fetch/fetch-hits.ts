import { quoted, stringifyJson } from '../../base/json.ts';
import { type Explanation, explanationJson } from '../explanation.ts';
import { highlightStep } from '../highlight/highlight-step.ts';
import { runQuery } from '../query-phase.ts';
import type { Rescoring } from '../rescore.ts';
import type { RankedDocs } from '../result.ts';
import type { ShardSearch } from '../shard-search.ts';
import type { ShardView } from '../shard-view.ts';
import type { FetchContext, FetchStep, HitWriter } from './fetch-step.ts';
import { fieldsStep } from './fields.ts';
import { Hit } from './hit.ts';
import { innerHitsStep } from './inner-hits.ts';
import { matchedQueriesStep } from './matched-queries.ts';
import { identityStep, versionStep } from './metadata.ts';
import { sourceStep } from './source.ts';

const sortStep: FetchStep = ({ sortKeys }) =>
  sortKeys && ((hit) => `,"sort":${stringifyJson(sortKeys.map((key, at) => key.display(hit.sortValues[at])))}`);

const explainStep: FetchStep = (context) =>
  context.request.explain
    ? (hit) => `,"_explanation":${stringifyJson(explanationJson(context.explain(hit)))}`
    : undefined;

/** In the order of a hit's members. Inner hits stay last: see `expandGroups`. */
const FETCH_STEPS: readonly FetchStep[] = [
  identityStep,
  versionStep,
  sourceStep,
  fieldsStep,
  highlightStep,
  sortStep,
  matchedQueriesStep,
  explainStep,
  (context) => innerHitsStep(context, hitRenderer),
];

/** Turns ranked documents into the JSON text of their hits. */
export type HitRenderer = (ranked: RankedDocs) => string[];

export function hitRenderer(context: FetchContext): HitRenderer {
  const { searcher, scope } = context;
  const writers: HitWriter[] = [];
  for (const step of FETCH_STEPS) {
    const writer = step(context);
    if (writer) writers.push(writer);
  }
  const index = `"_index":${quoted(searcher.indexLabel)}`;
  const head = context.request.explain ? `{${placeMembers(searcher.shard)},${index}` : `{${index}`;
  return ({ docs, scores, sortValues }) =>
    docs.map((doc, rank) => {
      searcher.guard.poll();
      const segment = searcher.segmentOf(doc);
      const hit = new Hit(searcher.mapping, segment, doc - segment.base, scope, scores[rank], sortValues?.[rank]);
      let text = head;
      for (const write of writers) text += write(hit);
      return `${text}}`;
    });
}

function placeMembers({ index, shard, nodeId }: ShardView): string {
  return `"_shard":${quoted(`[${index}][${shard}]`)},"_node":${quoted(nodeId)}`;
}

/** The milliseconds that a search has for fetching what it has found, even if its time is up. */
const FETCHING_GRACE = 50;

/** If time runs out, gives only the first hits. It counts from `start`, which by default is that of the phase. */
export function fetchHits(search: ShardSearch, ranked: RankedDocs, start?: number): string[] {
  const { docs, scores, sortValues, timeLeft } = ranked;
  if (timeLeft === undefined) return rendererOf(search)(ranked);
  const { guard } = search.searcher;
  const hits: string[] = [];
  guard.limitTo(Math.max(timeLeft, FETCHING_GRACE), start);
  guard.whileTimeLasts(() => {
    const render = rendererOf(search);
    for (const [rank, doc] of docs.entries()) {
      hits.push(...render({ docs: [doc], scores: [scores[rank]], sortValues: sortValues && [sortValues[rank]] }));
    }
  });
  return hits;
}

function rendererOf(search: ShardSearch): HitRenderer {
  const { searcher, request } = search;
  let explain: ((hit: Hit) => Explanation) | undefined;
  return hitRenderer({
    searcher,
    request: request.fetch,
    scope: undefined,
    sortKeys: search.sortKeys,
    query: () => search.query,
    annotatedPlans: () => [search.query, ...(search.postFilter ? [search.postFilter] : []), ...search.rescorePlans],
    inheritedPlans: (path) => search.sidePlansAt(path),
    explain(hit) {
      explain ??= explainer(search);
      return explain(hit);
    },
    collapseField: request.collapse?.field,
    awaitsGroups: Boolean(request.collapse?.innerHits.length),
    totalAsInteger: request.totalAsInteger,
  });
}

/** Which hits were in a rescorer's window is known only to the query phase, so that runs again. */
function explainer(search: ShardSearch): (hit: Hit) => Explanation {
  const weight = search.searcher.weigh(search.plan, true);
  const rescorings: Rescoring[] = [];
  if (search.request.rescore) runQuery(search, rescorings);
  return ({ segment, doc }) =>
    rescorings.reduce((before, rescoring) => rescoring(segment.base + doc, before), weight.explain(segment, doc));
}
