import { ANY_CHARACTER, ANY_STRING, type Expression, literal, sequence } from '../../../base/automata/expression.ts';

/** `*` is any text, `?` any one character, and a backslash makes the next character plain. */
export function parseWildcard(pattern: string, ignoreCase: boolean): Expression {
  const parts = Array.from(pattern.matchAll(/\*+|\\?(.)/gsu), ([piece, character]) => {
    if (character === undefined) return ANY_STRING;
    return piece === '?' ? ANY_CHARACTER : literal(character, ignoreCase);
  });
  return sequence(parts);
}

/** Rewrites the plain stretches of a pattern, and leaves its wildcards and escapes alone. */
export function normalizeWildcard(pattern: string, normalize: (text: string) => string): string {
  return pattern.replace(/\\.|([^*?\\]+)/gsu, (piece, plain?: string) => (plain ? normalize(plain) : piece));
}
