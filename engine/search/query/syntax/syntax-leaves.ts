import type { Analyzer } from '../../../analysis/analyzer.ts';
import type { ObjectReader } from '../../../base/object-reader.ts';
import type { FieldType, FieldValue, RangeBounds } from '../../../mapping/field-type.ts';
import { ALL, boosted, NONE, type Plan } from '../../plan.ts';
import { type Fuzziness, type FuzzyKeys, type FuzzyOptions, readFuzzyOptions } from '../fuzziness.ts';
import { normalizeWildcard } from '../matchers/wildcard-syntax.ts';
import { checkRegexpLength, fuzzyPlan, prefixPlan, regexpPlan, wildcardPlan } from '../pattern-plans.ts';
import type { QueryScope } from '../query-scope.ts';
import type { Rewrite } from '../rewrite.ts';
import { queryStringLenient } from '../settings.ts';
import { bestOf } from '../text/blended-leaves.ts';
import {
  coversAllFields,
  defaultFieldPatterns,
  type FieldPattern,
  readFieldPatterns,
  resolveFields,
  type WeightedField,
} from '../text/field-weights.ts';
import { leniently } from '../text/leniency.ts';
import {
  fieldTextPlan,
  multiFieldTextPlan,
  type Strategy,
  type TextOptions,
  tieBreakerOf,
} from '../text/text-plans.ts';
import type { Operator } from '../text/token-plans.ts';
import { existsPlan, rangePlan } from '../value-plans.ts';
import { QuerySyntaxError } from './lucene-lexer.ts';

/** The field or pattern that a query string names; `undefined` for the query's default fields. */
export type FieldName = string | undefined;

export const MAX_SYNTAX_DEPTH = 100;

/** The options of `query_string`, of which `simple_query_string` has a part. */
export interface SyntaxOptions {
  readonly text: string;
  readonly fields?: readonly FieldPattern[];
  readonly strategy: Strategy;
  readonly tieBreaker?: number;
  readonly operator: Operator;
  readonly minimumShouldMatch?: string;
  readonly analyzer?: string;
  readonly quoteAnalyzer?: string;
  readonly quoteFieldSuffix?: string;
  readonly phraseSlop?: number;
  /** By default, a quoted phrase combines its fields as words do. */
  readonly phraseTieBreaker?: number;
  readonly synonymPhrases?: boolean;
  readonly lenient?: boolean;
  readonly analyzeWildcard?: boolean;
  readonly allowLeadingWildcard?: boolean;
  readonly fuzzy: FuzzyOptions;
  readonly rewrite?: Rewrite;
  readonly stateLimit?: number;
  readonly timeZone?: string;
}

/** Reads the options that both syntaxes take. */
export function readSyntaxOptions(reader: ObjectReader, moreFuzzyKeys?: FuzzyKeys): Omit<SyntaxOptions, 'strategy'> {
  return {
    text: reader.string('query') ?? reader.missing('query'),
    fields: readFieldPatterns(reader),
    operator: reader.choice('default_operator', ['or', 'and']) ?? 'or',
    minimumShouldMatch: reader.string('minimum_should_match'),
    analyzer: reader.string('analyzer'),
    quoteFieldSuffix: reader.string('quote_field_suffix'),
    synonymPhrases: reader.boolean('auto_generate_synonyms_phrase_query'),
    lenient: reader.boolean('lenient'),
    analyzeWildcard: reader.boolean('analyze_wildcard'),
    fuzzy: readFuzzyOptions(reader, {
      prefixLength: 'fuzzy_prefix_length',
      maxExpansions: 'fuzzy_max_expansions',
      transpositions: 'fuzzy_transpositions',
      ...moreFuzzyKeys,
    }),
  };
}

/** Makes the plan for each leaf of a query string. One is `undefined` where analysis leaves nothing of its text. */
export class SyntaxLeaves {
  readonly #options: SyntaxOptions;
  readonly #scope: QueryScope;
  readonly #patterns: readonly FieldPattern[];
  readonly #defaultFields: readonly WeightedField[];
  readonly #analyzer: Analyzer | undefined;
  readonly #quoteAnalyzer: Analyzer | undefined;
  readonly #textOptions: TextOptions;

