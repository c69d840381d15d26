import type { Slot } from '../../../analysis/token-graph.ts';
import { illegalArgument } from '../../../base/errors.ts';
import type { FieldType } from '../../../mapping/field-type.ts';
import { wordPair, wordPairsName } from '../../../mapping/fields/word-pairs.ts';
import { bool, type Plan, type Term } from '../../plan.ts';
import { DEFAULT_MAX_EXPANSIONS, type FuzzyOptions } from '../fuzziness.ts';
import { prefixMatcher } from '../matchers/range-matcher.ts';
import { fuzzyPlan, prefixPlan } from '../pattern-plans.ts';
import type { QueryScope } from '../query-scope.ts';
import { bestTerms, sumOf } from '../rewrite.ts';
import { scoresTerms, termPlan, valuePlan } from '../value-plans.ts';
import { bestOf } from './blended-leaves.ts';
import { leniently } from './leniency.ts';
import type { Leaves } from './token-plans.ts';

export interface LeafOptions {
  readonly lenient?: boolean;
  /** Words are fuzzy if this has a `fuzziness`. Its `maxExpansions` also bounds the prefix that ends a phrase. */
  readonly fuzzy?: FuzzyOptions;
}

export class FieldLeaves implements Leaves {
  readonly #field: FieldType;
  readonly #scope: QueryScope;
  readonly #options: LeafOptions;

  constructor(field: FieldType, scope: QueryScope, options: LeafOptions) {
    this.#field = field;
    this.#scope = scope;
    this.#options = options;
  }

  word(terms: readonly string[]): Plan {
    if (terms.length === 1) return this.#leniently(() => this.#term(terms[0]));
    if (!this.#field.analyzers || !scoresTerms(this.#field)) return sumOf(terms.map((term) => this.word([term])));
    this.#scope.spendClauses(terms.length);
    return { kind: 'synonym', field: this.#field.name, terms: terms.map(encode) };
  }

  prefix(text: string): Plan {
    return this.#leniently(() => prefixPlan(this.#field, text, this.#scope, { rewrite: this.#options.fuzzy?.rewrite }));
  }

  phrase(slots: readonly Slot[], slop: number): Plan {
    return this.#leniently(() => {
      this.#requireText('phrase');
      const phrase = this.#phrase(slots, slots[slots.length - 1].terms.map(encode), slop);
      const filter = slop === 0 ? this.#pairsOf(slots) : [];
      return filter.length === 0 ? phrase : bool({ must: [phrase], filter });
    });
  }

  phrasePrefix(slots: readonly Slot[], slop: number): Plan {
    return this.#leniently(() => {
      this.#requireText('phrase prefix');
      const endings = this.#completions(slots[slots.length - 1].terms);
      if (slots.length > 1) return this.#phrase(slots, endings, slop);
      this.#scope.spendClauses(endings.length);
      return sumOf(endings.map((term) => termPlan(this.#field, term)));
    });
  }

  exactReadings(paths: Iterable<readonly Slot[]>, endsInPrefix: boolean): Plan {
    return this.#leniently(() => {
      this.#requireText(endsInPrefix ? 'phrase prefix' : 'phrase');
      const phrases = Array.from(paths, (slots) => {
        const { terms } = slots[slots.length - 1];
        return this.#phrase(slots, endsInPrefix ? this.#completions(terms) : terms.map(encode), 0);
      }).filter((plan) => plan.kind === 'phrase');
      const terms = phrases.flatMap(({ slots }) => slots.flatMap((slot) => slot.terms));
      const weighedBy = distinct(terms);
      return bestOf(
        phrases.map((phrase) => ({ ...phrase, weighedBy })),
        0,
      );
    });
  }

  #term(text: string): Plan {
    const { fuzzy } = this.#options;
    if (fuzzy?.fuzziness !== undefined) return fuzzyPlan(this.#field, text, this.#scope, fuzzy);
    if (!this.#field.analyzers || !this.#field.searchable) return valuePlan(this.#field, text, this.#scope);
    this.#scope.spendClauses();
    return termPlan(this.#field, encode(text));
  }

  /** `endings` stand in for the terms of the last slot. */
  #phrase(slots: readonly Slot[], endings: readonly Term[], slop: number): Plan {
    const { name: field, indexOptions } = this.#field;
    if (indexOptions !== 'positions' && indexOptions !== 'offsets') {
      throw illegalArgument(`field:[${field}] was indexed without position data; cannot run PhraseQuery`);
    }
    this.#scope.spendClauses(slots.length);
    const encoded = slots.map(({ position, terms }, index) => ({
      position,
      terms: index === slots.length - 1 ? endings : terms.map(encode),
    }));
    if (endings.length > 0) return { kind: 'phrase', field, slots: encoded, slop };
    return { kind: 'none', stem: { kind: 'phrase', field, slots: encoded.slice(0, -1), slop } };
  }

  /** The pairs of words that a document with this phrase must have, where the field indexes them. */
  #pairsOf(slots: readonly Slot[]): Plan[] {
    const field = wordPairsName(this.#field.name);
    // Without a gap, a phrase can run from one value into the next, which no pair does.
    if (!this.#scope.context.mapping.hasHiddenField(field) || this.#field.positionGap === 0) return [];
    return slots.slice(1).flatMap(({ position, terms }, index): Plan[] => {
      const before = slots[index];
      const isPlain = position === before.position + 1 && terms.length === 1 && before.terms.length === 1;
      const pair = isPlain ? wordPair(before.terms[0], terms[0]) : undefined;
      return pair === undefined ? [] : [{ kind: 'term', field, term: encode(pair) }];
    });
  }

  #completions(prefixes: readonly string[]): Term[] {
    const limit = this.#options.fuzzy?.maxExpansions ?? DEFAULT_MAX_EXPANSIONS;
    const found = prefixes.flatMap((prefix) => bestTerms(this.#field.name, prefixMatcher(prefix), this.#scope, limit));
    return distinct(found.map(({ term }) => term)).slice(0, limit);
  }

  #requireText(queryType: string): void {
    const { family, name, type } = this.#field;
    if (family === 'text') return;
    throw illegalArgument(
      `Can only use ${queryType} queries on text fields - not on [${name}] which is of type [${type}]`,
    );
  }

  #leniently(build: () => Plan): Plan {
    return leniently(this.#field, this.#options.lenient, build);
  }
}

function distinct(terms: readonly Term[]): Term[] {
  return [...new Map(terms.map((term) => [term.join(), term])).values()];
}

function encode(term: string): Term {
  return Buffer.from(term);
}
