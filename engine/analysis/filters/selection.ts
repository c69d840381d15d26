import type { ObjectReader } from '../../base/object-reader.ts';
import { selectingFilter, type TokenFilter } from '../components.ts';
import type { Token } from '../token.ts';
import { incrementAt, TokenList } from '../token-list.ts';
import { readWordSet, readWords } from '../word-set.ts';

// Filters that choose among tokens.

export function lengthFilter(options: ObjectReader): TokenFilter {
  const [min, max] = [options.integer('min') ?? 0, options.integer('max') ?? Infinity];
  if (min < 0 || min > max) throw options.error('[min] must be from 0 to [max]');
  return selectingFilter(({ term }) => min <= term.length && term.length <= max);
}

export function keepFilter(options: ObjectReader): TokenFilter {
  const words = readWordSet(options, 'keep_words') ?? options.missing('keep_words');
  return selectingFilter(({ term }) => words.has(term));
}

export function keepTypesFilter(options: ObjectReader): TokenFilter {
  const types = new Set(readWords(options, 'types') ?? options.missing('types'));
  const includes = options.choice('mode', ['include', 'exclude']) !== 'exclude';
  return selectingFilter(({ type }) => types.has(type) === includes);
}

export function limitFilter(options: ObjectReader): TokenFilter {
  const count = options.integer('max_token_count') ?? 1;
  if (count < 1) throw options.error('[max_token_count] must be greater than zero');
  // Earlier steps always run to the end here.
  options.boolean('consume_all_tokens');
  return { filter: (tokens) => tokens.slice(0, count) };
}

/** A token that was there before goes, and leaves no hole. */
export function uniqueFilter(options: ObjectReader): TokenFilter {
  if (options.boolean('only_on_same_position')) return { filter: withoutStackedDuplicates };
  return {
    filter(tokens, run) {
      const seen = new Set<string>();
      const unique = new TokenList(run);
      let keptPosition = -1;
      for (const [index, token] of tokens.entries()) {
        if (seen.has(token.term)) continue;
        seen.add(token.term);
        unique.append(token, token.position === keptPosition ? 0 : Math.max(1, incrementAt(tokens, index)));
        keptPosition = token.position;
      }
      return unique.tokens;
    },
  };
}

export function withoutStackedDuplicates(tokens: readonly Token[]): Token[] {
  const seen = new Set<string>();
  return tokens.filter(({ term }, index) => {
    if (incrementAt(tokens, index) > 0) seen.clear();
    return !seen.has(term) && seen.add(term);
  });
}

/** One token: the distinct terms in order, or none if that would be too long. */
export function fingerprintFilter(options: ObjectReader): TokenFilter {
  const [separator = ' '] = options.string('separator') ?? '';
  const maxLength = options.integer('max_output_size') ?? 255;
  return {
    inSynonymRules: 'refused',
    filter(tokens, run) {
      const term = [...new Set(tokens.map((token) => token.term))].sort().join(separator);
      run.trailingHoles = 0;
      if (tokens.length === 0 || term.length > maxLength) return [];
      return [{ term, type: 'fingerprint', position: 0, start: 0, end: run.textLength }];
    },
  };
}