  constructor(options: SyntaxOptions & { readonly type: string }, scope: QueryScope) {
    const { type, operator, synonymPhrases, phraseSlop: slop } = options;
    const tieBreaker = tieBreakerOf(options.strategy, options);
    this.#options = options;
    this.#scope = scope;
    this.#patterns = options.fields ?? defaultFieldPatterns(scope);
    this.#defaultFields = resolveFields(this.#patterns, scope);
    this.#analyzer = scope.analyzer(options.analyzer, type);
    this.#quoteAnalyzer = scope.analyzer(options.quoteAnalyzer, type) ?? this.#analyzer;
    const lenient =
      options.lenient ?? (coversAllFields(this.#patterns) || queryStringLenient.get(scope.context.settings));
    this.#textOptions = { operator, synonymPhrases, tieBreaker, slop, lenient };
  }

  words(name: FieldName, text: string): Plan | undefined {
    const { strategy, timeZone } = this.#options;
    if (name !== undefined && timeZone !== undefined && this.#scope.field(name)?.family === 'date') {
      return this.range(name, { lower: text, upper: text, includeLower: true, includeUpper: true });
    }
    const search = { text, analyzer: this.#analyzer, options: this.#textOptions };
    return multiFieldTextPlan(this.#fields(name), strategy, search, this.#scope);
  }

  phrase(name: FieldName, text: string, slop = this.#options.phraseSlop): Plan | undefined {
    const tieBreaker = this.#options.phraseTieBreaker ?? this.#textOptions.tieBreaker;
    const search = { text, analyzer: this.#quoteAnalyzer, options: { ...this.#textOptions, slop, tieBreaker } };
    return multiFieldTextPlan(this.#fields(name, this.#options.quoteFieldSuffix), 'phrase', search, this.#scope);
  }

  fuzzy(name: FieldName, text: string, fuzziness: Fuzziness | undefined): Plan | undefined {
    const options = { ...this.#options.fuzzy, fuzziness: fuzziness ?? this.#options.fuzzy.fuzziness };
    return this.#inEach(name, (field) => fuzzyPlan(field, this.#normalize(field, text), this.#scope, options));
  }

  prefix(name: FieldName, text: string): Plan | undefined {
    const { analyzeWildcard, rewrite } = this.#options;
    const search = { text, analyzer: this.#analyzer, options: { ...this.#textOptions, fuzzy: { rewrite } } };
    return this.#inEach(name, (field) => {
      if (analyzeWildcard) return fieldTextPlan(field, 'prefix', search, this.#scope);
      return prefixPlan(field, this.#normalize(field, text), this.#scope, { rewrite });
    });
  }

  wildcard(name: FieldName, pattern: string): Plan | undefined {
    if (pattern === '*') {
      if (name === undefined ? coversAllFields(this.#patterns) : name === '*') return ALL;
      return name === undefined ? this.#inEach(name, (field) => this.exists(field.name)) : this.exists(name);
    }
    if (this.#options.allowLeadingWildcard === false && /^[*?]/.test(pattern)) {
      throw new QuerySyntaxError("'*' or '?' not allowed as first character in WildcardQuery");
    }
    return this.#inEach(name, (field) => {
      const normalized = normalizeWildcard(pattern, (text) => this.#normalize(field, text));
      return wildcardPlan(field, normalized, this.#scope, this.#options);
    });
  }

  regexp(name: FieldName, pattern: string): Plan | undefined {
    checkRegexpLength(pattern, '[query_string]', this.#scope.context.settings);
    return this.#inEach(name, (field) =>
      regexpPlan(field, this.#normalize(field, pattern), this.#scope, this.#options),
    );
  }

  range(name: FieldName, bounds: RangeBounds): Plan | undefined {
    return this.#inEach(name, (field) => {
      const normalize = (bound?: FieldValue) => (bound === undefined ? bound : this.#normalize(field, String(bound)));
      const normalized = { ...bounds, lower: normalize(bounds.lower), upper: normalize(bounds.upper) };
      return rangePlan(field, normalized, this.#scope, this.#options);
    });
  }

  exists(pattern: string): Plan {
    return existsPlan(pattern, this.#scope);
  }

  #fields(name: FieldName, suffix?: string): readonly WeightedField[] {
    if (name === undefined && suffix === undefined) return this.#defaultFields;
    return resolveFields(name === undefined ? this.#patterns : [{ pattern: name, weight: 1 }], this.#scope, suffix);
  }

  #inEach(name: FieldName, build: (field: FieldType) => Plan | undefined): Plan | undefined {
    const fields = this.#fields(name);
    if (fields.length === 0) return NONE;
    const plans = fields.flatMap(({ field, weight }) => {
      const plan = leniently(field, this.#textOptions.lenient, () => build(field));
      return plan ? boosted(plan, weight) : [];
    });
    return plans.length === 0 ? undefined : bestOf(plans, tieBreakerOf(this.#options.strategy, this.#options));
  }

  #normalize(field: FieldType, text: string): string {
    return field.analyzers ? (this.#analyzer ?? field.analyzers.search).normalize(text) : text;
  }
}
