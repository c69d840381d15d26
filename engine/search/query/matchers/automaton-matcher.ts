import type { Automaton, Transition } from '../../../base/automata/automaton.ts';
import { ACCEPTED, REJECTED, type TermMatcher } from '../../plan.ts';
import { characterWidth, codePointAt, prefixBounds } from './utf8.ts';

const DEAD = -1;
const ASCII = 128;
/** The first states, which most terms never get past, have their ASCII transitions in a table. */
const TABLED_STATES = 64;

export function automatonMatcher(automaton: Automaton, description: string): TermMatcher {
  const tabled = Math.min(automaton.length, TABLED_STATES);
  const table = new Int32Array(tabled * ASCII).fill(DEAD);
  for (let state = 0; state < tabled; state++) {
    for (const { first, last, to } of automaton[state].transitions) {
      table.fill(to, state * ASCII + first, state * ASCII + Math.min(last + 1, ASCII));
    }
  }
  const highest = Int32Array.from(automaton, ({ transitions }) => transitions.at(-1)?.last ?? -1);

  const test = (bytes: Uint8Array, length: number): number => {
    // A later term can only match if it departs from this one upwards, at a character that has a higher alternative.
    let lastFork = 1;
    let state = 0;
    for (let at = 0; at < length; ) {
      const width = characterWidth(bytes[at]);
      const character = codePointAt(bytes, at, width);
      at += width;
      if (character < highest[state]) lastFork = at;
      const inTable = character < ASCII && state < tabled;
      state = inTable ? table[state * ASCII + character] : follow(automaton[state].transitions, character);
      if (state === DEAD) return lastFork;
    }
    return automaton[state].accepts ? ACCEPTED : REJECTED;
  };
  return { description, ...prefixBounds(commonPrefix(automaton)), test };
}

function follow(transitions: readonly Transition[], character: number): number {
  for (const { first, last, to } of transitions) if (character <= last) return character >= first ? to : DEAD;
  return DEAD;
}

function commonPrefix(automaton: Automaton): string {
  let prefix = '';
  for (let state = automaton[0]; !state.accepts && state.transitions.length === 1; ) {
    const [{ first, last, to }] = state.transitions;
    if (first !== last) break;
    prefix += String.fromCodePoint(first);
    state = automaton[to];
  }
  return prefix;
}
