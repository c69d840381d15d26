import { buildAutomaton } from '../../base/automata/automaton.ts';
import { parseRegexp } from '../../base/automata/regexp-syntax.ts';
import { illegalArgument } from '../../base/errors.ts';
import { stringifyJson } from '../../base/json.ts';
import { type ContextFilter, contextFilters, contextNamed } from '../../mapping/completion-contexts.ts';
import { type CompletionEntry, decodeEntry, END_OF_CONTEXT, END_OF_NAME } from '../../mapping/completion-entry.ts';
import { MAX_TERM_BYTES } from '../../mapping/document-sink.ts';
import { CompletionField } from '../../mapping/fields/completion.ts';
import { hasBit } from '../../segment/bits.ts';
import type { TermCursor } from '../../segment/terms/term-cursor.ts';
import { hitRenderer } from '../fetch/fetch-hits.ts';
import type { Guard } from '../guard.ts';
import { ALL } from '../plan.ts';
import type { SearchSegment } from '../search-segment.ts';
import type { Searcher } from '../searcher.ts';
import type { ShardSearch } from '../shard-search.ts';
import { heaviestFirst, type ScoredRange } from './heaviest-first.ts';
import { firstOfEachText, ORDERS } from './option-order.ts';
import { acceptedRanges, fuzzyReader, rangeOf, regexReader, type TermRange } from './prefix-walk.ts';
import type { CompletionSuggester, SuggestEntry, SuggestOption } from './suggester.ts';

interface Completion extends CompletionEntry {
  /** The shard's number for its document. */
  readonly doc: number;
  readonly score: number;
}

/** Finds what completes the text among the terms that begin with a context's bytes. */
type RangeFinder = (cursor: TermCursor, head: Buffer) => Iterable<TermRange>;

export function suggestCompletions(suggester: CompletionSuggester, search: ShardSearch): SuggestEntry[] {
  const { searcher } = search;
  const { text, shardSize, skipDuplicates } = suggester;
  const field = searcher.mapping.field(suggester.field);
  if (!field) throw illegalArgument(`no mapping found for field [${suggester.field}]`);
  if (!(field instanceof CompletionField))
    throw illegalArgument(`Field [${suggester.field}] is not a completion suggest field`);
  const filters = filtersOf(suggester, field);
  const finder = rangeFinder(suggester, field, searcher);
  const found = searcher.segments.flatMap((segment) => {
    const cursor = segment.reader.terms(field.name)?.cursor();
    const ranges = cursor ? [...scoredRanges(cursor, filters, finder, searcher.guard)] : [];
    return bestOfSegment(segment, field, ranges, suggester, searcher.guard);
  });
  found.sort(ORDERS.score);
  const best = (skipDuplicates ? firstOfEachText(found) : found).slice(0, shardSize);
  return [{ text, offset: 0, length: text.length, options: optionsOf(best, field, search) }];
}

/** Undefined for a field without contexts. */
function filtersOf({ contexts }: CompletionSuggester, field: CompletionField): ContextFilter[] | undefined {
  if (field.contexts.length === 0) {
    if (contexts.length > 0) throw illegalArgument(`suggester [${field.name}] doesn't expect any context`);
    return undefined;
  }
  const filters = contexts.flatMap(([name, json]) => contextFilters(contextNamed(field.contexts, name), json));
  if (filters.length === 0) throw illegalArgument('Missing mandatory contexts in context query');
  return filters;
}

function rangeFinder(
  { text, analyzer, regex, fuzzy }: CompletionSuggester,
  field: CompletionField,
  { mapping, guard }: Searcher,
): RangeFinder {
  if (regex) {
    const reader = regexReader(buildAutomaton(parseRegexp(text, regex.operators), regex.stateLimit));
    return (cursor, head) => (text === '' ? [] : acceptedRanges(cursor, head, reader, guard));
  }
  const forms = field
    .searchForms(text, analyzer === undefined ? undefined : mapping.analyzers.require(analyzer))
    .filter((form) => form.length <= MAX_TERM_BYTES);
  if (!fuzzy) return (cursor, head) => forms.map((form) => rangeOf(cursor, Buffer.concat([head, Buffer.from(form)])));
  const readers = forms.map((form) => fuzzyReader(form, fuzzy));
  return (cursor, head) => readers.values().flatMap((reader) => acceptedRanges(cursor, head, reader, guard));
}

