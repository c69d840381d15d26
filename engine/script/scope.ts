import type { Value } from './runtime/values.ts';
import { CompileFault } from './syntax/lexer.ts';
import type { Parameter } from './syntax/tree.ts';

/** The variables of one call, by slot. Slot 0 takes the value to return. */
export type Frame = Value[];

export interface Variable extends Parameter {
  readonly slot: number;
  /** How many lambdas enclose its declaration. */
  readonly depth: number;
}

/** The variables in sight while one function is compiled. Its lambdas share its numbering, and run on copies of its frame. */
export class Scope {
  frameSize = 1;
  readonly used = new Set<string>();
  readonly #visible = new Map<string, Variable>();
  #depth = 0;

  declare({ name, type }: Parameter, at: number): Variable {
    if (this.#visible.has(name)) throw new CompileFault(at, `variable [${name}] is already defined`);
    const variable = { name, type, slot: this.frameSize++, depth: this.#depth };
    this.#visible.set(name, variable);
    return variable;
  }

  resolve(name: string, at: number): Variable {
    const variable = this.#visible.get(name);
    if (!variable) throw new CompileFault(at, `cannot resolve symbol [${name}]`);
    this.used.add(name);
    return variable;
  }

  resolveForWriting(name: string, at: number): Variable {
    const variable = this.resolve(name, at);
    if (variable.depth < this.#depth) throw new CompileFault(at, `Variable [${name}] is read-only.`);
    return variable;
  }

  /** What `compile` declares goes out of sight afterwards. */
  block<T>(compile: () => T): T {
    const firstSlot = this.frameSize;
    const compiled = compile();
    if (this.frameSize > firstSlot)
      for (const [name, { slot }] of this.#visible) if (slot >= firstSlot) this.#visible.delete(name);
    return compiled;
  }

  lambda<T>(compile: () => T): T {
    this.#depth++;
    const compiled = this.block(compile);
    this.#depth--;
    return compiled;
  }
}
