import { illegalArgument } from '../../base/errors.ts';
import type { FieldType } from '../../mapping/field-type.ts';
import type { FetchContext } from '../fetch/fetch-step.ts';
import type { Hit } from '../fetch/hit.ts';
import type { Guard } from '../guard.ts';
import type { Plan } from '../plan.ts';
import { FieldClauses } from './clauses.ts';
import { valuesReader } from './field-values.ts';
import { type Fragment, fragmentOf } from './format.ts';
import type { Highlighter, HighlighterType, MatchedText } from './highlighter.ts';
import { findMatches, inTextOrder, type Match } from './matches.ts';
import { Passage, placeMatches, wholeValue } from './passages.ts';
import type { FieldHighlight, HighlighterName } from './request.ts';
import { unitAt } from './scan.ts';
import { openSource, type TokenSource } from './sources/open-source.ts';
import type { FieldTokens, TokenSpans } from './sources/token-source.ts';
import type { Text } from './text.ts';
import { experimental } from './types/experimental.ts';
import { fvh } from './types/fvh.ts';
import { plain } from './types/plain.ts';
import { unified } from './types/unified.ts';

const HIGHLIGHTERS: Record<HighlighterName, HighlighterType> = { unified, plain, fvh, experimental };

/** A request chooses both its tags and what they go around, so a small one could ask for gigabytes of them. */
const MAX_TAG_CHARACTERS = 1 << 25;

/** A field whose matches are shown. */
interface MatchedField {
  readonly name: string;
  readonly clauses: FieldClauses;
  readonly source: TokenSource;
}

/** Highlights one field of hit after hit: it finds matches, cuts passages, scores them, and formats the chosen. */
export class FieldHighlighter {
  readonly #options: FieldHighlight;
  readonly #highlighter: Highlighter;
  readonly #readValues: (hit: Hit) => Text[];
  readonly #own: MatchedField;
  /** Those in which the query looks for something. The field's own comes last: analysed tokens last until the next. */
  readonly #matched: MatchedField[];
  readonly #guard: Guard;
  /** How many more matches may be tagged. */
  #marksLeft: number;

  constructor(field: FieldType, options: FieldHighlight, query: Plan, context: FetchContext) {
    const { searcher, scope } = context;
    const { mapping } = searcher;
    if (options.forceSource && !mapping.source.enabled) {
      throw illegalArgument(`source is forced for fields [${field.name}] but _source is disabled`);
    }
    this.#options = options;
    this.#highlighter = HIGHLIGHTERS[options.type](options, field, searcher);
    this.#readValues = valuesReader(field, scope, options.forceSource);
    this.#guard = searcher.guard;
    this.#marksLeft = MAX_TAG_CHARACTERS / (longest(options.preTags) + longest(options.postTags));
    const open = (each: FieldType): MatchedField => {
      const applies = (name: string) =>
        name === each.name || !(options.requireFieldMatch || mapping.field(name)?.metadata);
      const clauses = new FieldClauses(query, applies);
      return { name: each.name, clauses, source: openSource(each, clauses.targets, options, context) };
    };
    const named = new Set(options.matchedFields?.flatMap((name) => mapping.field(name) ?? []));
    const showsOwn = named.delete(field) || options.type !== 'fvh' || !options.matchedFields?.length;
    this.#own = open(field);
    this.#matched = [...Array.from(named, open), ...(showsOwn ? [this.#own] : [])].filter(
      ({ clauses }) => clauses.targets.count > 0,
    );
  }

  highlight(hit: Hit): Fragment[] {
    let texts: Text[] | undefined;
    const readTexts = (): Text[] => {
      texts ??= this.#readValues(hit);
      return texts;
    };
    const { matches, ownTokens } = this.#findMatches(hit, readTexts);
    if ((matches.length === 0 && this.#options.noMatchSize === 0) || readTexts().length === 0) return [];
    const { source } = this.#own;
    let spans: TokenSpans | undefined;
    const text: MatchedText = {
      values: placeMatches(readTexts(), matches),
      matches,
      limit: source.limit,
      spans() {
        spans ??= (ownTokens ?? source.tokensOf(hit, readTexts)).spans();
        return spans;
      },
    };
    const passages = this.#choosePassages(text);
    for (const { from, to } of passages) this.#marksLeft -= to - from;
    if (this.#marksLeft < 0) {
      throw illegalArgument(
        `the tags in the field [${this.#own.name}] would take over [${MAX_TAG_CHARACTERS}] characters: ask for shorter tags, or for fewer hits or fragments`,
      );
    }
    return (passages.length > 0 ? passages : this.#excerpt(text))
      .map((passage) => fragmentOf(passage, this.#highlighter.style, this.#options))
      .filter(({ start, end }) => end > start);
  }

  #findMatches(hit: Hit, readTexts: () => Text[]): { matches: Match[]; ownTokens: FieldTokens | undefined } {
    let matches: Match[] = [];
    let ownTokens: FieldTokens | undefined;
    let families = 0;
    for (const field of this.#matched) {
      const tokens = field.source.tokensOf(hit, readTexts);
      if (field === this.#own) ownTokens = tokens;
      const found = findMatches(field.name, field.clauses, tokens, this.#guard);
      if (families > 0) for (const match of found) match.family += families;
      families += field.clauses.targets.count;
      matches = matches.length === 0 ? found : matches.concat(found).sort(inTextOrder);
    }
    const { matchLimit = matches.length } = this.#highlighter;
    if (matchLimit < matches.length) {
      let kept = 0;
      for (let units = 0; units < matchLimit && kept < matches.length; units++) kept = unitAt(matches, kept).to;
      matches.length = kept;
    }
    return { matches, ownTokens };
  }

  #choosePassages(text: MatchedText): Passage[] {
    const highlighter = this.#highlighter;
    const { fragmentCount } = this.#options;
    let passages: Passage[] = [];
    for (const value of text.values) {
      if (value.matches.length === 0) continue;
      const cut = fragmentCount === 0 ? wholeValue(value) : highlighter.cut(value, text);
      if (passages.length === 0) passages = cut;
      else for (const passage of cut) passages.push(passage);
    }
    if (passages.length <= 1) return passages;
    const score = highlighter.scorer(text);
    for (const passage of passages) passage.score = score(passage);
    return highlighter.choose(passages, fragmentCount || passages.length);
  }

  /** The start of the first value that has any text. */
  #excerpt(text: MatchedText): Passage[] {
    const { noMatchSize } = this.#options;
    const value = text.values.find((each) => each.text.length > 0);
    if (!value || noMatchSize === 0) return [];
    return [
      new Passage(value, value.start, value.start + this.#highlighter.excerptLength(value, noMatchSize, text), 0, 0),
    ];
  }
}

function longest(tags: readonly string[]): number {
  return tags.reduce((most, tag) => Math.max(most, tag.length), 0);
}
