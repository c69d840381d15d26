import { illegalArgument, SherdError } from '../base/errors.ts';
import { implicitConversion } from './library/types.ts';
import { exhausted, isInterruption, run } from './runtime/budget.ts';
import type { Functions, Value } from './runtime/values.ts';
import { type Frame, Scope } from './scope.ts';
import { StatementCompiler } from './statement-compiler.ts';
import { CompileFault } from './syntax/lexer.ts';
import { parse } from './syntax/parser.ts';
import type { FunctionDeclaration, SyntaxTree } from './syntax/tree.ts';

const MAX_SOURCE_BYTES = 65_535;
/** How much of the source an error quotes on either side, where it has no statement to quote. */
const CONTEXT_LENGTH = 25;

/** What a kind of script can name. */
export interface ScriptContext {
  readonly name: string;
  readonly variables: readonly string[];
  readonly functions?: Functions;
}

/** A compiled script. It holds nothing from one run to the next. */
export class Program {
  readonly source: string;
  readonly #spans: SyntaxTree['spans'];
  readonly #scope = new Scope();
  readonly #main: (frame: Frame, args: readonly Value[]) => Value;

  constructor(source: string, context: ScriptContext) {
    const size = Buffer.byteLength(source);
    if (size > MAX_SOURCE_BYTES) {
      throw illegalArgument(`exceeded max allowed script size in bytes [${MAX_SOURCE_BYTES}] with size [${size}]`);
    }
    this.source = source;
    try {
      const { functions, body, spans } = parse(source);
      if (body.is === 'block' && body.body.length === 0) throw new CompileFault(0, 'cannot generate an empty script');
      const parameters = context.variables.map((name) => ({ type: 'def', name }));
      const compiler = new StatementCompiler(this.#scope, compileFunctions(functions, context));
      this.#main = compiler.routine({ parameters, body, size: 0 }, 0);
      this.#spans = spans;
    } catch (error) {
      const fault = error instanceof RangeError ? new CompileFault(0, 'the script is nested too deeply') : error;
      throw fault instanceof CompileFault ? this.#failure('compile error', fault.at, fault.cause) : fault;
    }
  }

  uses(variable: string): boolean {
    return this.#scope.used.has(variable);
  }

  /** `values` are the context's variables. The caller has called `startRun`; `finish` converts the result within the budget. */
  run<T>(values: readonly Value[], finish: (result: Value) => T): T {
    try {
      return finish(this.#main(newFrame(this.#scope), values));
    } catch (error) {
      const cause = error instanceof RangeError ? exhausted(`The script went too far: ${error.message}`) : error;
      if (!(cause instanceof SherdError) || isInterruption(cause)) throw cause;
      const span = this.#spans.find(([start, end]) => start <= run.at && run.at < end);
      throw this.#failure('runtime error', run.at, cause, span);
    }
  }

  #failure(reason: string, offset: number, cause: unknown, span?: readonly [number, number]): SherdError {
    const { source } = this;
    const [start, end] = span ?? [
      Math.max(0, offset - CONTEXT_LENGTH),
      Math.min(source.length, offset + CONTEXT_LENGTH),
    ];
    const [before, after] = [!span && start > 0 ? '... ' : '', !span && end < source.length ? ' ...' : ''];
    const stack = [
      before + source.slice(start, end) + after,
      `${' '.repeat(before.length + offset - start)}^---- HERE`,
    ];
    const details = { script_stack: stack, script: source, lang: 'painless', position: { offset, start, end } };
    return new SherdError('script_exception', reason, { details, cause });
  }
}

function newFrame(scope: Scope): Frame {
  return new Array<Value>(scope.frameSize).fill(null);
}

/** All are named before any is compiled, so that they can call each other. */
function compileFunctions(declarations: readonly FunctionDeclaration[], context: ScriptContext): Functions {
  const functions = { ...context.functions };
  const bodies: ((args: Value[]) => Value)[] = [];
  for (const [index, { name, parameters, at }] of declarations.entries()) {
    const signature = `${name}/${parameters.length}`;
    if (functions[signature]) throw new CompileFault(at, `found duplicate function [${signature}]`);
    functions[signature] = (...args) => bodies[index](args);
  }
  for (const declaration of declarations) {
    const scope = new Scope();
    const body = new StatementCompiler(scope, functions).routine(declaration, declaration.at);
    const convert = implicitConversion(declaration.type);
    bodies.push((args) => convert(body(newFrame(scope), args)));
  }
  return functions;
}