/** As in Lucene, a weight is multiplied by the context's boost plus the length of a fuzzy prefix's exact part. */
function* scoredRanges(
  cursor: TermCursor,
  filters: readonly ContextFilter[] | undefined,
  finder: RangeFinder,
  guard: Guard,
): Generator<ScoredRange> {
  for (const filter of filters ?? [undefined]) {
    for (const head of filter ? headsOf(cursor, filter) : [Buffer.alloc(0)]) {
      guard.spend(64);
      for (const { from, to, exactLength } of finder(cursor, head)) {
        const boost = (filter?.boost ?? 0) + exactLength;
        const score = (weight: number): number => Math.fround(boost === 0 ? weight : Math.fround(weight || 1) * boost);
        if (from < to) yield { from, to, score };
      }
    }
  }
}

/** The bytes of each context value that the filter takes. */
function* headsOf(cursor: TermCursor, { name, value, isPrefix }: ContextFilter): Generator<Buffer> {
  const { from, to } = rangeOf(cursor, Buffer.from(name + END_OF_NAME + value + (isPrefix ? '' : END_OF_CONTEXT)));
  for (let ordinal = from; ordinal < to; ) {
    cursor.seekOrdinal(ordinal);
    const term = cursor.term();
    const head = term.subarray(0, term.indexOf(END_OF_CONTEXT) + 1);
    ordinal = rangeOf(cursor, head).to;
    yield head;
  }
}

/** A document is suggested once, by its best entry. */
function bestOfSegment(
  segment: SearchSegment,
  field: CompletionField,
  ranges: readonly ScoredRange[],
  { shardSize, skipDuplicates }: CompletionSuggester,
  guard: Guard,
): Completion[] {
  const { reader, live, base } = segment;
  const terms = reader.terms(field.name);
  if (!terms || ranges.length === 0) return [];
  const cursor = terms.cursor();
  const inScope = field.nestedPath === undefined ? undefined : segment.docsAt(field.nestedPath);
  const isEligible = (doc: number): boolean =>
    (!live || hasBit(live, reader.rootOf(doc))) && (!inScope || hasBit(inScope, doc));
  const best = new Map<number, Completion>();
  const texts = new Set<string>();
  for (const { ordinal, score } of heaviestFirst(terms, ranges, guard)) {
    cursor.seekOrdinal(ordinal);
    const entry = decodeEntry(cursor.term());
    const postings = terms.postings(cursor.info);
    for (let left = cursor.info.docFreq; left > 0 && !(skipDuplicates && texts.has(entry.text)); left--) {
      guard.spend(1);
      const doc = postings.next();
      if (best.has(doc) || !isEligible(doc)) continue;
      texts.add(entry.text);
      if (best.set(doc, { ...entry, doc: base + doc, score }).size === shardSize) return [...best.values()];
    }
  }
  return [...best.values()];
}

function optionsOf(
  completions: readonly Completion[],
  field: CompletionField,
  { searcher, request }: ShardSearch,
): SuggestOption[] {
  const { source, storedFields, docValueFields, fields, scriptFields, version, seqNoPrimaryTerm } = request.fetch;
  const hits = hitRenderer({
    searcher,
    request: { source, storedFields, docValueFields, fields, scriptFields, version, seqNoPrimaryTerm },
    scope: field.nestedPath,
    sortKeys: undefined,
    query: () => ALL,
    annotatedPlans: () => [],
    explain: ({ segment, doc }) => searcher.weigh(ALL, true).explain(segment, doc),
  })({ docs: completions.map(({ doc }) => doc), scores: completions.map(({ score }) => score) });
  return completions.map(({ text, score, context }, rank) => {
    const contexts = context ? `,"contexts":{${stringifyJson(context.name)}:${stringifyJson([context.value])}}` : '';
    return { text, score, members: hits[rank].slice(1, -1) + contexts };
  });
}
