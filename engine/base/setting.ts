import { illegalArgument } from './errors.ts';
import { ownValue } from './json.ts';
import { asBoolean, asInteger } from './object-reader.ts';
import { parseBytes, parseDuration } from './units.ts';

export type SettingValue = string | readonly string[];

/** Flat, as Elasticsearch keeps them: `{ 'index.refresh_interval': '1s' }`. */
export type Settings = { readonly [key: string]: SettingValue };

/** A static setting changes only while its index is closed; a final one never does. */
export type Mutability = 'dynamic' | 'static' | 'final';

/** Each layer declares the settings that it obeys in its own `settings.ts`. A key that none declares is refused. */
export interface Setting<T> {
  readonly key: string;
  readonly fallback: SettingValue;
  readonly mutability: Mutability;
  /** The value in force. Throws if the stored one is invalid, which makes this the validator too. */
  get(settings: Settings): T;
}

export function setting<T>(
  key: string,
  fallback: SettingValue,
  mutability: Mutability,
  parse: (text: string, key: string) => T,
): Setting<T> {
  // Settings are read on hot paths and seldom differ, so the last parse is kept.
  let last: { text: string; value: T } | undefined;
  const get = (settings: Settings): T => {
    const text = String(ownValue(settings, key) ?? fallback);
    if (last?.text !== text) last = { text, value: parse(text, key) };
    return last.value;
  };
  return { key, fallback, mutability, get };
}

export function integerSetting(
  key: string,
  fallback: number,
  mutability: Mutability,
  { min = 0, max = 2 ** 31 - 1 }: { min?: number; max?: number } = {},
): Setting<number> {
  return setting(key, String(fallback), mutability, (text) => {
    const value = asInteger(text);
    const failure = `Failed to parse value [${text}] for setting [${key}]`;
    if (value === undefined) throw illegalArgument(failure);
    if (value < min) throw illegalArgument(`${failure} must be >= ${min}`);
    if (value > max) throw illegalArgument(`${failure} must be <= ${max}`);
    return value;
  });
}

export function booleanSetting(key: string, fallback: boolean, mutability: Mutability): Setting<boolean> {
  return setting(key, String(fallback), mutability, (text) => {
    const value = asBoolean(text);
    if (value !== undefined) return value;
    throw illegalArgument(
      `Failed to parse value [${text}] for setting [${key}] as only [true] or [false] are allowed.`,
    );
  });
}

export function choiceSetting<const T extends string>(
  key: string,
  fallback: NoInfer<T>,
  mutability: Mutability,
  choices: readonly T[],
): Setting<T> {
  return setting(key, fallback, mutability, (text) => {
    const value = choices.find((choice) => choice.toLowerCase() === text.toLowerCase());
    if (value !== undefined) return value;
    throw illegalArgument(`unknown value [${text}] for setting [${key}], must be one of [${choices.join(', ')}]`);
  });
}

/** In milliseconds. */
export function durationSetting(key: string, fallback: string, mutability: Mutability): Setting<number> {
  return setting(key, fallback, mutability, parseDuration);
}

export function bytesSetting(key: string, fallback: string, mutability: Mutability): Setting<number> {
  return setting(key, fallback, mutability, parseBytes);
}

/** Given as a JSON array or as a comma list. */
export function listSetting(key: string, fallback: readonly string[], mutability: Mutability): Setting<string[]> {
  return setting(key, fallback, mutability, splitList);
}

export function splitList(text: string): string[] {
  if (!text.includes(',')) return text.trim() === '' ? [] : [text.trim()];
  return text
    .split(',')
    .map((item) => item.trim())
    .filter((item) => item !== '');
}
