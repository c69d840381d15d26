import { illegalArgument } from '../../../base/errors.ts';
import type { FieldType } from '../../../mapping/field-type.ts';
import type { HighlighterType } from '../highlighter.ts';
import { byScore, firstOf, type Passage } from '../passages.ts';
import { boundariesOf, scanPassages, unitAt } from '../scan.ts';

const DEFAULT_PHRASE_LIMIT = 256;

export const suitsFvh = ({ termVector }: FieldType): boolean => Boolean(termVector?.positions && termVector.offsets);

export const fvh: HighlighterType = (options, field) => {
  if (!suitsFvh(field)) {
    throw illegalArgument(
      `the field [${field.name}] should be indexed with term vector with position offsets to be used with fast vector highlighter`,
    );
  }
  return {
    style: { trims: false, rotatesTags: true, joinsPhrases: true },
    matchLimit: options.phraseLimit ?? DEFAULT_PHRASE_LIMIT,
    cut: (value) => scanPassages(value, options),
    scorer: () => sumOfBoosts,
    choose: (passages, count) =>
      options.order === 'score' ? firstOf(passages, count, byScore) : passages.slice(0, count),
    excerptLength: ({ text }, size) => boundariesOf(text, options).after(size),
  };
};

function sumOfBoosts({ value: { matches }, from, to }: Passage): number {
  let score = 0;
  for (let at = from; at < to; at = unitAt(matches, at).to) score += matches[at].clause.boost;
  return score;
}
