import { ownValue } from '../../base/json.ts';

/** Java's `Character.isWhitespace`, to which a no-break space is no space. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: Java counts the four ASCII separators as whitespace.
export const WHITESPACE = /[[\p{Z}\t-\r\x1c-\x1f]--[\u00a0\u2007\u202f]]/v;

const CLASSES: Readonly<Record<string, RegExp>> = {
  letter: /\p{L}/v,
  digit: /\p{Nd}/v,
  whitespace: WHITESPACE,
  punctuation: /\p{P}/v,
  symbol: /\p{S}/v,
};

export const CLASS_NAMES = Object.keys(CLASSES);

export function characterClass(name: string): RegExp | undefined {
  return ownValue(CLASSES, name);
}

/** Tests for being in one of the classes, or among the single characters. */
export function anyOf(classes: readonly RegExp[], singles: Iterable<string>): (character: string) => boolean {
  const listed = new Set(singles);
  const distinct = [...new Set(classes)];
  const test = (character: string): boolean => listed.has(character) || distinct.some((set) => set.test(character));
  const ascii = Array.from({ length: 0x80 }, (_, code) => test(String.fromCharCode(code)));
  return (character) => ascii[character.charCodeAt(0)] ?? test(character);
}
