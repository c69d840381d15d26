import type { ObjectReader } from '../../base/object-reader.ts';
import type { AnalysisRun } from '../analysis-run.ts';
import { patternReplaceCharFilter } from '../char-filters/pattern-replace.ts';
import { normalizingFilter, type TokenFilter } from '../components.ts';
import { Pattern } from '../patterns/pattern.ts';
import { TokenList } from '../token-list.ts';
import { readWords, WordSet } from '../word-set.ts';
import { markingFilter } from './stemmers.ts';

const MAX_PATTERNS = 30;

export function patternReplaceFilter(options: ObjectReader): TokenFilter {
  const replacing = patternReplaceCharFilter(options, options.boolean('all'));
  return normalizingFilter((term, run) => replacing.filter(term, run).text);
}

/** What the patterns' groups capture, in the order of the term, at its position and with its offsets. */
export function patternCaptureFilter(options: ObjectReader): TokenFilter {
  const sources = options.strings('patterns') ?? options.missing('patterns');
  if (sources.length > MAX_PATTERNS) throw options.error(`takes up to [${MAX_PATTERNS}] patterns`);
  const patterns = sources.map((source) => new Pattern(source));
  const preserveOriginal = options.boolean('preserve_original') ?? true;
  return {
    filter(tokens, run) {
      const output = new TokenList(run);
      for (const token of tokens) {
        const captures = patterns
          .flatMap((pattern) => capturesOf(pattern, token.term, run))
          .filter(({ term }) => !(preserveOriginal && term === token.term))
          .sort((a, b) => a.start - b.start);
        if (preserveOriginal || captures.length === 0) output.add(token);
        for (const { term } of captures) output.add({ ...token, term });
      }
      return output.tokens;
    },
  };
}

function capturesOf(pattern: Pattern, text: string, run: AnalysisRun): { term: string; start: number }[] {
  const captures = [];
  for (const match = pattern.matcher(text, run); match.find(); ) {
    run.spend(10 * pattern.groupCount);
    for (let group = 1; group <= pattern.groupCount; group++) {
      if (match.end(group) > match.start(group)) captures.push({ term: match.group(group), start: match.start(group) });
    }
  }
  return captures;
}

export function keywordMarkerFilter(options: ObjectReader): TokenFilter {
  const words = readWords(options, 'keywords');
  const keywords = new WordSet(words ?? [], options.boolean('ignore_case'));
  const source = options.string('keywords_pattern');
  if ((words === undefined) === (source === undefined)) {
    throw options.error('requires either [keywords] or [keywords_pattern], and not both');
  }
  if (source === undefined) return markingFilter((term) => keywords.has(term));
  const pattern = new Pattern(source, '', true);
  return markingFilter((term, run) => pattern.matcher(term, run).find());
}
