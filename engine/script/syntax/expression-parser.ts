import { isTypeName } from '../library/types.ts';
import { float, int, type Value } from '../runtime/values.ts';
import { CompileFault, type Lexeme, LexemeStream } from './lexer.ts';
import type { Expression, Parameter, Statement } from './tree.ts';

/** Loosest first. */
const PRECEDENCE = new Map(
  [
    '||',
    '&&',
    '|',
    '^',
    '&',
    '== != === !==',
    'instanceof',
    '< <= > >=',
    '<< >> >>>',
    '=~ ==~',
    '+ -',
    '* / %',
  ].flatMap((operators, level) => operators.split(' ').map((operator) => [operator, level] as const)),
);
const ASSIGNMENT = /^([-+*/%&|^]|<<|>>>?)?=$/;
const CONSTANTS = new Map<string, Value>([
  ['true', true],
  ['false', false],
  ['null', null],
]);

export abstract class ExpressionParser {
  protected readonly input: LexemeStream;

  constructor(source: string) {
    this.input = new LexemeStream(source);
  }

  protected abstract block(): Statement;

  protected expression(): Expression {
    const { input } = this;
    if (this.#seesLambda()) return this.#lambda();
    const left = this.#binary(0);
    const { at } = left;
    if (input.accept('?')) {
      const yes = this.expression();
      input.expect(':');
      return { is: 'conditional', at, test: left, yes, no: this.expression() };
    }
    if (input.accept('?:')) return { is: 'binary', at, operator: '?:', left, right: this.expression() };
    const assignment = ASSIGNMENT.exec(input.peek().text);
    if (!assignment) return left;
    input.next();
    return { is: 'assign', at, target: left, operator: assignment[1], value: this.expression() };
  }

  /** How many lexemes the type that begins `ahead` takes; 0 if there is none. */
  protected typeLength(ahead = 0): number {
    if (!isTypeName(this.input.peek(ahead).text)) return 0;
    let length = 1;
    while (this.input.sees('[', ahead + length) && this.input.sees(']', ahead + length + 1)) length += 2;
    return length;
  }

  protected type(): string {
    const length = this.typeLength();
    const { at, text } = this.input.peek();
    if (length === 0) throw new CompileFault(at, `cannot resolve type [${text}]`);
    return Array.from({ length }, () => this.input.next().text).join('');
  }

  /** Without a type, it is `def`. */
  protected parameter(): Parameter {
    return { type: this.typeLength() > 0 ? this.type() : 'def', name: this.input.name() };
  }

  #binary(level: number): Expression {
    let left = this.#unary();
    for (;;) {
      const operator = this.input.peek().text;
      const precedence = PRECEDENCE.get(operator) ?? -1;
      if (precedence < level) return left;
      this.input.next();
      left =
        operator === 'instanceof'
          ? { is: 'instanceof', at: left.at, operand: left, type: this.type() }
          : { is: 'binary', at: left.at, operator, left, right: this.#binary(precedence + 1) };
    }
  }

  #unary(): Expression {
    const { input } = this;
    const { text, at } = input.peek();
    if (input.accept('++') || input.accept('--')) return increment(this.#unary(), text, false);
    if (text === '-' && input.peek(1).kind === 'number') {
      // The least int has no positive twin, so the sign is part of the literal.
      input.next();
      return { is: 'literal', at, value: numberValue(input.next(), '-') };
    }
    if (['-', '+', '!', '~'].includes(text))
      return { is: 'unary', at, operator: input.next().text, operand: this.#unary() };
    const typeLength = text === '(' ? this.typeLength(1) : 0;
    if (typeLength === 0 || !input.sees(')', typeLength + 1)) return this.#postfix(this.#primary());
    input.next();
    const type = this.type();
    input.next();
    return { is: 'cast', at, type, operand: this.#unary() };
  }

  #postfix(primary: Expression): Expression {
    const { input } = this;
    for (let target = primary; ; ) {
      const { text, at } = input.peek();
      if (input.accept('++') || input.accept('--')) return increment(target, text, true);
      if (input.accept('[')) {
        target = { is: 'index', at, target, key: this.expression() };
        input.expect(']');
      } else if (input.accept('.') || input.accept('?.')) {
        const name = /^\d+$/.test(input.peek().text) ? input.next().text : input.name();
        const access: { at: number; target: Expression; name: string; nullSafe: boolean } = {
          at,
          target,
          name,
          nullSafe: text === '?.',
        };
        target = input.sees('(') ? { is: 'method', ...access, args: this.#arguments() } : { is: 'field', ...access };
      } else {
        return target;
      }
    }
  }

  #primary(): Expression {
    const { input } = this;
    const { kind, text, at } = input.peek();
    if (input.accept('[')) return this.#collection(at);
    if (input.accept('(')) {
      const inner = this.expression();
      input.expect(')');
      return inner;
    }
    if (kind === 'symbol' || kind === 'end') throw input.unexpected();
    const lexeme = input.next();
    if (kind === 'number') return { is: 'literal', at, value: numberValue(lexeme, '') };
    if (kind === 'string') return { is: 'literal', at, value: text.slice(1, -1).replace(/\\(.)/g, '$1') };
    if (kind === 'regex') {
      const close = text.lastIndexOf('/');
      return { is: 'regex', at, pattern: text.slice(1, close), flags: text.slice(close + 1) };
    }
    if (CONSTANTS.has(text)) return { is: 'literal', at, value: CONSTANTS.get(text) ?? null };
    if (text === 'new') return this.#construction(at);
    if (input.accept('::')) return { is: 'reference', at, owner: text, name: input.name() };
    if (input.sees('(')) return { is: 'call', at, name: text, args: this.#arguments() };
    if (!isTypeName(text)) return { is: 'variable', at, name: text };
    input.expect('.');
    const name = input.name();
    return { is: 'static', at, type: text, name, args: input.sees('(') ? this.#arguments() : undefined };
  }

  #arguments(): Expression[] {
    this.input.expect('(');
    return this.input.list(')', () => this.expression());
  }

  #collection(at: number): Expression {
    const { input } = this;
    if (input.accept(':')) {
      input.expect(']');
      return { is: 'map', at, entries: [] };
    }
    const entries: [Expression, Expression][] = [];
    const items = input.list(']', () => {
      const item = this.expression();
      if (input.accept(':')) entries.push([item, this.expression()]);
      return item;
    });
    if (entries.length === 0) return { is: 'list', at, items };
    if (entries.length < items.length) throw new CompileFault(at, 'each key of a map needs a value');
    return { is: 'map', at, entries };
  }

  #construction(at: number): Expression {
    const { input } = this;
    let type = this.type();
    if (type.endsWith('[]')) {
      input.expect('{');
      return { is: 'array', at, type, sizes: [], items: input.list('}', () => this.expression()) };
    }
    if (!input.sees('[')) return { is: 'static', at, type, name: 'new', args: this.#arguments() };
    const sizes: Expression[] = [];
    for (; input.accept('['); input.expect(']')) {
      sizes.push(this.expression());
      type += '[]';
    }
    return { is: 'array', at, type, sizes, items: [] };
  }

  #seesLambda(): boolean {
    const { input } = this;
    if (!input.sees('(')) return input.sees('->', 1);
    let ahead = 1;
    while (input.peek(ahead).kind === 'name' || [',', '[', ']'].includes(input.peek(ahead).text)) ahead++;
    return input.sees(')', ahead) && input.sees('->', ahead + 1);
  }

  #lambda(): Expression {
    const { input } = this;
    const [{ at }, first] = [input.peek(), input.index];
    const parameters = input.accept('(') ? input.list(')', () => this.parameter()) : [this.parameter()];
    input.expect('->');
    const body: Statement = input.sees('{') ? this.block() : { is: 'return', at, value: this.expression() };
    return { is: 'lambda', at, parameters, body, size: input.index - first };
  }
}

function increment(target: Expression, symbol: string, postfix: boolean): Expression {
  const { at } = target;
  return { is: 'assign', at, target, operator: symbol[0], value: { is: 'literal', at, value: int(1) }, postfix };
}

function numberValue({ text, at }: Lexeme, sign: string): Value {
  const hex = /^0x/i.test(text);
  if (!hex && /f$/i.test(text)) return float(Number(sign + text.slice(0, -1)));
  if (!hex && /[.ed]/i.test(text)) return Number(sign + text.replace(/d$/i, ''));
  const digits = text.replace(/l$/i, '');
  const bits = digits === text ? 32 : 64;
  const magnitude = BigInt(/^0[0-7]+$/.test(digits) ? `0o${digits}` : digits);
  const value = sign === '-' ? -magnitude : magnitude;
  if (BigInt.asIntN(bits, value) === value) return bits === 32 ? int(Number(value)) : value;
  const advice = bits === 32 ? ` If you want a long constant then change it to [${sign}${text}L].` : '';
  throw new CompileFault(at, `Invalid ${bits === 32 ? 'int' : 'long'} constant [${sign}${text}].${advice}`);
}
