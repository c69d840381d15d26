import { illegalArgument, reasonOf } from '../base/errors.ts';
import { ownValue } from '../base/json.ts';
import { CLASSES } from './library/classes.ts';
import { ScriptArray, ScriptList } from './library/list.ts';
import { ScriptMap } from './library/map.ts';
import { callMethod, fieldKey, fieldReader, readElement, writeElement } from './library/members.ts';
import { matcherOf, ScriptPattern } from './library/pattern.ts';
import { explicitConversion, implicitConversion, initialValue, isInstance, isTypeName } from './library/types.ts';
import { numericType } from './numeric-type.ts';
import { BINARY_OPERATORS, type BinaryOperator, narrowLike, UNARY_OPERATORS } from './runtime/arithmetic.ts';
import { allocate, ELEMENT_BYTES, run, work } from './runtime/budget.ts';
import { type Functions, Lambda, toBoolean, toInt, type Value } from './runtime/values.ts';
import type { Frame, Scope } from './scope.ts';
import { CompileFault } from './syntax/lexer.ts';
import type { Assignment, Expression, Routine } from './syntax/tree.ts';

export type Evaluate = (frame: Frame) => Value;
type Node<Kind> = Extract<Expression, { is: Kind }>;

const OPERATORS: { readonly [symbol: string]: BinaryOperator } = {
  ...BINARY_OPERATORS,
  '=~': (text, pattern) => matcherOf(text, pattern).search('find'),
  '==~': (text, pattern) => matcherOf(text, pattern).search('matches'),
};

/** Turns each expression into a closure. Before a step that can fail, the closure notes its place in `run.at`. */
export abstract class ExpressionCompiler {
  protected readonly scope: Scope;
  /** Those that the script declares and those of its context. */
  readonly #functions: Functions;

  constructor(scope: Scope, functions: Functions) {
    this.scope = scope;
    this.#functions = functions;
  }

  /** Gives a function that runs the routine on a frame of its own. */
  protected abstract lambda(routine: Routine, at: number): (frame: Frame, args: Value[]) => Value;

  protected expression(node: Expression): Evaluate {
    switch (node.is) {
      case 'literal':
        return constant(node.value);
      case 'regex':
        return constant(compilePattern(node));
      case 'variable': {
        const { slot } = this.scope.resolve(node.name, node.at);
        return (frame) => frame[slot];
      }
      case 'list':
        return this.#applied(node, node.items, (...items) => new ScriptList(items));
      case 'map': {
        const entries = node.entries.map(([key, value]) => [this.expression(key), this.expression(value)]);
        return (frame) => ScriptMap.of(entries.map(([key, value]) => [key(frame), value(frame)]));
      }
      case 'unary':
        return this.converted(node.operand, UNARY_OPERATORS[node.operator], node.at);
      case 'cast':
        return this.converted(node.operand, explicitConversion(node.type), node.at);
      case 'instanceof':
        return this.converted(node.operand, (value) => isInstance(value, node.type));
      case 'binary':
        return this.#binary(node);
      case 'conditional':
        return this.#conditional(node);
      case 'assign':
        return node.target.is === 'variable' ? this.#assignVariable(node, node.target) : this.#assignElement(node);
      case 'field': {
        const read = fieldReader(node.name);
        return this.converted(
          node.target,
          node.nullSafe ? (value) => (value === null ? null : read(value)) : read,
          node.at,
        );
      }
      case 'index':
        return this.#operation(node.at, node.target, node.key, readElement);
      case 'method':
        return this.#method(node);
      case 'call':
        return this.#call(node);
      case 'static':
        return this.#static(node);
      case 'array':
        return this.#array(node);
      case 'lambda': {
        const body = this.lambda(node, node.at);
        return (frame) => {
          allocate(frame.length * 8 + ELEMENT_BYTES);
          const captured = [...frame];
          return new Lambda((...args) => body([...captured], args));
        };
      }
      case 'reference':
        return this.#reference(node);
    }
  }

  protected converted<T>(node: Expression, convert: (value: Value) => T, at = node.at): (frame: Frame) => T {
    const operand = this.expression(node);
    return (frame) => {
      const value = operand(frame);
      run.at = at;
      return convert(value);
    };
  }

