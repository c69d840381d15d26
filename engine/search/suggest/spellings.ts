import type { Analyzer } from '../../analysis/analyzer.ts';
import { illegalArgument } from '../../base/errors.ts';
import type { FieldType } from '../../mapping/field-type.ts';
import { FuzzyMatcher } from '../query/matchers/fuzzy-matcher.ts';
import type { QueryContext } from '../query-context.ts';
import { ORDERS } from './option-order.ts';
import { SIMILARITIES } from './string-distances.ts';
import type { SpellingRules, SuggestEntry, TermSuggester } from './suggester.ts';

export interface Spelling {
  readonly text: string;
  readonly score: number;
  /** In how many documents it is. */
  readonly freq: number;
}

/** No real word is longer, and comparing two takes the square of their length. */
const MAX_WORD_LENGTH = 255;

export function suggestTerms(suggester: TermSuggester, context: QueryContext): SuggestEntry[] {
  const { field, analyzer } = wordField(suggester.field, suggester.analyzer, context);
  return analyzer.tokens(suggester.text).map(({ term, start, end }) => ({
    text: term,
    offset: start,
    length: end - start,
    options: spellingsOf(term, field.name, suggester.shardSize, suggester.rules, context),
  }));
}

/** A field whose terms are words, and what makes words of a text for it. */
export function wordField(
  name: string,
  analyzer: string | undefined,
  { mapping }: QueryContext,
): { field: FieldType; analyzer: Analyzer } {
  const field = mapping.field(name);
  if (!field) throw illegalArgument(`no mapping found for field [${name}]`);
  if (!field.analyzers || field.indexOptions === undefined) {
    throw illegalArgument(`Field [${name}] of type [${field.type}] has no indexed words to suggest`);
  }
  return { field, analyzer: analyzer === undefined ? field.analyzers.search : mapping.analyzers.require(analyzer) };
}

export function documentCount({ segments }: QueryContext): number {
  return segments.reduce((sum, { docCount }) => sum + docCount, 0);
}

/** The shard's best other spellings of a word. Those that are two edits away are sought only if one edit gives few. */
export function spellingsOf(
  word: string,
  field: string,
  count: number,
  rules: SpellingRules,
  context: QueryContext,
): Spelling[] {
  const { mode, maxTermFreq, minDocFreq } = rules;
  context.guard.spend(64);
  if (word.length > MAX_WORD_LENGTH || [...word].length < rules.minWordLength) return [];
  const docFreq = context.docFreq(field, Buffer.from(word));
  const shareOfDocuments = (share: number): number => Math.fround(Math.fround(share) * documentCount(context));
  if (mode === 'missing' && docFreq > 0) return [];
  if (docFreq > (maxTermFreq >= 1 ? maxTermFreq : Math.ceil(shareOfDocuments(maxTermFreq)))) return [];
  const tooRare = Math.max(
    mode === 'popular' ? docFreq : 0,
    minDocFreq >= 1 ? minDocFreq : Math.trunc(shareOfDocuments(minDocFreq)) - 1,
  );

  const inspections = count * rules.maxInspections;
  const found = new Map<string, Spelling>();
  for (let maxEdits = 1; maxEdits <= rules.maxEdits && found.size < inspections; maxEdits++) {
    const prefixLength = Math.max(rules.prefixLength, maxEdits - 1);
    const matcher = new FuzzyMatcher(word, { maxEdits, prefixLength, transpositions: true });
    const near: { spelling: Spelling; closeness: number }[] = [];
    context.expandTerms(field, matcher, (term, freq) => {
      const [text, closeness] = [Buffer.from(term).toString(), matcher.similarity(term)];
      const score = rules.distance === 'internal' ? closeness : SIMILARITIES[rules.distance](word, text);
      if (text !== word && freq > tooRare && score >= rules.accuracy)
        near.push({ spelling: { text, score, freq }, closeness });
      return true;
    });
    for (const { spelling } of near.sort((a, b) => b.closeness - a.closeness).slice(0, inspections))
      found.set(spelling.text, spelling);
  }
  return [...found.values()].sort(ORDERS[rules.sort]).slice(0, count);
}
