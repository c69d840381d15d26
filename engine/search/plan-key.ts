import { bytesToSortValue } from './hit-order.ts';
import type { FieldTerm, Plan, Term } from './plan.ts';

export function termKey({ field, term }: FieldTerm): string {
  return `${field.length}:${field}${bytesKey(term)}`;
}

function bytesKey(term: Term): string {
  if (term.length > 32) return bytesToSortValue(term);
  let key = '';
  for (let at = 0; at < term.length; at++) key += String.fromCharCode(term[at]);
  return key;
}

/** Plans with the same key match the same documents. One whose matches a script decides has none. */
export function matchKey(plan: Plan): string | undefined {
  const shape = shapeOf(plan);
  return shape && JSON.stringify(shape);
}

type Shape = readonly (string | number | undefined | Shape)[];

function shapeOf(plan: Plan): Shape | undefined {
  switch (plan.kind) {
    case 'all':
    case 'none':
      return [plan.kind];
    case 'term':
      return ['terms', termKey(plan)];
    case 'blended':
      return ['terms', ...plan.terms.map(termKey)];
    case 'synonym':
    case 'termSet':
      return [plan.kind, plan.field, plan.terms.map(bytesKey)];
    case 'phrase':
      return [plan.kind, plan.field, plan.slop, plan.slots.map((slot) => [slot.position, ...slot.terms.map(bytesKey)])];
    case 'termMatch': {
      const { description, from, to } = plan.matcher;
      return [plan.kind, plan.field, description, from && bytesKey(from), to && bytesKey(to)];
    }
    case 'range':
      return [plan.kind, plan.field, String(plan.min), String(plan.max)];
    case 'valueSet':
      return [plan.kind, plan.field, plan.values.map(String)];
    case 'exists':
      return [plan.kind, plan.field];
    case 'bool': {
      const { must, filter, should, mustNot } = plan;
      const sizes = [must.length + filter.length, should.length, plan.minimumShouldMatch];
      return withChildren([plan.kind, ...sizes], [...must, ...filter, ...should, ...mustNot]);
    }
    case 'disMax':
      return withChildren([plan.kind], plan.plans);
    case 'nested':
      return withChildren([plan.kind, plan.path, plan.parentPath], [plan.plan]);
    case 'computed':
      return plan.rejects ? undefined : shapeOf(plan.plan);
    case 'constant':
    case 'boost':
    case 'named':
      return shapeOf(plan.plan);
  }
}

function withChildren(head: Shape, children: readonly Plan[]): Shape | undefined {
  const shapes = children.map(shapeOf);
  return shapes.includes(undefined) ? undefined : [...head, ...shapes];
}
