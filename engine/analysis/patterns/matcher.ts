import type { AnalysisRun } from '../analysis-run.ts';
import { nextCharacter } from '../gram-sizes.ts';
import { codePointBefore } from './character-set.ts';
import type { Instruction, Program } from './program.ts';

const FAILED = -1;
const STEPS_A_PAYMENT = 4096;
const MAX_TRAIL = 1 << 24;

/**
 * Finds the matches of a pattern in one text, by backtracking as Java does. Linear-time engines have no lookahead,
 * which analysis patterns are full of; so here each step is paid for, and a pattern that runs away is stopped.
 */
export class Matcher {
  readonly #program: Program;
  readonly #text: string;
  readonly #run: AnalysisRun;
  readonly #name: string;
  readonly #slots: number[];
  /** Pairs: an instruction and a place to try next; or a slot's complement and the value to give it back. */
  readonly #trail: number[] = [];
  #from = 0;
  #unpaid = 0;

  /** `name` is what an error calls the pattern. */
  constructor(program: Program, text: string, run: AnalysisRun, name: string) {
    this.#program = program;
    this.#text = text;
    this.#run = run;
    this.#name = name;
    this.#slots = new Array(program.slotCount);
  }

  /** Moves to the next match. */
  find(): boolean {
    this.#slots.fill(FAILED);
    this.#unpaid += this.#slots.length;
    let found = false;
    for (let at = this.#from; !found && at <= this.#text.length; at = nextCharacter(this.#text, at)) {
      found = this.#attempt(0, at) !== FAILED;
    }
    this.#pay();
    this.#trail.length = 0;
    if (!found) this.#from = Infinity;
    else this.#from = this.end() > this.start() ? this.end() : nextCharacter(this.#text, this.end());
    return found;
  }

  /** Both are -1 for a group that took no part in the match. */
  start(group = 0): number {
    return this.#slots[2 * group];
  }

  end(group = 0): number {
    return this.#slots[2 * group + 1];
  }

  group(group: number): string {
    return this.#text.slice(this.start(group), this.end(group));
  }

  /** Returns where the match ends. If there is none, slots and trail are left as they were. */
  #attempt(first: number, start: number): number {
    const { instructions } = this.#program;
    const [trail, slots] = [this.#trail, this.#slots];
    const base = trail.length;
    for (let next = first, at = start; ; ) {
      if (++this.#unpaid > STEPS_A_PAYMENT) this.#pay();
      const step = instructions[next++];
      switch (step.op) {
        case 'match':
          return at;
        case 'character':
          at = this.#read(step, at);
          break;
        case 'assert':
          at = step.holds(this.#text, at) ? at : FAILED;
          break;
        case 'reference':
          at = this.#readAgain(step, at);
          break;
        case 'save':
          trail.push(~step.slot, slots[step.slot]);
          slots[step.slot] = at;
          break;
        case 'fork':
          trail.push(step.target, at);
          break;
        case 'fork_lazily':
          trail.push(next, at);
          next = step.target;
          break;
        case 'leave_if_stuck':
          next = slots[step.slot] === at ? step.target : next;
          break;
        case 'jump':
          next = step.target;
          break;
        default:
          at = this.#inner(step.op, next, at);
          next = step.target;
      }
      if (at !== FAILED) continue;
      if (!this.#unwind(base)) return FAILED;
      at = trail.pop() ?? 0;
      next = trail.pop() ?? 0;
    }
  }

  /** Restores slots down to the last choice, and tells whether there is one. */
  #unwind(base: number): boolean {
    const trail = this.#trail;
    while (trail.length > base && trail[trail.length - 2] < 0) {
      const value = trail.pop() ?? 0;
      this.#slots[~(trail.pop() ?? 0)] = value;
    }
    return trail.length > base;
  }

  /** Once an inner pattern has matched, its other choices are dropped; only how to undo its groups is kept. */
  #inner(op: 'atomic' | 'look' | 'look_not', first: number, at: number): number {
    const trail = this.#trail;
    let kept = trail.length;
    const end = this.#attempt(first, at);
    if (end === FAILED) return op === 'look_not' ? at : FAILED;
    this.#unpaid += trail.length - kept;
    for (let entry = kept; entry < trail.length; entry += 2) {
      if (trail[entry] >= 0) continue;
      trail[kept++] = trail[entry];
      trail[kept++] = trail[entry + 1];
    }
    trail.length = kept;
    if (op === 'look_not') return FAILED;
    return op === 'look' ? at : end;
  }

  #read({ set, backward }: Instruction & { op: 'character' }, at: number): number {
    if (at === (backward ? 0 : this.#text.length)) return FAILED;
    const codePoint = backward ? codePointBefore(this.#text, at) : (this.#text.codePointAt(at) ?? 0);
    if (!set.has(codePoint)) return FAILED;
    const width = codePoint > 0xffff ? 2 : 1;
    return backward ? at - width : at + width;
  }

  #readAgain({ group, ignoreCase }: Instruction & { op: 'reference' }, at: number): number {
    if (this.end(group) === FAILED) return FAILED;
    const earlier = this.group(group);
    const here = this.#text.slice(at, at + earlier.length);
    this.#unpaid += earlier.length;
    return (ignoreCase ? here.toLowerCase() === earlier.toLowerCase() : here === earlier) ? at + here.length : FAILED;
  }

  #pay(): void {
    this.#run.spend(this.#trail.length > MAX_TRAIL ? Infinity : this.#unpaid, this.#name);
    this.#unpaid = 0;
  }
}
