import { illegalArgument } from '../../base/errors.ts';
import { DEFAULT_NORM } from '../../segment/norms/length-norm.ts';
import type { PostingsCursor } from '../../segment/postings/postings-cursor.ts';
import { type Explanation, explained, unmatched } from '../explanation.ts';
import type { BlendedPlan, PhrasePlan, Plan, SynonymPlan, TermPlan } from '../plan.ts';
import { describeFloat, describePlan } from '../query/describe-plan.ts';
import type { QueryContext } from '../query-context.ts';
import { phraseOccurrences, synonymOccurrences } from '../scorers/occurrences.ts';
import { PhraseScorer } from '../scorers/phrase-scorer.ts';
import type { Scorer } from '../scorers/scorer.ts';
import { TermGroup } from '../scorers/term-group.ts';
import { TermScorer } from '../scorers/term-scorer.ts';
import type { SearchSegment } from '../search-segment.ts';
import type { FoundTerm, Statistics } from '../statistics.ts';
import { Similarity } from './similarity.ts';
import { Weight } from './weight.ts';
import { type Words, wordsOf } from './words.ts';

function openPostings(
  term: FoundTerm,
  segment: SearchSegment,
  similarity: Similarity | undefined,
): PostingsCursor | undefined {
  const info = term.infos[segment.ordinal];
  return info && segment.reader.terms(term.field)?.postings(info, similarity?.bm25);
}

function explainScore(
  plan: Plan & { field: string },
  similarity: Similarity | undefined,
  { reader }: SearchSegment,
  doc: number,
  freq: Explanation,
): Explanation {
  if (!similarity) return explained(0, describePlan(plan));
  return similarity.explain(describePlan(plan), doc, freq, reader.norms(plan.field)?.get(doc) ?? DEFAULT_NORM);
}

export class TermWeight extends Weight {
  readonly #plan: TermPlan;
  readonly #term: FoundTerm;
  readonly #similarity: Similarity | undefined;

  /** Without a boost, it only filters. */
  constructor(plan: TermPlan, boost: number | undefined, statistics: Statistics) {
    super();
    this.#plan = plan;
    this.#term = statistics.lookup(plan);
    const docFreq = statistics.scoredDocFreq(plan, plan.docFreq ?? this.#term.docFreq);
    this.#similarity = boost === undefined ? undefined : new Similarity(statistics.field(plan.field), [docFreq], boost);
  }

  scorer(segment: SearchSegment): Scorer | undefined {
    const cursor = openPostings(this.#term, segment, this.#similarity);
    return cursor && new TermScorer(cursor, this.#similarity !== undefined);
  }

  override count(segment: SearchSegment): number {
    return this.#term.infos[segment.ordinal]?.docFreq ?? 0;
  }

  override words(): Words | undefined {
    return wordsOf([this.#term], this.#similarity);
  }

  explain(segment: SearchSegment, doc: number): Explanation {
    const cursor = openPostings(this.#term, segment, undefined);
    if (cursor?.advance(doc) !== doc) return unmatched('no matching term');
    const freq = explained(cursor.freqs()[cursor.index], 'freq, occurrences of term within document');
    return explainScore(this.#plan, this.#similarity, segment, doc, freq);
  }
}

/** Also serves synonyms, as a phrase of one slot whose positions do not matter. */
export class PhraseWeight extends Weight {
  readonly #plan: PhrasePlan | SynonymPlan;
  readonly #slots: readonly (readonly FoundTerm[])[];
  readonly #similarity: Similarity | undefined;
  readonly #context: QueryContext;

  constructor(plan: PhrasePlan | SynonymPlan, boost: number | undefined, context: QueryContext) {
    super();
    const { field } = plan;
    const { statistics } = context;
    const slots = plan.kind === 'phrase' ? plan.slots : [plan];
    this.#plan = plan;
    this.#context = context;
    this.#slots = slots.map(({ terms }) => terms.map((term) => statistics.lookup({ field, term })));
    if (boost === undefined) return;
    const docFreqs: number[] = [];
    const weighing = plan.kind === 'phrase' && plan.weighedBy?.map((term) => statistics.lookup({ field, term }));
    for (const slot of weighing ? [weighing] : this.#slots)
      for (const term of slot) if (term.docFreq > 0) docFreqs.push(statistics.scoredDocFreq(term, term.docFreq));
    const counted = plan.kind === 'phrase' ? docFreqs : [Math.max(0, ...docFreqs)];
    this.#similarity = new Similarity(statistics.field(field), counted, boost);
  }

  scorer(segment: SearchSegment): PhraseScorer | undefined {
    const plan = this.#plan;
    const similarity = this.#similarity;
    if (!this.#slots.every((slot) => slot.some((term) => term.infos[segment.ordinal]))) return undefined;
    const indexOptions = segment.reader.terms(plan.field)?.indexOptions;
    if (plan.kind === 'phrase' && (indexOptions === 'docs' || indexOptions === 'freqs')) {
      throw illegalArgument(`field:[${plan.field}] was indexed without position data; cannot run PhraseQuery`);
    }
    const groups = this.#slots.map((slot) => {
      const cursors = slot.map((term) => openPostings(term, segment, similarity));
      return new TermGroup(cursors.filter((cursor) => cursor !== undefined));
    });
    const scoring = {
      bm25: similarity?.bm25,
      ceiling: similarity?.weight ?? 0,
      norms: segment.reader.norms(plan.field),
    };
    const { guard } = this.#context;
    const occurrences = plan.kind === 'phrase' ? phraseOccurrences(plan, groups, guard) : synonymOccurrences(groups[0]);
    return new PhraseScorer(groups, occurrences, scoring, guard);
  }

  override words(): Words | undefined {
    const plan = this.#plan;
    if (plan.kind !== 'phrase' || plan.slop > 0 || this.#slots.some((slot) => slot.length !== 1)) return undefined;
    const positions = plan.slots.map(({ position }) => position);
    return wordsOf(
      this.#slots.map(([term]) => term),
      this.#similarity,
      positions,
    );
  }

  explain(segment: SearchSegment, doc: number): Explanation {
    const frequency = this.scorer(segment)?.frequencyIn(doc) ?? 0;
    const isPhrase = this.#plan.kind === 'phrase';
    if (frequency === 0) return unmatched(isPhrase ? 'no matching phrase' : 'no matching term');
    const freq = explained(frequency, `${isPhrase ? 'phraseFreq' : 'termFreq'}=${describeFloat(frequency)}`);
    return explainScore(this.#plan, this.#similarity, segment, doc, freq);
  }
}

/** The document frequency that each of the plan's terms is scored with, in this shard alone. */
export function blendDocFreqs({ style, terms }: BlendedPlan, statistics: Statistics): number[] {
  const own = terms.map((term) => statistics.lookup(term).docFreq);
  const largest = own.reduce((most, docFreq) => Math.max(most, docFreq), 0);
  if (style === 'fuzzy') return own.map(() => largest);
  const fields = terms.map(({ field }) => statistics.ownField(field));
  const level = Math.min(largest, ...fields.filter((_, at) => own[at] > 0).map((field) => field.tokenCount));
  // Each step down in how common the term is in a field makes it one document more common, and so worth a little less.
  const steps = [...new Set(own)].sort((a, b) => b - a);
  return own.map((docFreq, at) => Math.min(fields[at].docCount, level + steps.indexOf(docFreq)));
}
