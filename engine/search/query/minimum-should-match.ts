import { SherdError } from '../../base/errors.ts';
import type { Plan } from '../plan.ts';

/** Applies only to a plan that is a boolean of several clauses, or at least of one that is optional. */
export function withMinimumShouldMatch(plan: Plan, spec: string | undefined): Plan {
  if (spec === undefined || plan.kind !== 'bool') return plan;
  return { ...plan, minimumShouldMatch: requiredClauses(spec, plan.should.length) };
}

/**
 * How many of the optional clauses have to match. A spec is `3`, `75%`, their negatives (how many may be missing), or
 * steps such as `2<-25% 9<-3`, each of which holds where there are more clauses than its bound.
 */
export function requiredClauses(spec: string, optional: number): number {
  if (!spec.includes('<')) return share(spec.trim(), optional);
  let required = optional;
  for (const step of spec
    .split('<')
    .map((part) => part.trim())
    .join('<')
    .split(' ')) {
    const [bound, amount = ''] = step.split('<');
    if (optional <= integer(bound)) break;
    required = share(amount, optional);
  }
  return required;
}

function share(amount: string, optional: number): number {
  const count = amount.endsWith('%') ? Math.fround((optional * integer(amount.slice(0, -1))) / 100) : integer(amount);
  return Math.max(0, count < 0 ? optional + Math.trunc(count) : Math.trunc(count));
}

function integer(text: string): number {
  if (/^[-+]?\d{1,9}$/.test(text)) return Number(text);
  throw new SherdError('number_format_exception', `For input string: "${text}"`);
}
