import { illegalArgument } from '../../base/errors.ts';
import { type JsonOutput, type JsonOutputObject, RawJson, shortestFloat, stringifyJson } from '../../base/json.ts';
import { firstOfEachText, ORDERS } from './option-order.ts';
import type { SuggestEntry, Suggester, Suggestion, SuggestOption } from './suggester.ts';

/** `shards` has what `runSuggesters` gave on each. */
export function mergeSuggestions(
  suggesters: readonly Suggester[],
  shards: readonly (readonly (readonly SuggestEntry[])[])[],
): Suggestion[] {
  return suggesters.map((suggester, place) => {
    const answers = shards.map((shard) => shard[place]).filter((entries) => entries.length > 0);
    const [first = []] = answers;
    const isAlike = (entries: readonly SuggestEntry[]): boolean =>
      entries.length === first.length && entries.every(({ text }, index) => text === first[index].text);
    if (!answers.every(isAlike)) {
      throw illegalArgument(
        `Can't merge the suggestions [${suggester.name}]: the indices analyse its text differently`,
      );
    }
    const entries = first.map((entry, index) => ({
      ...entry,
      options: mergeOptions(
        suggester,
        answers.map((each) => each[index]),
      ).slice(0, suggester.size),
    }));
    return { name: suggester.name, kind: suggester.kind, entries };
  });
}

function mergeOptions(suggester: Suggester, entries: readonly SuggestEntry[]): SuggestOption[] {
  const options = entries.flatMap((entry) => entry.options).sort(ORDERS.score);
  if (suggester.kind === 'completion') return suggester.skipDuplicates ? firstOfEachText(options) : options;
  const alike = [...Map.groupBy(options, ({ text }) => text).values()];
  if (suggester.kind === 'term') {
    return alike
      .map((same) => ({ ...same[0], freq: same.reduce((sum, { freq = 0 }) => sum + freq, 0) }))
      .sort(ORDERS[suggester.rules.sort]);
  }
  // A correction has to beat the text as it was given, on the shard where that does best.
  const cutoff = Math.fround(entries.reduce((most, entry) => Math.max(most, entry.cutoff ?? 0), 0));
  return alike
    .filter(([best]) => best.score >= cutoff)
    .map((same) => ({ ...same[0], collateMatch: same.some((each) => each.collateMatch) || same[0].collateMatch }));
}

/** The `suggest` member of a reply. */
export function suggestionsJson(suggestions: readonly Suggestion[], typedKeys = false): JsonOutputObject {
  return Object.fromEntries(
    suggestions.map(({ name, kind, entries }) => [
      typedKeys ? `${kind}#${name}` : name,
      entries.map(({ text, offset, length, options }) => ({ text, offset, length, options: options.map(optionJson) })),
    ]),
  );
}

function optionJson({ text, highlighted, score, freq, collateMatch, members }: SuggestOption): JsonOutput {
  if (members !== undefined) return new RawJson(`{"text":${stringifyJson(text)},${members}}`);
  return { text, highlighted, score: shortestFloat(score), freq, collate_match: collateMatch };
}
