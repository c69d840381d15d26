import { scoreScript } from '../script/search-scripts.ts';
import type { Ranking } from './collect/collector.ts';
import { type Explanation, explained, unmatched } from './explanation.ts';
import type { Plan } from './plan.ts';
import { modelOf } from './relevance/packed-model.ts';
import type { Rescorer } from './request.ts';
import { MISS } from './scorers/batch.ts';
import { scoreReader } from './scorers/scorer.ts';
import type { SearchSegment } from './search-segment.ts';
import type { Searcher } from './searcher.ts';
import type { ShardSearch } from './shard-search.ts';
import { SegmentDocument } from './values/segment-document.ts';

export const DEFAULT_RESCORE_WINDOW = 10;

const COMBINATIONS = {
  total: { name: 'sum', combine: (first: number, second: number) => first + second },
  multiply: { name: 'product', combine: (first: number, second: number) => first * second },
  avg: { name: 'avg', combine: (first: number, second: number) => Math.fround(first + second) / 2 },
  max: { name: 'max', combine: Math.max },
  min: { name: 'min', combine: Math.min },
};

/** Explains what one rescorer did to a hit, given the explanation of its score before. */
export type Rescoring = (doc: number, before: Explanation) => Explanation;

interface Pass {
  /** For the documents of the window, which ascend. */
  open(segment: SearchSegment): (doc: number, score: number) => number;
  /** For the hits beyond the window. */
  beyond(score: number): number;
  explain(segment: SearchSegment, doc: number, before: Explanation, inWindow: boolean): Explanation;
}

/** Applies each rescorer to the best hits that the one before it left, and keeps `wanted` hits. */
export function rescore(search: ShardSearch, ranking: Ranking, wanted: number, rescorings?: Rescoring[]): Ranking {
  const { searcher, request } = search;
  const hits = ranking.docs.map((doc, rank) => ({ doc, score: ranking.scores[rank], rank }));
  request.rescore?.forEach((rescorer, index) => {
    const pass =
      rescorer.kind === 'query'
        ? queryPass(rescorer, search.rescorePlans[index], searcher)
        : rescorer.kind === 'script'
          ? scriptPass(rescorer, searcher)
          : modelPass(rescorer, searcher);
    const window = hits.slice(0, rescorer.windowSize ?? DEFAULT_RESCORE_WINDOW).sort((a, b) => a.doc - b.doc);
    for (const hit of hits.slice(window.length)) hit.score = pass.beyond(hit.score);
    for (const [segment, own] of Map.groupBy(window, (hit) => searcher.segmentOf(hit.doc))) {
      const scoreOf = pass.open(segment);
      for (const hit of own) {
        searcher.guard.poll();
        hit.score = Math.fround(scoreOf(hit.doc - segment.base, hit.score));
      }
    }
    hits.sort((a, b) => b.score - a.score || a.doc - b.doc);
    rescorings?.push((doc, before) => {
      const segment = searcher.segmentOf(doc);
      return pass.explain(
        segment,
        doc - segment.base,
        before,
        window.some((hit) => hit.doc === doc),
      );
    });
  });
  const kept = hits.slice(0, wanted);
  const { sortValues, collapseKeys } = ranking;
  return {
    docs: kept.map((hit) => hit.doc),
    scores: kept.map((hit) => hit.score),
    sortValues: sortValues && kept.map((hit) => sortValues[hit.rank].with(0, hit.score)),
    collapseKeys: collapseKeys && kept.map((hit) => collapseKeys[hit.rank]),
    maxScore: kept[0]?.score ?? Number.NaN,
  };
}

function queryPass(rescorer: Rescorer & { kind: 'query' }, plan: Plan, searcher: Searcher): Pass {
  const weight = searcher.weigh(plan, true);
  const { name, combine } = COMBINATIONS[rescorer.scoreMode];
  const primary = (score: number): number => Math.fround(score * Math.fround(rescorer.queryWeight));
  const secondary = (score: number): number => Math.fround(score * Math.fround(rescorer.rescoreWeight));
  return {
    open(segment) {
      const scoreOf = scoreReader(weight.scorer(segment));
      return (doc, score) => {
        const second = scoreOf(doc);
        return second === MISS ? primary(score) : combine(primary(score), secondary(second));
      };
    },
    beyond: primary,
    explain(segment, doc, before, inWindow) {
      const primaryWeight = explained(rescorer.queryWeight, 'primaryWeight');
      const first = explained(primary(before.value), 'product of:', [before, primaryWeight]);
      const match = inWindow ? weight.explain(segment, doc) : undefined;
      if (!match?.matched) return first;
      const secondaryWeight = explained(rescorer.rescoreWeight, 'secondaryWeight');
      const second = explained(secondary(match.value), 'product of:', [match, secondaryWeight]);
      return explained(Math.fround(combine(first.value, second.value)), `${name} of:`, [first, second]);
    },
  };
}

function scriptPass({ script }: Rescorer & { kind: 'script' }, searcher: Searcher): Pass {
  const open = (segment: SearchSegment): ((doc: number, score: number) => number) => {
    const document = new SegmentDocument(searcher, segment);
    const run = scoreScript(script, document);
    return (doc, score) => {
      document.doc = doc;
      return run(score);
    };
  };
  return {
    open,
    beyond: (score) => score,
    explain: (segment, doc, before, inWindow) =>
      inWindow
        ? explained(Math.fround(open(segment)(doc, before.value)), 'rescored by script, from:', [before])
        : before,
  };
}

function modelPass({ modelId, features, definition }: Rescorer & { kind: 'model' }, searcher: Searcher): Pass {
  const names = features.map(({ name }) => name);
  const model = modelOf(definition, names);
  const weights = features.map(({ query }) => searcher.weigh(searcher.compile(query), true));
  const values = new Float64Array(features.length);
  const open = (segment: SearchSegment): ((doc: number) => number) => {
    const readers = weights.map((weight) => scoreReader(weight.scorer(segment)));
    return (doc) => {
      readers.forEach((scoreOf, place) => {
        const score = scoreOf(doc);
        values[place] = score === MISS ? Number.NaN : Math.fround(score);
      });
      return model(values);
    };
  };
  return {
    open,
    // A model's scores compare with no others. Its window holds the whole page, so these hits are never shown.
    beyond: () => Number.NEGATIVE_INFINITY,
    explain(segment, doc) {
      const score = Math.fround(open(segment)(doc));
      const details = names.map((name, place) =>
        Number.isNaN(values[place])
          ? unmatched(`feature [${name}] is missing`)
          : explained(values[place], `feature value for [${name}]`),
      );
      return explained(score, `rescored by the model [${modelId}], from:`, details);
    },
  };
}
