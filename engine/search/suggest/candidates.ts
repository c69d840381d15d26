import type { QueryContext } from '../query-context.ts';
import { TermCounts, type Word } from './language-model.ts';
import { spellingsOf, wordField } from './spellings.ts';
import type { CandidateGenerator } from './suggester.ts';

/** What a user may have meant by a word. */
export interface Candidate extends Word {
  /** How likely it is that this was typed as the word. */
  readonly likelihood: number;
  /** That, weighed by how common it is: the best few of a word's candidates are kept by it. */
  readonly merit: number;
}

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
    return spellingsOf(word, this.#field, size, rules, this.#context).flatMap((spelling) => {
      const candidate = this.#candidate(spelling.text, this.counts.of(spelling.text), spelling.score);
      return this.#analysed(spelling.text, postFilter).map((term) =>
        term === spelling.text ? candidate : { ...candidate, text: term, likelihood: this.#realWordLikelihood },
      );
    });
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
