import type { SpellingRules, SuggestOption } from './suggester.ts';

type Order = (a: SuggestOption, b: SuggestOption) => number;

const byText: Order = (a, b) => Number(a.text > b.text) - Number(a.text < b.text);
const byFrequency: Order = (a, b) => (b.freq ?? 0) - (a.freq ?? 0);

export const ORDERS: Readonly<Record<SpellingRules['sort'], Order>> = {
  score: (a, b) => b.score - a.score || byFrequency(a, b) || byText(a, b),
  frequency: (a, b) => byFrequency(a, b) || b.score - a.score || byText(a, b),
};

export function firstOfEachText<T extends { readonly text: string }>(options: readonly T[]): T[] {
  return Array.from(Map.groupBy(options, ({ text }) => text).values(), ([first]) => first);
}
