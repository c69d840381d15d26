import type { JsonObject, JsonValue } from '../../base/json.ts';
import type { Fuzziness } from '../query/fuzziness.ts';
import type { StringDistance } from './string-distances.ts';

// Everything in this file is plain data.

export type Suggester = TermSuggester | PhraseSuggester | CompletionSuggester;

export interface SuggesterBase {
  readonly name: string;
  readonly text: string;
  readonly field: string;
  readonly analyzer: string | undefined;
  readonly size: number;
  readonly shardSize: number;
}

/** Which indexed terms count as other spellings of a word. */
export interface SpellingRules {
  readonly mode: 'missing' | 'popular' | 'always';
  readonly sort: 'score' | 'frequency';
  readonly distance: StringDistance;
  readonly accuracy: number;
  readonly maxEdits: number;
  readonly maxInspections: number;
  readonly prefixLength: number;
  readonly minWordLength: number;
  /** Below 1, these two are shares of the shard's documents. */
  readonly maxTermFreq: number;
  readonly minDocFreq: number;
}

export interface TermSuggester extends SuggesterBase {
  readonly kind: 'term';
  readonly rules: SpellingRules;
}

export interface PhraseSuggester extends SuggesterBase {
  readonly kind: 'phrase';
  readonly generators: readonly CandidateGenerator[];
  readonly smoothing: Smoothing;
  readonly gramSize: number | undefined;
  readonly separator: string;
  readonly realWordLikelihood: number;
  readonly confidence: number;
  /** Below 1, a share of the words. */
  readonly maxErrors: number;
  readonly forceUnigrams: boolean;
  readonly tokenLimit: number;
  readonly highlight: { readonly preTag: string; readonly postTag: string } | undefined;
  readonly collate: { readonly template: string; readonly params: JsonObject; readonly prune: boolean } | undefined;
}

export interface CandidateGenerator {
  readonly field: string;
  readonly size: number;
  readonly rules: SpellingRules;
  /** Analyzers for the word that goes in, and for the candidates that come out. */
  readonly preFilter?: string;
  readonly postFilter?: string;
}

export type Smoothing =
  | { readonly model: 'stupid_backoff'; readonly discount: number }
  | { readonly model: 'laplace'; readonly alpha: number }
  | { readonly model: 'linear_interpolation'; readonly lambdas: readonly [number, number, number] };

export interface CompletionSuggester extends SuggesterBase {
  readonly kind: 'completion';
  readonly skipDuplicates: boolean;
  readonly fuzzy: FuzzyPrefix | undefined;
  /** Present where the text is a regular expression. */
  readonly regex: { readonly operators: string; readonly stateLimit: number | undefined } | undefined;
  /** By name. What they mean depends on the field's mapping. */
  readonly contexts: readonly (readonly [name: string, values: JsonValue])[];
}

export interface FuzzyPrefix {
  readonly fuzziness: Fuzziness;
  readonly transpositions: boolean;
  readonly minLength: number;
  readonly prefixLength: number;
  /** Whether lengths and edits count code points, not bytes. */
  readonly unicodeAware: boolean;
}

/** What there is to suggest for one stretch of the text. */
export interface SuggestEntry {
  readonly text: string;
  readonly offset: number;
  readonly length: number;
  readonly options: readonly SuggestOption[];
  /** A phrase has to score above this, which comes from the score of the text as it was given. */
  readonly cutoff?: number;
}

export interface SuggestOption {
  readonly text: string;
  readonly score: number;
  readonly freq?: number;
  readonly highlighted?: string;
  readonly collateMatch?: boolean;
  /** Of a completion: its further members as JSON text, which hold its document. */
  readonly members?: string;
}

export interface Suggestion {
  readonly name: string;
  readonly kind: Suggester['kind'];
  readonly entries: readonly SuggestEntry[];
}
