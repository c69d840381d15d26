import { type Explanation, explained, unmatched } from '../explanation.ts';
import type { Guard } from '../guard.ts';
import { disMax } from '../scorers/accumulator.ts';
import { ConjunctionScorer } from '../scorers/conjunction-scorer.ts';
import { DisjunctionScorer } from '../scorers/disjunction-scorer.ts';
import { type Scorer, scoreReader } from '../scorers/scorer.ts';
import { UnionScorer } from '../scorers/union-scorer.ts';
import type { SearchSegment } from '../search-segment.ts';
import { Weight } from './weight.ts';
import { combineWords, type Words } from './words.ts';

/** Probing a clause beats reading it through once it has this many matches for each probe. */
const DOMINANCE = 96;

export interface BoolClauses {
  readonly must: readonly Weight[];
  readonly filter: readonly Weight[];
  readonly should: readonly Weight[];
  readonly mustNot: readonly Weight[];
  readonly minimumShouldMatch: number;
}

export class BoolWeight extends Weight {
  readonly #clauses: BoolClauses;
  readonly #required: readonly Weight[];
  readonly #minimum: number;
  readonly #guard: Guard;

  constructor(clauses: BoolClauses, guard: Guard) {
    super();
    this.#clauses = clauses;
    this.#required = clauses.filter.length === 0 ? clauses.must : [...clauses.must, ...clauses.filter];
    this.#minimum = Math.max(clauses.minimumShouldMatch, this.#required.length === 0 ? 1 : 0);
    this.#guard = guard;
  }

