import { illegalArgument, SherdError } from '../base/errors.ts';
import { ExpressionCompiler } from './expression-compiler.ts';
import { toCollection } from './library/collection.ts';
import { ScriptException } from './library/exception.ts';
import { implicitConversion, initialValue, isInstance } from './library/types.ts';
import { isInterruption, iterate, run, work } from './runtime/budget.ts';
import { toBoolean, toInstance, type Value } from './runtime/values.ts';
import type { Frame } from './scope.ts';
import { CompileFault } from './syntax/lexer.ts';
import type { Expression, Parameter, Routine, Statement } from './syntax/tree.ts';

/** How a statement ended, if not by running to its end. A returned value is in slot 0 of the frame. */
type Exit = 'break' | 'continue' | 'return' | undefined;
type Execute = (frame: Frame) => Exit;
type Node<Kind> = Extract<Statement, { is: Kind }>;

/** What throwing and catching costs beside a step of arithmetic. */
const CATCH_WORK = 2000;

export class StatementCompiler extends ExpressionCompiler {
  #loopDepth = 0;

  /** The value of a routine that ends in an expression is that expression's. */
  routine({ parameters, body, size }: Routine, at: number): (frame: Frame, args: readonly Value[]) => Value {
    const setters = parameters.map((parameter) => this.#declare(parameter, at));
    const execute = this.#statement(body, true);
    return (frame, args) => {
      work(size + frame.length);
      if (args.length !== setters.length) {
        throw illegalArgument(
          `a function of [${setters.length}] parameters was called with [${args.length}] arguments`,
        );
      }
      for (let index = 0; index < args.length; index++) setters[index](frame, args[index]);
      return execute(frame) === 'return' ? frame[0] : null;
    };
  }

  protected lambda(routine: Routine, at: number): (frame: Frame, args: Value[]) => Value {
    const outerLoops = this.#loopDepth;
    this.#loopDepth = 0;
    const compiled = this.scope.lambda(() => this.routine(routine, at));
    this.#loopDepth = outerLoops;
    return compiled;
  }

  #statement(node: Statement, last = false): Execute {
    switch (node.is) {
      case 'block':
        return this.scope.block(() =>
          sequence(node.body.map((inner, index) => this.#statement(inner, last && index === node.body.length - 1))),
        );
      case 'declare':
        return sequence(
          node.variables.map(({ name, value, at }) => {
            const evaluate = this.expression(value ?? { is: 'literal', value: initialValue(node.type), at });
            const set = this.#declare({ type: node.type, name }, at, value?.at);
            return (frame) => set(frame, evaluate(frame));
          }),
        );
      case 'evaluate':
        return last ? this.#return(node.value) : this.converted(node.value, () => undefined);
      case 'return':
        return this.#return(node.value ?? { is: 'literal', value: null, at: node.at });
      case 'throw':
        return this.converted(node.value, (value) => {
          throw toInstance(value, ScriptException, 'Exception').error;
        });
      case 'assert':
        return this.converted(node.value, (value) => {
          if (!toBoolean(value)) throw new SherdError('assertion_error', 'assertion failed');
          return undefined;
        });
      case 'break':
      case 'continue':
        if (this.#loopDepth === 0) throw new CompileFault(node.at, `${node.is} statement outside of a loop`);
        return () => node.is;
      case 'if': {
        const test = this.converted(node.test, toBoolean);
        const [yes, no] = [this.#statement(node.yes, last), node.no && this.#statement(node.no, last)];
        return (frame) => (test(frame) ? yes(frame) : no?.(frame));
      }
      case 'loop':
        return this.scope.block(() => this.#loop(node));
      case 'each':
        return this.scope.block(() => this.#each(node));
      case 'try':
        return this.#try(node, last);
    }
  }

  /** Gives the function that sets the new variable. */
  #declare(parameter: Parameter, at: number, valueAt?: number): (frame: Frame, value: Value) => undefined {
    const { slot, type } = this.scope.declare(parameter, at);
    const convert = implicitConversion(type);
    return (frame, value) => {
      run.at = valueAt ?? run.at;
      frame[slot] = convert(value);
    };
  }

  #return(value: Expression): Execute {
    const evaluate = this.expression(value);
    return (frame) => {
      frame[0] = evaluate(frame);
      return 'return';
    };
  }

  #loop(node: Node<'loop'>): Execute {
    const { at, size, bodyFirst } = node;
    const endless = !node.test || (node.test.is === 'literal' && node.test.value === true);
    if (endless && node.body.is === 'block' && node.body.body.length === 0) {
      throw new CompileFault(at, 'no paths escape from while loop');
    }
    const setup = node.setup && this.#statement(node.setup);
    const test = node.test ? this.converted(node.test, toBoolean) : () => true;
    const step = node.step && this.expression(node.step);
    const body = this.#loopBody(node.body, at, size);
    return (frame) => {
      setup?.(frame);
      for (let more = bodyFirst || test(frame); more; more = test(frame)) {
        const exit = body(frame);
        if (exit === 'break') break;
        if (exit === 'return') return exit;
        step?.(frame);
      }
      return undefined;
    };
  }

  #each(node: Node<'each'>): Execute {
    const items = this.converted(node.items, (value) => toCollection(value).toArray());
    const set = this.#declare(node.item, node.at, node.at);
    const body = this.#loopBody(node.body, node.at, node.size);
    return (frame) => {
      for (const item of items(frame)) {
        set(frame, item);
        const exit = body(frame);
        if (exit === 'break') break;
        if (exit === 'return') return exit;
      }
      return undefined;
    };
  }

  #loopBody(node: Statement, at: number, size: number): Execute {
    this.#loopDepth++;
    const body = this.#statement(node);
    this.#loopDepth--;
    return (frame) => {
      run.at = at;
      iterate(size);
      return body(frame);
    };
  }

  #try(node: Node<'try'>, last: boolean): Execute {
    const body = this.#statement(node.body, last);
    const handlers = node.handlers.map((handler) =>
      this.scope.block(() => ({
        type: handler.type,
        set: this.#declare(handler, node.at),
        execute: this.#statement(handler.body, last),
      })),
    );
    return (frame) => {
      try {
        return body(frame);
      } catch (error) {
        if (!(error instanceof SherdError) || isInterruption(error)) throw error;
        if (error.type === 'painless_error' || error.type === 'assertion_error') throw error;
        work(CATCH_WORK);
        const exception = new ScriptException(error);
        const handler = handlers.find(({ type }) => isInstance(exception, type));
        if (!handler) throw error;
        handler.set(frame, exception);
        return handler.execute(frame);
      }
    };
  }
}

function sequence(steps: readonly Execute[]): Execute {
  if (steps.length === 1) return steps[0];
  return (frame) => {
    for (const step of steps) {
      const exit = step(frame);
      if (exit !== undefined) return exit;
    }
    return undefined;
  };
}
