import type { QueryContext } from '../query-context.ts';
import { TermCounts, type Word } from './language-model.ts';
import { documentCount, spellingsOf, wordField } from './spellings.ts';
import type { CandidateGenerator } from './suggester.ts';

/** What a user may have meant by a word. */
export interface Candidate extends Word {
  /** How likely it is that this was typed as the word. */
  readonly likelihood: number;
  /** That, weighed by how common it is: the best few of a word's candidates are kept by it. */
  readonly merit: number;
}

/** How much more often than a word that is in the index a candidate has to occur grows with the logarithm to this base. */
const FREQUENCY_BASE = 5;

/** One `direct_generator` on one shard. */
export class CandidateSource {
  readonly counts: TermCounts;
  readonly #generator: CandidateGenerator;
  readonly #field: string;
  readonly #realWordLikelihood: number;
  readonly #context: QueryContext;

  constructor(generator: CandidateGenerator, realWordLikelihood: number, context: QueryContext) {
    this.#generator = generator;
    this.#field = wordField(generator.field, undefined, context).field.name;
    this.#realWordLikelihood = realWordLikelihood;
    this.#context = context;
    this.counts = new TermCounts(this.#field, context);
  }

  /** A word as it was typed, or a synonym of it. */
  given(text: string): Candidate {
    return this.#candidate(text, this.counts.of(this.#indexed(text)), this.#realWordLikelihood);
  }

  candidatesFor(text: string): Candidate[] {
    const { size, rules, postFilter } = this.#generator;
    const word = this.#indexed(text);
    const minDocFreq = Math.max(rules.minDocFreq, rules.mode === 'always' ? 0 : this.#frequencyToBeat(word));
    return spellingsOf(word, this.#field, size, { ...rules, minDocFreq }, this.#context).flatMap((spelling) => {
      const candidate = this.#candidate(spelling.text, this.counts.of(spelling.text), spelling.score);
      return this.#analysed(spelling.text, postFilter).map((term) =>
        term === spelling.text ? candidate : { ...candidate, text: term, likelihood: this.#realWordLikelihood },
      );
    });
  }

  #frequencyToBeat(word: string): number {
    const { minDocFreq } = this.#generator.rules;
    const docFreq = this.#context.docFreq(this.#field, Buffer.from(word));
    const plateau = Math.trunc(minDocFreq >= 1 ? minDocFreq : minDocFreq * documentCount(this.#context));
    if (docFreq <= plateau) return 0;
    return Math.round((2 * docFreq * Math.log10(docFreq - plateau)) / Math.log10(FREQUENCY_BASE) + 1);
  }

  #indexed(text: string): string {
    return this.#analysed(text, this.#generator.preFilter).at(-1) ?? text;
  }

  #analysed(text: string, analyzer: string | undefined): string[] {
    if (analyzer === undefined) return [text];
    return this.#context.mapping.analyzers
      .require(analyzer)
      .tokens(text)
      .map(({ term }) => term);
  }

  #candidate(text: string, count: number, likelihood: number): Candidate {
    return { text, count, likelihood, merit: (likelihood * (count + 1)) / (this.counts.total + 1) };
  }
}
