import { buildAutomaton } from '../../base/automata/automaton.ts';
import { ANY_STRING, type Expression, literal, sequence } from '../../base/automata/expression.ts';
import { parseRegexp, regexpOperators } from '../../base/automata/regexp-syntax.ts';
import { illegalArgument } from '../../base/errors.ts';
import type { ObjectReader } from '../../base/object-reader.ts';
import type { Settings } from '../../base/setting.ts';
import type { FieldType } from '../../mapping/field-type.ts';
import type { Plan, TermMatcher } from '../plan.ts';
import { AUTO, DEFAULT_MAX_EXPANSIONS, editsFor, type FuzzyOptions } from './fuzziness.ts';
import { automatonMatcher } from './matchers/automaton-matcher.ts';
import { FuzzyMatcher } from './matchers/fuzzy-matcher.ts';
import { escapeOperators, prefixMatcher } from './matchers/range-matcher.ts';
import { parseWildcard } from './matchers/wildcard-syntax.ts';
import type { QueryScope } from './query-scope.ts';
import { type Rewrite, readRewrite, rewritePlan } from './rewrite.ts';
import { maxRegexLength } from './settings.ts';
import { valuePlan } from './value-plans.ts';

/** Plans for the queries that pick terms out of a field's dictionary. Their text is already normalized. */

export interface PatternOptions {
  readonly ignoreCase?: boolean;
  readonly rewrite?: Rewrite;
}

export interface RegexpOptions extends PatternOptions {
  /** See `regexpOperators`. */
  readonly operators?: string;
  readonly stateLimit?: number;
}

/** No longer term can be indexed, so a longer pattern is a mistake. */
const MAX_PATTERN_LENGTH = 32_766;

export function readPatternOptions(reader: ObjectReader): PatternOptions {
  return { ignoreCase: reader.boolean('case_insensitive'), rewrite: readRewrite(reader, 'rewrite') };
}

/** Term-level queries go through a keyword's normalizer, but not through a text field's analyzer. */
export function normalizeKeyword(field: FieldType, text: string): string {
  return field.family === 'keyword' ? (field.analyzers?.search.normalize(text) ?? text) : text;
}

export function caseInsensitiveTermPlan(field: FieldType, text: string, scope: QueryScope): Plan {
  if (field.valueSource === 'index_name') return valuePlan(field, text.toLowerCase(), scope);
  requireText(field, text, 'case insensitive term', scope);
  return rewritePlan(field.name, matcherOf(literal(text, true), escapeOperators(text), { ignoreCase: true }), scope);
}

export function prefixPlan(field: FieldType, prefix: string, scope: QueryScope, options: PatternOptions = {}): Plan {
  if (field.valueSource === 'index_name') return wildcardPlan(field, `${prefix}*`, scope, options);
  requireText(field, prefix, 'prefix', scope);
  const advice = ' For optimised prefix queries on text fields please enable [index_prefixes].';
  scope.requireExpensiveQueries('[prefix] queries', advice);
  const exact = prefixMatcher(prefix);
  const matcher = options.ignoreCase
    ? matcherOf(sequence([literal(prefix, true), ANY_STRING]), exact.description, options)
    : exact;
  return rewritePlan(field.name, matcher, scope, options.rewrite);
}

export function wildcardPlan(field: FieldType, pattern: string, scope: QueryScope, options: PatternOptions): Plan {
  const { ignoreCase = false, rewrite } = options;
  if (field.valueSource === 'index_name') return valuePlan(field, ignoreCase ? pattern.toLowerCase() : pattern, scope);
  requireText(field, pattern, 'wildcard', scope);
  scope.requireExpensiveQueries('[wildcard] queries');
  const description = pattern.replace(/\\.|[^*?]/gs, (piece) => escapeOperators(piece.at(-1) ?? ''));
  return rewritePlan(field.name, matcherOf(parseWildcard(pattern, ignoreCase), description, options), scope, rewrite);
}

export function regexpPlan(field: FieldType, pattern: string, scope: QueryScope, options: RegexpOptions): Plan {
  const { operators = regexpOperators(), ignoreCase, rewrite } = options;
  requireText(field, pattern, 'regexp', scope);
  scope.requireExpensiveQueries('[regexp] queries');
  const description = `/${pattern}/${operators === regexpOperators() ? '' : `(${operators})`}`;
  const matcher = matcherOf(parseRegexp(pattern, operators, ignoreCase), description, options);
  return rewritePlan(field.name, matcher, scope, rewrite);
}

/** `usedIn` is how the refusal names the request. */
export function checkRegexpLength(pattern: string, usedIn: string, settings: Settings): void {
  const limit = maxRegexLength.get(settings);
  if (pattern.length <= limit) return;
  throw illegalArgument(
    `The length of regex [${pattern.length}] used in the ${usedIn} has exceeded the allowed maximum of [${limit}]. ` +
      `This maximum can be set by changing the [${maxRegexLength.key}] index level setting.`,
  );
}

export function fuzzyPlan(field: FieldType, text: string, scope: QueryScope, options: FuzzyOptions): Plan {
  const { fuzziness = AUTO, prefixLength = 0, maxExpansions = DEFAULT_MAX_EXPANSIONS, transpositions = true } = options;
  requireText(field, text, 'fuzzy', scope);
  scope.requireExpensiveQueries('[fuzzy] queries');
  const matcher = new FuzzyMatcher(text, { maxEdits: editsFor(fuzziness, text), prefixLength, transpositions });
  const blended: Rewrite = { method: 'top_terms_blended_freqs', size: maxExpansions };
  return rewritePlan(field.name, matcher, scope, field.indexOptions && (options.rewrite ?? blended));
}

function matcherOf(expression: Expression, description: string, options: RegexpOptions): TermMatcher {
  const automaton = buildAutomaton(expression, options.stateLimit);
  return automatonMatcher(automaton, options.ignoreCase ? `${description}/i` : description);
}

function requireText(field: FieldType, pattern: string, queryType: string, scope: QueryScope): void {
  if (!field.analyzers) {
    const fields =
      queryType === 'prefix' || queryType === 'wildcard' ? 'keyword, text and wildcard' : 'keyword and text';
    const reason = `Can only use ${queryType} queries on ${fields} fields - not on [${field.name}] which is of type [${field.type}]`;
    throw queryType === 'fuzzy' ? illegalArgument(reason) : scope.context.error(reason);
  }
  if (!field.searchable) throw illegalArgument(`Cannot search on field [${field.name}] since it is not indexed.`);
  if (pattern.length > MAX_PATTERN_LENGTH) {
    throw illegalArgument(`the text of a ${queryType} query may have at most [${MAX_PATTERN_LENGTH}] characters`);
  }
}
