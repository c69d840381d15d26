import { ExpressionParser } from './expression-parser.ts';
import type { Declarator, Expression, FunctionDeclaration, Statement, SyntaxTree } from './tree.ts';

export function parse(source: string): SyntaxTree {
  return new Parser(source).script();
}

class Parser extends ExpressionParser {
  readonly #spans: [number, number][] = [];

  script(): SyntaxTree {
    const { input } = this;
    const functions: FunctionDeclaration[] = [];
    while (this.#seesDeclaration() && input.sees('(', this.typeLength() + 1)) functions.push(this.#function());
    const body: Statement[] = [];
    while (input.peek().kind !== 'end') body.push(this.#statement());
    return { functions, body: { is: 'block', at: 0, body }, spans: this.#spans };
  }

  protected block(): Statement {
    const { at } = this.input.peek();
    const body: Statement[] = [];
    for (this.input.expect('{'); !this.input.accept('}'); ) body.push(this.#statement());
    return { is: 'block', at, body };
  }

  #function(): FunctionDeclaration {
    const { input } = this;
    const [{ at }, first] = [input.peek(), input.index];
    const signature = this.parameter();
    input.expect('(');
    const parameters = input.list(')', () => this.parameter());
    return { at, ...signature, parameters, body: this.block(), size: input.index - first };
  }

  #statement(): Statement {
    const { at } = this.input.peek();
    const statement = this.#compound(at) ?? this.#terminated(this.#simple(at));
    this.#spans.push([at, this.input.peek().at]);
    return statement;
  }

  /** The last statement of a block or a script needs no semicolon. */
  #terminated(statement: Statement): Statement {
    if (!this.input.sees('}') && this.input.peek().kind !== 'end') this.input.expect(';');
    return statement;
  }

  #simple(at: number): Statement {
    const { input } = this;
    if (input.accept('break')) return { is: 'break', at };
    if (input.accept('continue')) return { is: 'continue', at };
    if (input.accept('throw')) return { is: 'throw', at, value: this.expression() };
    if (input.accept('assert')) return { is: 'assert', at, value: this.expression() };
    if (input.accept('return')) {
      const bare = input.sees(';') || input.sees('}') || input.peek().kind === 'end';
      return { is: 'return', at, value: bare ? undefined : this.expression() };
    }
    if (!this.#seesDeclaration()) return { is: 'evaluate', at, value: this.expression() };
    const type = this.type();
    const variables: Declarator[] = [];
    do {
      variables.push({
        at: input.peek().at,
        name: input.name(),
        value: input.accept('=') ? this.expression() : undefined,
      });
    } while (input.accept(','));
    return { is: 'declare', at, type, variables };
  }

  #compound(at: number): Statement | undefined {
    const { input } = this;
    const first = input.index;
    if (input.accept('if')) {
      return {
        is: 'if',
        at,
        test: this.#condition(),
        yes: this.#body(),
        no: input.accept('else') ? this.#body() : undefined,
      };
    }
    if (input.accept('while'))
      return { is: 'loop', at, test: this.#condition(), body: this.#body(), size: input.index - first };
    if (input.accept('do')) {
      const body = this.block();
      input.expect('while');
      return this.#terminated({
        is: 'loop',
        at,
        bodyFirst: true,
        body,
        test: this.#condition(),
        size: input.index - first,
      });
    }
    if (input.accept('for')) return this.#for(at, first);
    return input.accept('try') ? this.#try(at) : undefined;
  }

  #for(at: number, first: number): Statement {
    const { input } = this;
    input.expect('(');
    if ([':', 'in'].includes(input.peek(this.typeLength() + 1).text)) {
      const item = this.parameter();
      input.next();
      const items = this.expression();
      input.expect(')');
      return { is: 'each', at, item, items, body: this.#body(), size: input.index - first };
    }
    const clause = <T>(closer: string, read: () => T): T | undefined => {
      const value = input.sees(closer) ? undefined : read();
      input.expect(closer);
      return value;
    };
    const setup = clause(';', () => this.#simple(input.peek().at));
    const test = clause(';', () => this.expression());
    const step = clause(')', () => this.expression());
    return { is: 'loop', at, setup, test, step, body: this.#body(), size: input.index - first };
  }

  #try(at: number): Statement {
    const { input } = this;
    const body = this.block();
    const handlers = [];
    do {
      input.expect('catch');
      input.expect('(');
      const caught = { type: this.type(), name: input.name() };
      input.expect(')');
      handlers.push({ ...caught, body: this.block() });
    } while (input.sees('catch'));
    return { is: 'try', at, body, handlers };
  }

  #condition(): Expression {
    this.input.expect('(');
    const test = this.expression();
    this.input.expect(')');
    return test;
  }

  #body(): Statement {
    if (this.input.sees('{')) return this.block();
    const { at } = this.input.peek();
    return { is: 'block', at, body: this.input.accept(';') ? [] : [this.#statement()] };
  }

  #seesDeclaration(): boolean {
    const length = this.typeLength();
    return length > 0 && this.input.peek(length).kind === 'name';
  }
}
