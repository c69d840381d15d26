import { decodeLength, encodeLength } from '../../segment/norms/length-norm.ts';
import { ACCEPTED, type Plan } from '../plan.ts';
import { SloppyMatcher } from '../sloppy-matcher.ts';

/** A document as lists of terms or numbers by field, with its nested documents under `children`. */
export interface PlainDoc {
  readonly fields: Record<string, readonly (string | number)[]>;
  readonly children: readonly PlainDoc[];
}

type Scoring = (doc: PlainDoc) => number | undefined;

const TEXT_FIELD = /text$/;
const text = (term: Uint8Array) => Buffer.from(term).toString();
const sum = (numbers: readonly number[]) => numbers.reduce((total, each) => total + each, 0);
const present = (scores: readonly (number | undefined)[]) => scores.filter((score) => score !== undefined);

/** Scores one document at a time, straight from the definitions, with no index and no shortcut. */
export class ExhaustiveSearch {
  readonly #fields = new Map<string, { docCount: number; tokenCount: number; docFreqs: Map<unknown, number> }>();

  constructor(docs: readonly PlainDoc[]) {
    for (const doc of docs.flatMap((root) => [root, ...root.children])) {
      for (const [name, values] of Object.entries(doc.fields)) {
        if (values.length === 0) continue;
        const field = this.#fields.getOrInsert(name, { docCount: 0, tokenCount: 0, docFreqs: new Map() });
        field.docCount++;
        field.tokenCount += TEXT_FIELD.test(name) ? values.length : new Set(values).size;
        for (const value of new Set(values)) field.docFreqs.set(value, (field.docFreqs.get(value) ?? 0) + 1);
      }
    }
  }

  /** Gives `undefined` for a document that does not match. */
  scoring(plan: Plan): Scoring {
    const valuesOf = (doc: PlainDoc) => ('field' in plan ? (doc.fields[plan.field] ?? []) : []);
    const any =
      (test: (value) => boolean): Scoring =>
      (doc) =>
        valuesOf(doc).some(test) ? 1 : undefined;
    switch (plan.kind) {
      case 'all':
        return () => 1;
      case 'none':
        return () => undefined;
      case 'term':
      case 'synonym': {
        const terms = (plan.kind === 'term' ? [plan.term] : plan.terms).map(text);
        const docFreq = Math.max(...terms.map((term) => this.#docFreq(plan.field, term)));
        return this.#bm25(plan.field, [docFreq], (values) => values.filter((value) => terms.includes(value)).length);
      }
      case 'phrase': {
        const slots = plan.slots.map(({ position, terms }) => ({ position, terms: terms.map(text) }));
        const docFreqs = slots.flatMap(({ terms }) => terms.map((term) => this.#docFreq(plan.field, term)));
        const matcher = new SloppyMatcher(plan);
        return this.#bm25(plan.field, docFreqs.filter(Boolean), (values) => {
          if (!slots.every(({ terms }) => terms.some((term) => values.includes(term)))) return 0;
          const standsAt = (start: number) =>
            slots.every(({ position, terms }) => terms.includes(values[start + position]));
          if (plan.slop === 0) return values.filter((_, start) => standsAt(start)).length;
          slots.forEach(({ terms }, index) => {
            const positions = Int32Array.from(values.flatMap((value, at) => (terms.includes(value) ? at : [])));
            Object.assign(matcher.slots[index], { positions, end: positions.length });
          });
          return matcher.frequency(false);
        });
      }
      case 'termSet': {
        const terms = plan.terms.map(text);
        return any((value) => terms.includes(value));
      }
      case 'termMatch': {
        const { from, to } = plan.matcher;
        const known = [...(this.#fields.get(plan.field)?.docFreqs.keys() ?? [])].map((term) => Buffer.from(`${term}`));
        const inBounds = known.filter((term) => !(from && term.compare(from) < 0) && !(to && term.compare(to) > 0));
        const accepted = new Set(
          inBounds.filter((term) => plan.matcher.test(term, term.length) === ACCEPTED).map(text),
        );
        return any((value) => accepted.has(value));
      }
      case 'range': {
        const [min, max] = [Number(plan.min ?? -Infinity), Number(plan.max ?? Infinity)];
        return any((value) => value >= min && value <= max);
      }
      case 'valueSet':
        return any((value) => plan.values.includes(value));
      case 'exists':
        return any(() => true);
      case 'bool': {
        const [must, filter, should, mustNot] = [plan.must, plan.filter, plan.should, plan.mustNot].map((clauses) =>
          clauses.map((clause) => this.scoring(clause)),
        );
        const minimum = Math.max(plan.minimumShouldMatch, must.length + filter.length === 0 ? 1 : 0);
        return (doc) => {
          const misses = (clause: Scoring) => clause(doc) === undefined;
          if (filter.some(misses) || !mustNot.every(misses)) return undefined;
          const required = present(must.map((clause) => clause(doc)));
          if (required.length < must.length) return undefined;
          const optional = present(should.map((clause) => clause(doc)));
          return optional.length < minimum ? undefined : sum(required) + sum(optional);
        };
      }
      case 'disMax': {
        const clauses = plan.plans.map((clause) => this.scoring(clause));
        return (doc) => {
          const scores = present(clauses.map((clause) => clause(doc)));
          const best = Math.max(...scores);
          return scores.length === 0 ? undefined : best + (sum(scores) - best) * plan.tieBreaker;
        };
      }
      case 'constant':
        return this.#mapped(plan.plan, () => 1);
      case 'boost':
        return this.#mapped(plan.plan, (score) => score * plan.boost);
      case 'named':
        return this.scoring(plan.plan);
      case 'nested': {
        const child = this.scoring(plan.plan);
        return (doc) => {
          const scores = present(doc.children.map(child));
          if (scores.length === 0) return undefined;
          const modes = { sum: sum(scores), avg: sum(scores) / scores.length, none: 0 };
          return modes[plan.scoreMode] ?? Math[plan.scoreMode](...scores);
        };
      }
      default:
        throw new Error(`the exhaustive search does not know [${plan.kind}]`);
    }
  }

  #mapped(plan: Plan, change: (score: number) => number): Scoring {
    const inner = this.scoring(plan);
    return (doc) => {
      const score = inner(doc);
      return score === undefined ? undefined : change(score);
    };
  }

  #docFreq(field: string, term: string): number {
    return this.#fields.get(field)?.docFreqs.get(term) ?? 0;
  }

  #bm25(field: string, docFreqs: readonly number[], frequencyIn: (values) => number): Scoring {
    const { docCount = 0, tokenCount = 0 } = this.#fields.get(field) ?? {};
    const idf = sum(docFreqs.map((docFreq) => Math.log(1 + (docCount - docFreq + 0.5) / (docFreq + 0.5))));
    const isText = TEXT_FIELD.test(field);
    return (doc) => {
      const values = doc.fields[field] ?? [];
      const frequency = isText ? frequencyIn(values) : Math.min(1, frequencyIn(values));
      if (frequency === 0) return undefined;
      const length = isText ? decodeLength(encodeLength(values.length)) : 1;
      return (2.2 * idf * frequency) / (frequency + 1.2 * (0.25 + (0.75 * length * docCount) / tokenCount));
    };
  }
}
