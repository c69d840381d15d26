import type { Plan, RangePlan } from '../plan.ts';

/** Ranges of a field's column in each of which every match of the plan has a value. */
export function requiredRanges(plan: Plan, field: string): RangePlan[] {
  switch (plan.kind) {
    case 'range':
      return plan.field === field ? [plan] : [];
    case 'bool':
      return [...plan.must, ...plan.filter].flatMap((clause) => requiredRanges(clause, field));
    case 'constant':
    case 'boost':
    case 'named':
      return requiredRanges(plan.plan, field);
    default:
      return [];
  }
}
