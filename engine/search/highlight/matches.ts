import type { Guard } from '../guard.ts';
import type { Clause, FieldClauses } from './clauses.ts';
import { forEachOccurrence, type PhraseSlot } from './phrases.ts';
import type { FieldTokens, Occurrences } from './sources/token-source.ts';
import type { Target } from './targets.ts';

/** The first and last position of one occurrence of a phrase. */
export interface PhraseSpan {
  readonly first: number;
  readonly last: number;
}

/** A token that the query matched. */
export class Match {
  /** In the field's values, laid end to end with one character between them. Empty until it is located. */
  start = 0;
  end = 0;
  readonly position: number;
  /** The token is the `index`-th of these. */
  readonly occurrences: Occurrences;
  readonly index: number;
  readonly field: string;
  /** The family of its target, numbered on from field to field. */
  family: number;
  readonly clause: Clause;
  readonly phrase: PhraseSpan | undefined;

  constructor(field: string, term: FoundTerm, index: number, clause: Clause, phrase: PhraseSpan | undefined) {
    this.position = term.occurrences.positions[index];
    this.occurrences = term.occurrences;
    this.index = index;
    this.field = field;
    this.family = term.target.family;
    this.clause = clause;
    this.phrase = phrase;
  }
}

interface FoundTerm {
  readonly target: Target;
  readonly occurrences: Occurrences;
}

export const inTextOrder = (a: Match, b: Match): number => a.start - b.start || a.end - b.end;

/** In text order. A token is matched once for each target: by a phrase if it can be, or else by the first clause. */
export function findMatches(field: string, clauses: FieldClauses, tokens: FieldTokens, guard: Guard): Match[] {
  if (tokens.found.length === 0) return [];
  const finder = new MatchFinder(field, tokens, guard);
  for (const clause of clauses.phrases) finder.addPhrase(clause);
  for (const clause of clauses.singles) finder.addSingle(clause);
  const matches = finder.matches.sort((a, b) => a.position - b.position);
  let isOrdered = true;
  for (let at = 0; at < matches.length; at++) {
    tokens.locate(matches[at]);
    if (at > 0 && inTextOrder(matches[at - 1], matches[at]) > 0) isOrdered = false;
  }
  return isOrdered ? matches : matches.sort(inTextOrder);
}

const EVERY_TOKEN = 'every';

class MatchFinder {
  readonly matches: Match[] = [];
  readonly #field: string;
  readonly #tokens: FieldTokens;
  readonly #guard: Guard;
  /** Which of a term's tokens have been matched. */
  readonly #taken = new Map<Occurrences, Set<number> | typeof EVERY_TOKEN>();

  constructor(field: string, tokens: FieldTokens, guard: Guard) {
    this.#field = field;
    this.#tokens = tokens;
    this.#guard = guard;
  }

  addSingle(clause: Clause): void {
    for (const term of this.#termsOf(clause.slots[0].targets)) {
      const taken = this.#taken.get(term.occurrences);
      if (taken === EVERY_TOKEN) continue;
      this.#taken.set(term.occurrences, EVERY_TOKEN);
      const { length } = term.occurrences.positions;
      this.#guard.spend(length);
      for (let index = 0; index < length; index++) {
        if (!taken?.has(index)) this.matches.push(new Match(this.#field, term, index, clause, undefined));
      }
    }
  }

  addPhrase(clause: Clause): void {
    const terms = clause.slots.map(({ targets }) => this.#termsOf(targets));
    if (terms.some((found) => found.length === 0)) return;
    const slots = clause.slots.map(({ position }, slot) => ({ offset: position, positions: positionsOf(terms[slot]) }));
    // Each slot only moves forward, and so does the place among each of its terms' tokens.
    const places = terms.map((found) => found.map(() => 0));
    forEachOccurrence(slots, clause.slop, this.#guard, (positions) => {
      const phrase = { first: Math.min(...positions), last: Math.max(...positions) };
      for (let slot = 0; slot < terms.length; slot++) {
        for (let at = 0; at < terms[slot].length; at++) {
          places[slot][at] = this.#take(terms[slot][at], places[slot][at], positions[slot], clause, phrase);
        }
      }
    });
  }

  /** Matches the term's tokens at a position, from the index `from` on, and returns the index after them. */
  #take(term: FoundTerm, from: number, position: number, clause: Clause, phrase: PhraseSpan): number {
    const { positions } = term.occurrences;
    let index = from;
    for (; index < positions.length && positions[index] <= position; index++) {
      if (positions[index] < position) continue;
      const taken = this.#taken.getOrInsertComputed(term.occurrences, () => new Set());
      if (taken === EVERY_TOKEN || taken.has(index)) continue;
      taken.add(index);
      this.matches.push(new Match(this.#field, term, index, clause, phrase));
    }
    return index;
  }

  #termsOf(targets: readonly Target[]): FoundTerm[] {
    const terms: FoundTerm[] = [];
    for (const target of targets) {
      for (const occurrences of this.#tokens.found[target.id] ?? []) terms.push({ target, occurrences });
    }
    return terms;
  }
}

function positionsOf(terms: readonly FoundTerm[]): PhraseSlot['positions'] {
  if (terms.length === 1) return terms[0].occurrences.positions;
  return Int32Array.from(terms.flatMap(({ occurrences }) => Array.from(occurrences.positions))).sort();
}
