import { isUtf8 } from 'node:buffer';
import { shortestFloat } from '../../base/json.ts';
import type { BlendedPlan, BoolPlan, PhrasePlan, Plan, Term } from '../plan.ts';

/** A plan in the notation of Lucene's queries, for `_validate/query`, explanations and profiles. */
export function describePlan(plan: Plan): string {
  switch (plan.kind) {
    case 'all':
      return '*:*';
    case 'none':
      return `MatchNoDocsQuery("${plan.reason ?? ''}")`;
    case 'term':
      return fieldTerm(plan.field, plan.term);
    case 'synonym':
      return `Synonym(${plan.terms.map((term) => fieldTerm(plan.field, term)).join(' ')})`;
    case 'blended':
      return describeBlended(plan);
    case 'phrase':
      return describePhrase(plan);
    case 'termSet':
      return `${plan.field}:(${plan.terms.map(describeTerm).join(' ')})`;
    case 'termMatch':
      return `${plan.field}:${plan.matcher.description}`;
    case 'range':
      return `${plan.field}:[${plan.min ?? '*'} TO ${plan.max ?? '*'}]`;
    case 'valueSet':
      return `${plan.field}:{${plan.values.join(' ')}}`;
    case 'exists':
      return `FieldExistsQuery [field=${plan.field}]`;
    case 'bool':
      return describeBool(plan);
    case 'disMax':
      return `(${plan.plans.map(describeClause).join(' | ')})${plan.tieBreaker ? `~${describeFloat(plan.tieBreaker)}` : ''}`;
    case 'constant':
      return `ConstantScore(${describePlan(plan.plan)})`;
    case 'boost':
      return `(${describePlan(plan.plan)})^${describeFloat(plan.boost)}`;
    case 'named':
      return describePlan(plan.plan);
    case 'nested':
      return `ToParentBlockJoinQuery (${describePlan(plan.plan)})`;
    case 'computed':
      return plan.description;
  }
}

/** Text as it is, and other bytes in hexadecimal. */
export function describeTerm(term: Term): string {
  if (isUtf8(term)) return Buffer.from(term).toString();
  return `[${Array.from(term, (byte) => byte.toString(16)).join(' ')}]`;
}

/** As Java prints a float: `2.0`. */
export function describeFloat(value: number): string {
  return Number.isInteger(value) && Math.abs(value) < 1e7 ? value.toFixed(1) : String(shortestFloat(value));
}

function fieldTerm(field: string, term: Term): string {
  return `${field}:${describeTerm(term)}`;
}

function describeClause(plan: Plan): string {
  return plan.kind === 'bool' ? `(${describePlan(plan)})` : describePlan(plan);
}

function describeBool({ must, mustNot, should, filter, minimumShouldMatch }: BoolPlan): string {
  const marked = (mark: string, plans: readonly Plan[]): string[] => plans.map((plan) => mark + describeClause(plan));
  const text = [marked('+', must), marked('-', mustNot), marked('', should), marked('#', filter)].flat().join(' ');
  return minimumShouldMatch > 0 ? `(${text})~${minimumShouldMatch}` : text;
}

function describeBlended({ style, terms }: BlendedPlan): string {
  const parts = terms.map(({ field, term, boost }) => {
    const text = fieldTerm(field, term);
    if (boost === 1) return text;
    return `${style === 'fuzzy' ? `(${text})` : text}^${describeFloat(boost)}`;
  });
  return style === 'fuzzy' ? parts.join(' ') : `blended(terms:[${parts.join(', ')}])`;
}

function describePhrase({ field, slots, slop }: PhrasePlan): string {
  const words = slots.map(({ position, terms }, index) => {
    const holes = '? '.repeat(Math.max(0, position - (slots[index - 1]?.position ?? -1) - 1));
    return holes + (terms.length === 1 ? describeTerm(terms[0]) : `(${terms.map(describeTerm).join(' ')})`);
  });
  return `${field}:"${words.join(' ')}"${slop > 0 ? `~${slop}` : ''}`;
}
