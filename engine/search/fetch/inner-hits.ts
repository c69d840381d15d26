import { illegalArgument } from '../../base/errors.ts';
import { nextBit } from '../../segment/bits.ts';
import { collectorFor } from '../collect/collector-for.ts';
import { Tally } from '../collect/matches.ts';
import { rankRange } from '../collect/rank.ts';
import { checkInnerHits } from '../limits.ts';
import { type NestedPlan, walkPlan } from '../plan.ts';
import { hitsJson } from '../reduce.ts';
import type { InnerHitsRequest } from '../request.ts';
import { forEachBatch } from '../scorers/scorer.ts';
import { sortKeysOf } from '../sort/sort-keys.ts';
import { onlyAtPath } from '../weights/nested-weight.ts';
import type { HitRenderer } from './fetch-hits.ts';
import type { FetchContext, HitWriter } from './fetch-step.ts';
import type { Hit } from './hit.ts';

type RendererFor = (context: FetchContext) => HitRenderer;

export function innerHitsStep(context: FetchContext, rendererFor: RendererFor): HitWriter | undefined {
  const sections = new Map<string, (hit: Hit) => string>();
  for (const root of context.searcher.mapping.nestedPaths.length === 0 ? [] : context.annotatedPlans()) {
    walkPlan(root, (plan) => {
      if (plan.kind !== 'nested' || !plan.innerHits) return true;
      const name = plan.innerHits.name ?? plan.path;
      if (sections.has(name)) throw illegalArgument(`[inner_hits] already contains an entry for key [${name}]`);
      sections.set(name, nestedHits(plan, plan.innerHits, context, rendererFor));
      return false;
    });
  }
  if (sections.size === 0 && !context.awaitsGroups) return undefined;
  return (hit) =>
    `,"inner_hits":{${Array.from(sections, ([name, hitsOf]) => `${JSON.stringify(name)}:{"hits":${hitsOf(hit)}}`)}}`;
}

/** Searches the block of one hit at a time. */
function nestedHits(
  { path, plan }: NestedPlan,
  request: InnerHitsRequest,
  outer: FetchContext,
  rendererFor: RendererFor,
): (hit: Hit) => string {
  const { searcher, totalAsInteger } = outer;
  checkInnerHits(request, request.name, searcher.settings);
  if (request.collapse) throw illegalArgument('[collapse] is not supported in the inner hits of a nested query');
  const weight = searcher.weigh(onlyAtPath(plan, path), true, { scope: path });
  const sortKeys = request.sort && sortKeysOf(request.sort, searcher, path);
  const render = rendererFor({
    searcher,
    request: { ...request.fetch, namedQueryScores: outer.request.namedQueryScores },
    scope: path,
    sortKeys,
    query: () => plan,
    annotatedPlans: () => [plan],
    inheritedPlans: outer.inheritedPlans,
    explain: ({ segment, doc }) => searcher.weigh(plan, true, { scope: path }).explain(segment, doc),
    totalAsInteger,
  });
  return ({ segment, doc }) => {
    const range = {
      segment,
      from: doc + 1,
      to: nextBit(segment.docsAt(outer.scope), doc + 1, segment.docCount),
      accepted: undefined,
    };
    const scorer = weight.scorer(segment);
    const collector = collectorFor(searcher, request, sortKeys, request.size && request.from + request.size);
    const tally = new Tally(Number.POSITIVE_INFINITY);
    if (scorer && collector) {
      rankRange(scorer, range, collector, searcher.guard, tally);
    } else if (scorer) {
      forEachBatch(scorer, range.from, range.to, ({ size }) => {
        tally.count += size;
      });
    }
    const { docs = [], scores = [], sortValues, maxScore = Number.NaN } = collector?.finish() ?? {};
    const { from } = request;
    const hits = render({ docs: docs.slice(from), scores: scores.slice(from), sortValues: sortValues?.slice(from) });
    return hitsJson({ total: { value: tally.count, relation: 'eq' }, maxScore, hits }, { totalAsInteger });
  };
}
