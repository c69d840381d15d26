import { slabInt32s } from '../../segment/arrays.ts';
import { hashBytes } from '../../segment/terms/hash-bytes.ts';
import type { Term, TermMatcher } from '../plan.ts';

/** A term or a pattern that is looked for in a field. */
export interface Target {
  /** Its place among the field's targets. */
  readonly id: number;
  /** Shared by the targets that stand for one word of the query, such as the variants of a fuzzy term. */
  readonly family: number;
}

export interface TermTarget extends Target {
  readonly term: Term;
}

export interface PatternTarget extends Target {
  readonly matcher: TermMatcher;
}

/** Small enough to stay an unboxed integer. */
const keyOf = (bytes: Uint8Array, start: number, end: number): number => hashBytes(bytes, start, end, 0) >>> 2;

/** All that is looked for in one field, each once. */
export class Targets {
  readonly terms: TermTarget[] = [];
  readonly patterns: PatternTarget[] = [];
  readonly #byKey = new Map<number, TermTarget[]>();
  /** By first byte, a bit for each length. Most tokens of a text fail this test, and are never hashed. */
  readonly #lengths = slabInt32s(64);

  get count(): number {
    return this.terms.length + this.patterns.length;
  }

  addTerm(term: Term, family = this.count): Target {
    const known = this.find(term, 0, term.length);
    if (known) return known;
    const target = { id: this.count, family, term };
    this.terms.push(target);
    this.#byKey.getOrInsert(keyOf(term, 0, term.length), []).push(target);
    this.#lengths[term[0] & 63] |= 1 << term.length;
    return target;
  }

  addPattern(matcher: TermMatcher): Target {
    const known = this.patterns.find((pattern) => pattern.matcher.description === matcher.description);
    if (known) return known;
    const target = { id: this.count, family: this.count, matcher };
    this.patterns.push(target);
    return target;
  }

  /** The target for the term `bytes[start, end)`. */
  find(bytes: Uint8Array, start: number, end: number): TermTarget | undefined {
    if (end > start && (this.#lengths[bytes[start] & 63] & (1 << (end - start))) === 0) return undefined;
    return this.#search(bytes, start, end);
  }

  #search(bytes: Uint8Array, start: number, end: number): TermTarget | undefined {
    const candidates = this.#byKey.get(keyOf(bytes, start, end));
    if (candidates === undefined) return undefined;
    for (const target of candidates) {
      const { term } = target;
      let same = 0;
      while (same < term.length && term[same] === bytes[start + same]) same++;
      if (same === term.length && same === end - start) return target;
    }
    return undefined;
  }
}
