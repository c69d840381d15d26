import { ownValue } from '../../base/json.ts';
import { type SettingValue, splitList } from '../../base/setting.ts';
import type { SettingChanges } from '../../cluster/metadata/settings-json.ts';
import type { Warn } from './old-request.ts';

const ANALYZERS = 'index.analysis.analyzer';
const MAX_NGRAM_DIFF = 'index.max_ngram_diff';
const NEW_NAMES: Readonly<Record<string, string>> = { nGram: 'ngram', edgeNGram: 'edge_ngram' };

export function rewriteAnalysis(settings: SettingChanges, warn: Warn): SettingChanges {
  const current = (name: string): string => {
    const replacement = ownValue(NEW_NAMES, name);
    if (replacement) warn(`[${name}]`, `use [${replacement}]`);
    return replacement ?? name;
  };
  // A name that the settings define is the user's own, whatever it once meant.
  const builtIn = (kind: string, name: string): string[] => {
    if (defines(settings, `index.analysis.${kind}.${name}`)) return [name];
    if (kind !== 'filter' || name !== 'standard') return [current(name)];
    warn('the [standard] token filter', 'it does nothing, so leave it out');
    return [];
  };
  const entries = Object.entries(settings).map(([key, value]): [string, SettingValue | null] => {
    const [, kind, parameter] = /^index\.analysis\.(\w+)\.[^.]+\.(type|tokenizer|filter)$/.exec(key) ?? [];
    if (value === null || kind === undefined) return [key, value];
    if (parameter === 'type') return [key, current(String(value))];
    if (parameter === 'tokenizer') return [key, builtIn(parameter, String(value))[0]];
    return [key, splitList(String(value)).flatMap((name) => builtIn(parameter, name))];
  });
  return withoutDefaultIndex(Object.fromEntries(entries), warn);
}

/** What a field's text was searched with when it named an analyzer only for indexing. */
export function defaultSearchAnalyzer(settings: SettingChanges): string {
  return ['default_search', 'default'].find((name) => defines(settings, `${ANALYZERS}.${name}`)) ?? 'standard';
}

/** There was no limit on the spread of n-gram lengths when the old forms were new. */
export function withRoomForNgrams(settings: SettingChanges, warn: Warn): SettingChanges {
  const number = (key: string, fallback: number): number => Number(ownValue(settings, key) ?? fallback);
  const spreads = Object.keys(settings)
    .filter((key) => /^index\.analysis\.(tokenizer|filter)\.[^.]+\.type$/.test(key) && settings[key] === 'ngram')
    .map((key) => number(key.replace(/type$/, 'max_gram'), 2) - number(key.replace(/type$/, 'min_gram'), 1));
  const widest = spreads.reduce((most, spread) => Math.max(most, spread), 0);
  if (widest <= number(MAX_NGRAM_DIFF, 1)) return settings;
  warn(`an n-gram spread above [${MAX_NGRAM_DIFF}]`, `set that to [${widest}]`);
  return { ...settings, [MAX_NGRAM_DIFF]: String(widest) };
}

/** `default_index` takes the place of `default`, which goes on serving searches as `default_search`. */
function withoutDefaultIndex(settings: SettingChanges, warn: Warn): SettingChanges {
  const [indexing, general, searching] = ['default_index', 'default', 'default_search'].map(
    (name) => `${ANALYZERS}.${name}`,
  );
  if (!defines(settings, indexing)) return settings;
  warn('the analyzer name [default_index]', 'use [default], and [default_search] for searches');
  const hasSearching = defines(settings, searching);
  const entries = Object.entries(settings).flatMap(([key, value]) => {
    if (key.startsWith(`${indexing}.`)) return [[general + key.slice(indexing.length), value]];
    if (!key.startsWith(`${general}.`)) return [[key, value]];
    return hasSearching ? [] : [[searching + key.slice(general.length), value]];
  });
  const moved = Object.fromEntries(entries);
  return defines(moved, searching) ? moved : { ...moved, [`${searching}.type`]: 'standard' };
}

function defines(settings: SettingChanges, component: string): boolean {
  return Object.keys(settings).some((key) => key.startsWith(`${component}.`));
}