  scorer(segment: SearchSegment): Scorer | undefined {
    const required: Scorer[] = [];
    for (const weight of this.#required) {
      const scorer = weight.scorer(segment);
      if (!scorer) return undefined;
      required.push(scorer);
    }
    let optional = atLeast(Math.max(1, this.#minimum), scorersOf(this.#clauses.should, segment), this.#guard);
    if (this.#minimum > 0) {
      if (!optional) return undefined;
      required.push(optional);
      optional = undefined;
    }
    const excluded = atLeast(1, scorersOf(this.#clauses.mustNot, segment), this.#guard);
    return required.length === 1 && !excluded && !optional
      ? required[0]
      : new ConjunctionScorer(required, excluded, optional);
  }

  override count(segment: SearchSegment): number | undefined {
    const { should, mustNot } = this.#clauses;
    if (mustNot.length > 0 || this.#minimum > 1) return undefined;
    if (this.#required.length === 0) return soleCount(should, segment, 0, segment.docCount);
    return this.#minimum === 0 ? soleCount(this.#required, segment, segment.docCount, 0) : undefined;
  }

  override leastCount(segment: SearchSegment): number {
    const { should, mustNot } = this.#clauses;
    if (this.#minimum > 1) return 0;
    const { docCount } = segment;
    // Each condition that must hold rules out at most the documents that it is not known to match.
    let least = this.#minimum === 1 ? largestLeastCount(should, segment) : docCount;
    for (const weight of this.#required) if (least > 0) least -= docCount - weight.leastCount(segment);
    for (const weight of mustNot) if (least > 0) least -= weight.count(segment) ?? docCount;
    return Math.max(0, least);
  }

  override words(): Words | undefined {
    const { should, mustNot } = this.#clauses;
    if (mustNot.length > 0) return undefined;
    const isUnion = this.#required.length === 0;
    if (isUnion ? this.#minimum > 1 : should.length + this.#minimum > 0) return undefined;
    return combineWords(
      isUnion ? 'any' : 'all',
      (isUnion ? should : this.#required).map((weight) => weight.words()),
    );
  }

  /** A union with one dominant clause has its matches, plus those of the others that it lacks. */
  override splitCount(segment: SearchSegment): ReturnType<Weight['splitCount']> {
    const { should, mustNot } = this.#clauses;
    if (this.#required.length + mustNot.length > 0 || this.#minimum > 1) return undefined;
    const counts = should.map((weight) => weight.count(segment) ?? Number.NaN);
    const known = Math.max(...counts);
    if (!((counts.reduce((sum, count) => sum + count) - known) * DOMINANCE < known)) return undefined;
    const dominant = counts.indexOf(known);
    const others = atLeast(1, scorersOf(should.toSpliced(dominant, 1), segment), this.#guard);
    return others && { known, rest: new ConjunctionScorer([others], should[dominant].scorer(segment), undefined) };
  }

  explain(segment: SearchSegment, doc: number): Explanation {
    const { must, filter, should, mustNot } = this.#clauses;
    const explainAll = (weights: readonly Weight[]): Explanation[] => weights.map((each) => each.explain(segment, doc));
    const required = (part: Explanation): Explanation =>
      part.matched ? part : unmatched(`no match on required clause (${part.description})`, [part]);
    const optional = explainAll(should).filter((part) => part.matched);
    const details = [
      ...explainAll(must).map(required),
      ...explainAll(mustNot)
        .filter((part) => part.matched)
        .map((part) => unmatched(`match on prohibited clause (${part.description})`, [part])),
      ...optional,
      ...explainAll(filter).map((part) =>
        part.matched
          ? explained(0, 'match on required clause, product of:', [explained(0, '# clause'), part])
          : required(part),
      ),
    ];
    if (details.some((part) => !part.matched)) {
      return unmatched('Failure to meet condition(s) of required/prohibited clause(s)', details);
    }
    if (details.length === 0) return unmatched('No matching clauses');
    if (optional.length < this.#minimum) {
      return unmatched(`Failure to match minimum number of optional clauses: ${this.#minimum}`, details);
    }
    return explained(scoreReader(this.scorer(segment))(doc), 'sum of:', details);
  }
}

export class DisMaxWeight extends Weight {
  readonly #clauses: readonly Weight[];
  readonly #tieBreaker: number;
  readonly #guard: Guard;

  constructor(clauses: readonly Weight[], tieBreaker: number, guard: Guard) {
    super();
    this.#clauses = clauses;
    this.#tieBreaker = tieBreaker;
    this.#guard = guard;
  }

  scorer(segment: SearchSegment): Scorer | undefined {
    const scorers = scorersOf(this.#clauses, segment);
    if (scorers.length < 2 || this.#tieBreaker === 1) return atLeast(1, scorers, this.#guard);
    return new DisjunctionScorer(scorers, 1, Math.fround(this.#tieBreaker), this.#guard);
  }

  override count(segment: SearchSegment): number | undefined {
    return soleCount(this.#clauses, segment, 0, segment.docCount);
  }

  override leastCount(segment: SearchSegment): number {
    return largestLeastCount(this.#clauses, segment);
  }

  explain(segment: SearchSegment, doc: number): Explanation {
    const parts = this.#clauses.map((clause) => clause.explain(segment, doc)).filter((part) => part.matched);
    if (parts.length === 0) return unmatched('No matching clause');
    const best = parts.reduce((most, part) => Math.max(most, part.value), 0);
    const sum = parts.reduce((total, part) => total + part.value, 0);
    const tieBreaker = this.#tieBreaker;
    const combination = tieBreaker === 0 ? 'max' : `max plus ${tieBreaker} times others`;
    const description = `${tieBreaker === 1 ? 'sum' : combination} of:`;
    return explained(disMax(best, sum, Math.fround(tieBreaker)), description, parts);
  }
}

function scorersOf(weights: readonly Weight[], segment: SearchSegment): Scorer[] {
  const scorers: Scorer[] = [];
  for (const weight of weights) {
    const scorer = weight.scorer(segment);
    if (scorer) scorers.push(scorer);
  }
  return scorers;
}

export function atLeast(minimum: number, scorers: readonly Scorer[], guard: Guard): Scorer | undefined {
  if (scorers.length < minimum) return undefined;
  if (scorers.length === 1) return scorers[0];
  if (scorers.length === minimum) return new ConjunctionScorer(scorers, undefined, undefined);
  return minimum === 1 ? new UnionScorer(scorers, guard) : new DisjunctionScorer(scorers, minimum, 1, guard);
}

/** The count of a union or an intersection, where one clause has the `decisive` count or all but one the `neutral` one. */
function soleCount(
  weights: readonly Weight[],
  segment: SearchSegment,
  neutral: number,
  decisive: number,
): number | undefined {
  let result: number | undefined = neutral;
  for (const weight of weights) {
    const count = weight.count(segment);
    if (count === decisive) return decisive;
    if (count !== neutral) result = result === neutral ? count : undefined;
  }
  return result;
}

function largestLeastCount(weights: readonly Weight[], segment: SearchSegment): number {
  return weights.reduce((largest, weight) => Math.max(largest, weight.leastCount(segment)), 0);
}
