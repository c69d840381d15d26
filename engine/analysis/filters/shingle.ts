import { illegalArgument } from '../../base/errors.ts';
import type { ObjectReader } from '../../base/object-reader.ts';
import type { Settings } from '../../base/setting.ts';
import type { AnalysisRun } from '../analysis-run.ts';
import type { TokenFilter } from '../components.ts';
import { maxShingleDiff } from '../settings.ts';
import type { Token } from '../token.ts';
import { incrementAt, TokenList } from '../token-list.ts';

const FILLER = 'filler';

/** Runs of neighbouring words as single tokens. */
export function shingleFilter(options: ObjectReader, settings: Settings): TokenFilter {
  const [min, max] = [options.integer('min_shingle_size') ?? 2, options.integer('max_shingle_size') ?? 2];
  const unigrams = options.boolean('output_unigrams') ?? true;
  const unigramsIfAlone = options.boolean('output_unigrams_if_no_shingles') ?? false;
  const separator = options.string('token_separator') ?? ' ';
  const filler = options.string('filler_token') ?? '_';
  if (min < 2 || min > max) throw options.error('[min_shingle_size] must be from 2 to [max_shingle_size]');
  const [spread, allowed] = [max - min + Number(unigrams), maxShingleDiff.get(settings)];
  if (spread > allowed) {
    throw illegalArgument(
      `In Shingle TokenFilter the difference between max_shingle_size and min_shingle_size (and +1 if outputting unigrams) must be less than or equal to: [${allowed}] but was [${spread}]. This limit can be set by changing the [${maxShingleDiff.key}] index level setting.`,
    );
  }
  const smallest = unigrams ? 1 : min;
  return {
    inSynonymRules: 'refused',
    shingles: { max, unigrams },
    filter(tokens, run) {
      const words = withFillers(tokens, filler, max - 1, run);
      if (unigramsIfAlone && words.length < min) return [...tokens];
      const output = new TokenList(run);
      for (const [first, word] of words.entries()) {
        const position = output.position + 1;
        if (unigrams && word.type !== FILLER) output.add({ ...word, position, positionLength: 1 });
        for (let size = min; size <= max && first + size <= words.length; size++) {
          run.spend(size);
          const parts = words.slice(first, first + size);
          if (parts.every(({ type }) => type === FILLER)) continue;
          const term = parts.map((part) => part.term).join(separator);
          const [{ start }, { end }] = [word, parts[size - 1]];
          output.add({
            term,
            type: 'shingle',
            position,
            positionLength: size - smallest + 1,
            overlay: true,
            start,
            end,
          });
        }
      }
      return output.tokens;
    },
  };
}

/** A filler stands in each hole, up to `most` in a row. */
function withFillers(tokens: readonly Token[], term: string, most: number, run: AnalysisRun): Token[] {
  const words: Token[] = [];
  const fill = (holes: number, at: number): void => {
    const filler = { term, type: FILLER, position: 0, start: at, end: at };
    for (let count = Math.min(holes, most); count > 0; count--) words.push(filler);
  };
  for (const [index, token] of tokens.entries()) {
    fill(incrementAt(tokens, index) - 1, token.start);
    words.push(token);
  }
  fill(run.trailingHoles, run.textLength);
  return words;
}
