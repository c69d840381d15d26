import type { Value } from '../runtime/values.ts';

// `at` is the offset in the source that an error points to. A type is its name, with `[]` for each dimension.

export interface Parameter {
  readonly type: string;
  readonly name: string;
}

export type Expression = { readonly at: number } & (
  | { readonly is: 'literal'; readonly value: Value }
  | { readonly is: 'regex'; readonly pattern: string; readonly flags: string }
  | { readonly is: 'variable'; readonly name: string }
  | { readonly is: 'list'; readonly items: readonly Expression[] }
  | { readonly is: 'map'; readonly entries: readonly (readonly [Expression, Expression])[] }
  | { readonly is: 'unary'; readonly operator: string; readonly operand: Expression }
  | { readonly is: 'binary'; readonly operator: string; readonly left: Expression; readonly right: Expression }
  | { readonly is: 'conditional'; readonly test: Expression; readonly yes: Expression; readonly no: Expression }
  | { readonly is: 'cast' | 'instanceof'; readonly type: string; readonly operand: Expression }
  | Assignment
  | { readonly is: 'field'; readonly target: Expression; readonly name: string; readonly nullSafe: boolean }
  | { readonly is: 'index'; readonly target: Expression; readonly key: Expression }
  | ({ readonly is: 'method'; readonly target: Expression; readonly nullSafe: boolean } & Call)
  | ({ readonly is: 'call' } & Call)
  /** A constructor is the static method `new`; a constant has no arguments at all. */
  | { readonly is: 'static'; readonly type: string; readonly name: string; readonly args?: readonly Expression[] }
  | {
      readonly is: 'array';
      readonly type: string;
      readonly sizes: readonly Expression[];
      readonly items: readonly Expression[];
    }
  | ({ readonly is: 'lambda' } & Routine)
  | { readonly is: 'reference'; readonly owner: string; readonly name: string }
);

export interface Assignment {
  readonly is: 'assign';
  readonly target: Expression;
  /** For `+=` and `++` this is `+`; for `=` there is none. */
  readonly operator?: string;
  readonly value: Expression;
  /** Whether the expression's value is the one from before, as with `x++`. */
  readonly postfix?: boolean;
}

interface Call {
  readonly name: string;
  readonly args: readonly Expression[];
}

export interface Routine {
  readonly parameters: readonly Parameter[];
  readonly body: Statement;
  /** Its number of lexemes, which is what one run of it costs. */
  readonly size: number;
}

export interface FunctionDeclaration extends Routine, Parameter {
  readonly at: number;
}

export type Statement = { readonly at: number } & (
  | { readonly is: 'block'; readonly body: readonly Statement[] }
  | { readonly is: 'declare'; readonly type: string; readonly variables: readonly Declarator[] }
  | { readonly is: 'evaluate' | 'throw' | 'assert'; readonly value: Expression }
  | { readonly is: 'return'; readonly value?: Expression }
  | { readonly is: 'break' | 'continue' }
  | { readonly is: 'if'; readonly test: Expression; readonly yes: Statement; readonly no?: Statement }
  | {
      readonly is: 'loop';
      readonly setup?: Statement;
      readonly test?: Expression;
      readonly step?: Expression;
      /** `do ... while`. */
      readonly bodyFirst?: boolean;
      readonly body: Statement;
      readonly size: number;
    }
  | {
      readonly is: 'each';
      readonly item: Parameter;
      readonly items: Expression;
      readonly body: Statement;
      readonly size: number;
    }
  | {
      readonly is: 'try';
      readonly body: Statement;
      readonly handlers: readonly (Parameter & { readonly body: Statement })[];
    }
);

export interface Declarator {
  readonly name: string;
  readonly value?: Expression;
  readonly at: number;
}

export interface SyntaxTree {
  readonly functions: readonly FunctionDeclaration[];
  readonly body: Statement;
  /** The start and end of each statement, inner ones first, for quoting in errors. */
  readonly spans: readonly (readonly [number, number])[];
}
