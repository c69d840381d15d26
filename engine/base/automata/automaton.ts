import { SherdError } from '../errors.ts';
import { type CharacterRange, type Expression, invertRanges } from './expression.ts';

export interface Transition {
  readonly first: number;
  readonly last: number;
  readonly to: number;
}

/** A state's transitions are disjoint and ascending. */
export interface State {
  readonly accepts: boolean;
  readonly transitions: readonly Transition[];
}

/** Deterministic. It starts in state 0, and no transition leads to a state from which nothing is accepted. */
export type Automaton = readonly State[];

const DEFAULT_STATE_LIMIT = 10_000;
/** Whatever a request allows, a pattern takes well under a second to build or to refuse. */
const MAX_STATE_LIMIT = 50_000;
const STEPS_PER_STATE = 100;
const MAX_DEPTH = 1000;

export function buildAutomaton(expression: Expression, stateLimit = DEFAULT_STATE_LIMIT): Automaton {
  return determinize(expression, new Budget(Math.min(stateLimit, MAX_STATE_LIMIT)), 0);
}

/** Every loop of the construction pays into this, so that time and memory are bounded along with the states. */
class Budget {
  readonly stateLimit: number;
  #steps = 0;

  constructor(stateLimit: number) {
    this.stateLimit = stateLimit;
  }

  spend(steps: number): void {
    this.#steps += steps;
    if (this.#steps > Math.max(this.stateLimit, DEFAULT_STATE_LIMIT) * STEPS_PER_STATE) this.refuse();
  }

  refuse(): never {
    const reason = `Determinizing the pattern would require more than ${this.stateLimit} effort.`;
    throw new SherdError('too_complex_to_determinize_exception', reason);
  }
}

/** Thompson's construction. `link(expression, from, to)` never adds an edge into `from` or out of `to`. */
class Nfa {
  readonly transitions: Transition[][] = [];
  readonly #jumps: number[][] = [];
  readonly #budget: Budget;

  constructor(budget: Budget) {
    this.#budget = budget;
  }

  addState(): number {
    this.#budget.spend(10);
    this.#jumps.push([]);
    return this.transitions.push([]) - 1;
  }

  link(expression: Expression, from: number, to: number, depth: number): void {
    this.#budget.spend(1);
    if (depth > MAX_DEPTH) this.#budget.refuse();
    switch (expression.kind) {
      case 'characters':
        this.#addRanges(expression.ranges, from, to);
        break;
      case 'union':
        for (const part of expression.parts) this.link(part, from, to, depth + 1);
        break;
      case 'sequence':
        this.#jumps[expression.parts.reduce((at, part) => this.#append(part, at, depth), from)].push(to);
        break;
      case 'repeat':
        this.#linkRepeat(expression, from, to, depth);
        break;
      case 'complement':
        this.#linkComplement(determinize(expression.part, this.#budget, depth + 2), from, to);
        break;
      case 'intersection': {
        // By De Morgan's law.
        const parts = expression.parts.map((part): Expression => ({ kind: 'complement', part }));
        this.link({ kind: 'complement', part: { kind: 'union', parts } }, from, to, depth + 1);
      }
    }
  }

  /** The states that can be reached from these without reading, in order. */
  closure(states: readonly number[]): number[] {
    const reached = new Set(states);
    for (const state of reached) {
      this.#budget.spend(1 + this.#jumps[state].length);
      for (const target of this.#jumps[state]) reached.add(target);
    }
    return [...reached].filter((state) => state === END || this.transitions[state].length > 0).sort((a, b) => a - b);
  }

  #append(expression: Expression, from: number, depth: number): number {
    const to = this.addState();
    this.link(expression, from, to, depth + 1);
    return to;
  }

  #addRanges(ranges: readonly CharacterRange[], from: number, to: number): void {
    this.#budget.spend(ranges.length);
    for (const [first, last] of ranges) this.transitions[from].push({ first, last, to });
  }

  #linkRepeat({ part, min, max }: Expression & { kind: 'repeat' }, from: number, to: number, depth: number): void {
    let at = from;
    for (let count = 0; count < (max === Infinity ? min : max); count++) {
      if (count >= min) this.#jumps[at].push(to);
      at = this.#append(part, at, depth);
    }
    if (max === Infinity) {
      const loop = this.addState();
      this.#jumps[at].push(loop);
      this.#jumps[this.#append(part, loop, depth)].push(loop);
      at = loop;
    }
    this.#jumps[at].push(to);
  }

  #linkComplement(automaton: Automaton, from: number, to: number): void {
    const sink: State = { accepts: false, transitions: [] };
    const copies = [...automaton, sink].map(() => this.addState());
    this.#jumps[from].push(copies[0]);
    for (const [index, { accepts, transitions }] of [...automaton, sink].entries()) {
      for (const step of transitions) this.#addRanges([[step.first, step.last]], copies[index], copies[step.to]);
      const unread = invertRanges(transitions.map(({ first, last }) => [first, last]));
      this.#addRanges(unread, copies[index], copies[automaton.length]);
      if (!accepts) this.#jumps[copies[index]].push(to);
    }
  }
}

const END = 0;

/** The subset construction. */
function determinize(expression: Expression, budget: Budget, depth: number): Automaton {
  const nfa = new Nfa(budget);
  const [end, start] = [nfa.addState(), nfa.addState()];
  nfa.link(expression, start, end, depth);

  const subsets: number[][] = [];
  const numbers = new Map<string, number>();
  const numberOf = (targets: readonly number[]): number => {
    const subset = nfa.closure(targets);
    if (subsets.length > budget.stateLimit) budget.refuse();
    return numbers.getOrInsertComputed(subset.join(), () => subsets.push(subset) - 1);
  };
  numberOf([start]);

  const states: State[] = [];
  for (const subset of subsets) {
    const steps = subset.flatMap((state) => nfa.transitions[state]);
    const cuts = [...new Set(steps.flatMap(({ first, last }) => [first, last + 1]))].sort((a, b) => a - b);
    budget.spend(Math.ceil((steps.length * cuts.length) / 10));
    const transitions = cuts.flatMap((first, index) => {
      const targets = steps.filter((step) => step.first <= first && first <= step.last).map((step) => step.to);
      return targets.length === 0 ? [] : { first, last: cuts[index + 1] - 1, to: numberOf(targets) };
    });
    states.push({ accepts: subset[0] === END, transitions });
  }
  return withoutDeadEnds(states);
}

function withoutDeadEnds(states: readonly State[]): Automaton {
  const sources = states.map((): number[] => []);
  for (const [index, { transitions }] of states.entries()) for (const { to } of transitions) sources[to].push(index);
  const live = new Set(states.keys().filter((index) => states[index].accepts));
  for (const state of live) for (const source of sources[state]) live.add(source);
  return states.map(({ accepts, transitions }) => ({
    accepts,
    transitions: transitions.filter(({ to }) => live.has(to)),
  }));
}
