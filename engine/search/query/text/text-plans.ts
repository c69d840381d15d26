import type { Analyzer } from '../../../analysis/analyzer.ts';
import type { FieldType } from '../../../mapping/field-type.ts';
import { boosted, type Plan } from '../../plan.ts';
import { withMinimumShouldMatch } from '../minimum-should-match.ts';
import type { QueryScope } from '../query-scope.ts';
import { bestOf, blendedLeaves } from './blended-leaves.ts';
import { FieldLeaves, type LeafOptions } from './field-leaves.ts';
import type { WeightedField } from './field-weights.ts';
import { type Leaves, type Operator, phrasePlan, wordsPlan } from './token-plans.ts';

/** Plans for a text that is analysed. They are `undefined` where analysis leaves no token. */

/** `bool_prefix` takes the last word for a prefix only if it is analysed and ends the text; `prefix` always does. */
export type TextMode = 'words' | 'prefix' | 'bool_prefix' | 'phrase' | 'phrase_prefix';

export interface TextOptions extends LeafOptions {
  readonly operator?: Operator;
  readonly minimumShouldMatch?: string;
  readonly slop?: number;
  readonly synonymPhrases?: boolean;
  readonly tieBreaker?: number;
}

export interface TextSearch {
  readonly text: string;
  /** Takes the place of each field's own. */
  readonly analyzer: Analyzer | undefined;
  readonly options: TextOptions;
}

const STRATEGIES = {
  best_fields: { mode: 'words', tieBreaker: 0 },
  most_fields: { mode: 'words', tieBreaker: 1 },
  cross_fields: { mode: 'words', tieBreaker: 0 },
  phrase: { mode: 'phrase', tieBreaker: 0 },
  phrase_prefix: { mode: 'phrase_prefix', tieBreaker: 0 },
  bool_prefix: { mode: 'bool_prefix', tieBreaker: 1 },
} as const;

/** The `type` of a `multi_match`. */
export type Strategy = keyof typeof STRATEGIES;
export const STRATEGY_NAMES = Object.keys(STRATEGIES) as Strategy[];

export function tieBreakerOf(strategy: Strategy, options: TextOptions): number {
  return options.tieBreaker ?? STRATEGIES[strategy].tieBreaker;
}

export function fieldTextPlan(
  field: FieldType,
  mode: TextMode,
  search: TextSearch,
  scope: QueryScope,
): Plan | undefined {
  return analysedPlan(field, new FieldLeaves(field, scope, search.options), mode, search);
}

export function multiFieldTextPlan(
  fields: readonly WeightedField[],
  strategy: Strategy,
  search: TextSearch,
  scope: QueryScope,
): Plan | undefined {
  if (fields.length === 0) return { kind: 'none', reason: 'no field of the query is mapped' };
  const { mode } = STRATEGIES[strategy];
  const tieBreaker = tieBreakerOf(strategy, search.options);
  const groups =
    strategy === 'cross_fields'
      ? Map.groupBy(fields, ({ field }) => analyzerFor(field, mode, search)?.name ?? 'keyword').values()
      : fields.map((field) => [field]);
  const plans: Plan[] = [];
  for (const group of groups) {
    const [{ field, weight }] = group;
    const plan =
      group.length === 1
        ? fieldTextPlan(field, mode, search, scope)
        : analysedPlan(field, blendedLeaves(group, scope, search.options, tieBreaker), mode, search);
    if (plan) plans.push(boosted(plan, group.length === 1 ? weight : 1));
  }
  return plans.length === 0 ? undefined : bestOf(plans, tieBreaker);
}

function analyzerFor(field: FieldType, mode: TextMode, { analyzer }: TextSearch): Analyzer | undefined {
  return analyzer ?? (mode.startsWith('phrase') ? field.analyzers?.searchQuote : field.analyzers?.search);
}

function analysedPlan(field: FieldType, leaves: Leaves, mode: TextMode, search: TextSearch): Plan | undefined {
  const { text, options } = search;
  const { operator = 'or', synonymPhrases = true, slop = 0 } = options;
  const whole = { term: text, type: 'word', position: 0, start: 0, end: text.length };
  const analyzer = analyzerFor(field, mode, search);
  const tokens = analyzer?.tokens(text) ?? [whole];
  if (tokens.length === 0) return undefined;
  if (mode === 'phrase' || mode === 'phrase_prefix') return phrasePlan(tokens, leaves, slop, mode === 'phrase_prefix');
  const endsInPrefix =
    mode === 'prefix' || (mode === 'bool_prefix' && analyzer !== undefined && tokens.at(-1)?.end === text.length);
  const plan = wordsPlan(tokens, leaves, { operator, synonymPhrases, endsInPrefix });
  return withMinimumShouldMatch(plan, options.minimumShouldMatch);
}
