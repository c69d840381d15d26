import type { Searcher } from '../../searcher.ts';
import { Sentences } from '../boundaries/sentences.ts';
import type { HighlighterType } from '../highlighter.ts';
import type { Match } from '../matches.ts';
import { byScore, bySource, firstOf, type Passage, wholeValue } from '../passages.ts';
import { boundariesOf, scanPassages } from '../scan.ts';
import type { Occurrences } from '../sources/token-source.ts';
import { segmentsWithMatches } from './unified.ts';

/** What each repeat of a term in a passage multiplies its weight by: another term is worth more than a repeat. */
const REPEAT_FACTOR = 1.1;

export const experimental: HighlighterType = (options, _, searcher) => {
  const { fragmenter = 'scan', order } = options;
  const { topScoring, defaultSimilarity, boostBefore = [] } = options.experimental ?? {};
  const rarityOf = defaultSimilarity ? rarities(searcher) : () => 1;
  const weigh = (match: Match): number =>
    match.clause.boost * rarityOf(match) * (boostBefore.find(({ position }) => match.position < position)?.factor ?? 1);
  const isRanked = order === 'score' || topScoring;
  return {
    style: { trims: fragmenter === 'sentence', rotatesTags: true, joinsPhrases: false },
    matchLimit: options.phraseLimit,
    cut(value) {
      if (fragmenter === 'scan') return scanPassages(value, options);
      return fragmenter === 'none' ? wholeValue(value) : segmentsWithMatches(value, new Sentences(value.text));
    },
    scorer: () => (passage) => (isRanked ? scoreOf(passage, weigh) : 0),
    choose(passages, count) {
      const best = firstOf(passages, count, byScore);
      return order === 'score' ? best : best.sort(bySource);
    },
    excerptLength({ text }, size) {
      if (fragmenter === 'scan') return boundariesOf(text, options).after(size);
      return fragmenter === 'none' ? text.length : new Sentences(text).after(size - 1);
    },
  };
};

/** The classic inverse document frequency of a match's term in the shard. */
function rarities({ statistics }: Searcher): (match: Match) => number {
  const byOccurrences = new WeakMap<Occurrences, number>();
  const byTerm = new Map<string, number>();
  return ({ field, occurrences }) =>
    byOccurrences.getOrInsertComputed(occurrences, ({ term }) =>
      byTerm.getOrInsertComputed(`${term.join()} ${field}`, () => {
        const found = statistics.lookup({ field, term });
        const docFreq = statistics.scoredDocFreq(found, found.docFreq);
        return 1 + Math.log((statistics.field(field).docCount + 1) / (docFreq + 1));
      }),
    );
}

/** Each word of the query adds the mean weight of its matches, and a little for each repeat. */
function scoreOf({ value, from, to }: Passage, weigh: (match: Match) => number): number {
  let score = 0;
  for (const matches of Map.groupBy(value.matches.slice(from, to), ({ family }) => family).values()) {
    const sum = matches.reduce((total, match) => total + weigh(match), 0);
    score += sum * Math.min(1, REPEAT_FACTOR ** (matches.length - 1) / matches.length);
  }
  return score;
}
