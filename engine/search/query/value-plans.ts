import type { Long } from '../../base/json.ts';
import { isWildcard, matchesWildcard } from '../../base/wildcard.ts';
import type { FieldType, FieldValue, RangeBounds, ValueMatch } from '../../mapping/field-type.ts';
import { ALL, bool, constant, NONE, type NonePlan, type Plan, type Term, VOID } from '../plan.ts';
import { rangeMatcher } from './matchers/range-matcher.ts';
import type { QueryScope } from './query-scope.ts';

/** How the dates in a query are to be read. */
export interface DateOptions {
  readonly format?: string;
  readonly timeZone?: string;
}

function unmappedField(name: string): NonePlan {
  return { kind: 'none', reason: `unmapped field [${name}]` };
}

/** The plan that `build` makes for a field, or one that matches nothing where the mapping lacks the field. */
export function onField(name: string, scope: QueryScope, build: (field: FieldType) => Plan): Plan {
  const field = scope.field(name);
  return field ? build(field) : unmappedField(name);
}

/** The same for a query that is void where the field is not mapped, or is `_index` and does not match. */
export function onTermField(name: string, scope: QueryScope, build: (field: FieldType) => Plan): Plan {
  const field = scope.field(name);
  if (!field) return { ...unmappedField(name), isVoid: true };
  const plan = build(field);
  return plan.kind === 'none' && field.valueSource === 'index_name' ? VOID : plan;
}

/** Whether a match on one of the field's terms is scored by BM25, rather than as 1. */
export function scoresTerms(field: FieldType): boolean {
  return field.indexOptions !== undefined && field.family !== 'ip' && field.name !== '_id';
}

export function termPlan(field: FieldType, term: Term): Plan {
  if (scoresTerms(field)) return { kind: 'term', field: field.name, term };
  return { kind: 'termSet', field: field.name, terms: [term] };
}

export function valuePlan(field: FieldType, value: FieldValue, scope: QueryScope): Plan {
  scope.spendClauses();
  return matchPlan(field, field.matchValue(value, { now: scope.context.now }), scope);
}

export function isUnbounded({ lower, upper }: RangeBounds): boolean {
  return lower === undefined && upper === undefined;
}

export function rangePlan(field: FieldType, bounds: RangeBounds, scope: QueryScope, dates: DateOptions): Plan {
  // A text can exist and yet have no terms.
  if (isUnbounded(bounds) && field.family !== 'text') return existsPlan(field.name, scope);
  if (field.analyzers) scope.requireExpensiveQueries('[range] queries on [text] or [keyword] fields');
  scope.spendClauses();
  const options = { now: scope.context.now, format: dates.format, timeZone: dates.timeZone };
  return matchPlan(field, field.matchRange(bounds, options), scope);
}

/** Scores 1, and counts as one clause however many values there are, but for those that stand for a range. */
export function anyValuePlan(field: FieldType, values: readonly FieldValue[], scope: QueryScope): Plan {
  const options = { now: scope.context.now };
  const terms: Term[] = [];
  const numbers: Long[] = [];
  const plans: Plan[] = [];
  for (const value of values) {
    const match = field.matchValue(value, options);
    if (match.kind === 'term') terms.push(match.term);
    else if ('min' in match && match.min === match.max) numbers.push(match.min);
    else if (match.kind !== 'none') plans.push(matchPlan(field, match, scope));
  }
  if (terms.length > 0) plans.push({ kind: 'termSet', field: field.name, terms });
  if (numbers.length > 0) plans.push({ kind: 'valueSet', field: field.name, values: numbers });
  return constantUnion(plans, scope);
}

/** `pattern` names a field, several fields by `*`, or an object. */
export function existsPlan(pattern: string, scope: QueryScope): Plan {
  const { mapping } = scope.context;
  const direct = isWildcard(pattern) ? mapping.fieldNames(pattern) : [pattern];
  const names = direct.some((name) => mapping.field(name)) ? direct : mapping.fieldNames(`${pattern}.*`);
  const fields = names.flatMap((name) => mapping.field(name) ?? []);
  const plans = fields.map((field): Plan => (field.alwaysExists ? ALL : { kind: 'exists', field: field.name }));
  return constantUnion(plans, scope);
}

function constantUnion(plans: readonly Plan[], scope: QueryScope): Plan {
  scope.spendClauses(plans.length);
  return plans.length > 1 ? constant(bool({ should: plans })) : (plans[0] ?? NONE);
}

function matchPlan(field: FieldType, match: ValueMatch, scope: QueryScope): Plan {
  switch (match.kind) {
    case 'none':
      return NONE;
    case 'term':
      return termPlan(field, match.term);
    case 'term_range':
      return { kind: 'termMatch', field: field.name, matcher: rangeMatcher(match) };
    case 'long_range':
    case 'double_range':
      return { kind: 'range', field: field.name, min: match.min, max: match.max };
    case 'index_name':
      return matchesWildcard(match.pattern, scope.context.shard.index) ? ALL : NONE;
  }
}
