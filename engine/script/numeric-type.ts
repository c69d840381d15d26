import { typeName } from './runtime/values.ts';
import type { Scope } from './scope.ts';
import type { Expression } from './syntax/tree.ts';

const WIDENING = ['int', 'long', 'float', 'double'];

/**
 * The primitive type of an expression, where its text alone tells. Values carry their types, so only `a ? b : c` needs
 * this: it has the wider type of its two branches, though it runs one.
 */
export function numericType(node: Expression, scope: Scope): string | undefined {
  const widest = (...operands: Expression[]): string | undefined => {
    const ranks = operands.map((operand) => WIDENING.indexOf(numericType(operand, scope) ?? ''));
    return ranks.includes(-1) ? undefined : WIDENING[Math.max(...ranks)];
  };
  const known = (type: string): string | undefined => (WIDENING.includes(type) ? type : undefined);
  switch (node.is) {
    case 'literal':
      return known(typeName(node.value));
    case 'variable':
      return known(scope.resolve(node.name, node.at).type);
    case 'cast':
      return known(node.type);
    case 'unary':
      return widest(node.operand);
    case 'binary':
      return '+-*/%'.includes(node.operator) ? widest(node.left, node.right) : undefined;
    case 'conditional':
      return widest(node.yes, node.no);
    case 'static':
      return node.type === 'Math' && node.name !== 'round' && node.name !== 'floorMod' ? 'double' : undefined;
    default:
      return undefined;
  }
}