  #operation(at: number, first: Expression, second: Expression, operate: BinaryOperator): Evaluate {
    const [left, right] = [this.expression(first), this.expression(second)];
    return (frame) => {
      const a = left(frame);
      const b = right(frame);
      run.at = at;
      return operate(a, b);
    };
  }

  #applied({ at }: Expression, operands: readonly Expression[], apply: (...args: Value[]) => Value): Evaluate {
    const compiled = operands.map((operand) => this.expression(operand));
    return (frame) => {
      const args = compiled.map((operand) => operand(frame));
      run.at = at;
      return apply(...args);
    };
  }

  #binary({ operator, left, right, at }: Node<'binary'>): Evaluate {
    if (operator === '?:') {
      const [value, fallback] = [this.expression(left), this.expression(right)];
      return (frame) => value(frame) ?? fallback(frame);
    }
    if (operator !== '&&' && operator !== '||') return this.#operation(at, left, right, OPERATORS[operator]);
    const [first, second] = [this.converted(left, toBoolean), this.converted(right, toBoolean)];
    return operator === '&&' ? (frame) => first(frame) && second(frame) : (frame) => first(frame) || second(frame);
  }

  #conditional(node: Node<'conditional'>): Evaluate {
    const test = this.converted(node.test, toBoolean);
    const promote = implicitConversion(numericType(node, this.scope) ?? 'def');
    const [yes, no] = [this.converted(node.yes, promote), this.converted(node.no, promote)];
    return (frame) => (test(frame) ? yes(frame) : no(frame));
  }

  #assignVariable({ operator, value, postfix }: Assignment, { name, at }: Node<'variable'>): Evaluate {
    const { slot, type } = this.scope.resolveForWriting(name, at);
    const operand = this.expression(value);
    const combine = combiner(operator);
    const convert = operator === undefined ? implicitConversion(type) : explicitConversion(type);
    return (frame) => {
      const old = frame[slot];
      const given = operand(frame);
      run.at = at;
      frame[slot] = convert(combine(old, given));
      return postfix ? old : frame[slot];
    };
  }

  #assignElement({ target, operator, value, postfix }: Assignment): Evaluate {
    if (target.is !== 'index' && (target.is !== 'field' || target.nullSafe)) {
      throw new CompileFault(target.at, 'invalid assignment: cannot assign a value to this expression');
    }
    const container = this.expression(target.target);
    const index = target.is === 'index' ? this.expression(target.key) : undefined;
    const named = fieldKey(target.is === 'field' ? target.name : '');
    const [operand, combine] = [this.expression(value), combiner(operator)];
    return (frame) => {
      const owner = container(frame);
      run.at = target.at;
      const key = index ? index(frame) : named(owner);
      const old = operator === undefined ? null : readElement(owner, key);
      const given = operand(frame);
      run.at = target.at;
      const result = combine(old, given);
      writeElement(owner, key, result);
      return postfix ? old : result;
    };
  }

  #method({ target, name, args, nullSafe, at }: Node<'method'>): Evaluate {
    const receiver = this.expression(target);
    const operands = args.map((operand) => this.expression(operand));
    const signature = `${name}/${args.length}`;
    return (frame) => {
      const self = receiver(frame);
      if (self === null && nullSafe) return null;
      const values = operands.map((operand) => operand(frame));
      run.at = at;
      return callMethod(self, signature, values);
    };
  }

  /** A function of the context whose name begins with `doc.` gets the document before its arguments. */
  #call(node: Node<'call'>): Evaluate {
    const { name, args, at } = node;
    const signature = `${name}/${args.length}`;
    const [plain, onDocument] = [this.#functions[signature], this.#functions[`doc.${signature}`]];
    if (plain) return this.#applied(node, args, plain);
    if (onDocument) return this.#applied(node, [{ is: 'variable', name: 'doc', at }, ...args], onDocument);
    throw new CompileFault(at, `Unknown call [${name}] with [${args.length}] arguments.`);
  }

  #static(node: Node<'static'>): Evaluate {
    const { type, name, args, at } = node;
    const key = args ? `${name}/${args.length}` : name;
    const member = ownValue(ownValue(CLASSES, type) ?? {}, key);
    if (!member) throw new CompileFault(at, `static ${args ? 'method' : 'field'} [${type}, ${key}] not found`);
    return this.#applied(node, args ?? [], member);
  }

  #array(node: Node<'array'>): Evaluate {
    const { type, sizes, items } = node;
    if (sizes.length > 0) return this.#applied(node, sizes, (...lengths) => filledArray(type, lengths.map(toInt)));
    const convert = implicitConversion(type.slice(0, -2));
    return this.#applied(node, items, (...values) => new ScriptArray(type, values.map(convert), convert));
  }

  /** `this::f`, `variable::method`, `Type::staticMethod` or `Type::methodOfTheFirstArgument`. */
  #reference({ owner, name, at }: Node<'reference'>): Evaluate {
    const method = (self: Value, args: Value[]): Value => callMethod(self, `${name}/${args.length}`, args);
    if (owner !== 'this' && !isTypeName(owner)) {
      return this.converted({ is: 'variable', name: owner, at }, (self) => new Lambda((...args) => method(self, args)));
    }
    const functions = owner === 'this' ? this.#functions : ownValue(CLASSES, owner);
    return constant(
      new Lambda((...args) => {
        work(1);
        const found = functions?.[`${name}/${args.length}`];
        return found ? found(...args) : method(args[0] ?? null, args.slice(1));
      }),
    );
  }
}

function constant(value: Value): Evaluate {
  return () => value;
}

/** What an assignment stores, given the old value and its right-hand side. */
function combiner(operator: string | undefined): BinaryOperator {
  if (operator === undefined) return (_, value) => value;
  const operate = OPERATORS[operator];
  return (old, value) => narrowLike(old, operate(old, value));
}

function compilePattern({ pattern, flags, at }: Node<'regex'>): ScriptPattern {
  try {
    return new ScriptPattern(pattern, flags);
  } catch (error) {
    throw new CompileFault(at, reasonOf(error));
  }
}

function filledArray(type: string, [length, ...inner]: readonly number[]): ScriptArray {
  if (length < 0) throw illegalArgument(`an array cannot have the length [${length}]`);
  const element = type.slice(0, -2);
  const array = new ScriptArray(type, [], implicitConversion(element));
  const initial = initialValue(element);
  while (array.size < length) array.add(inner.length > 0 ? filledArray(element, inner) : initial);
  return array;
}
