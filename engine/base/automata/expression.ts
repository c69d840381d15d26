const MAX_CODE_POINT = 0x10ffff;

/** Inclusive, in code points. */
export type CharacterRange = readonly [first: number, last: number];

/** A regular language over code points: what regexp and wildcard patterns are parsed to. */
export type Expression =
  | { readonly kind: 'characters'; readonly ranges: readonly CharacterRange[] }
  | { readonly kind: 'sequence' | 'union' | 'intersection'; readonly parts: readonly Expression[] }
  | { readonly kind: 'repeat'; readonly part: Expression; readonly min: number; readonly max: number }
  | { readonly kind: 'complement'; readonly part: Expression };

export const NOTHING = characters([]);
export const ANY_CHARACTER = characters([[0, MAX_CODE_POINT]]);
export const ANY_STRING = repeat(ANY_CHARACTER, 0, Infinity);

export function characters(ranges: readonly CharacterRange[]): Expression {
  return { kind: 'characters', ranges };
}

export function sequence(parts: readonly Expression[]): Expression {
  return parts.length === 1 ? parts[0] : { kind: 'sequence', parts };
}

export function repeat(part: Expression, min: number, max: number): Expression {
  return { kind: 'repeat', part, min, max };
}

export function codePoints(text: string): number[] {
  return Array.from(text, (character) => character.codePointAt(0) ?? 0);
}

/** Only ASCII letters have two cases here, as `case_insensitive` is documented. */
export function spellings(codePoint: number, ignoreCase: boolean): CharacterRange[] {
  const lower = codePoint | 0x20;
  const forms = ignoreCase && lower >= 0x61 && lower <= 0x7a ? [lower - 0x20, lower] : [codePoint];
  return forms.map((form) => [form, form]);
}

export function literal(text: string, ignoreCase: boolean): Expression {
  return sequence(codePoints(text).map((codePoint) => characters(spellings(codePoint, ignoreCase))));
}

export function invertRanges(ranges: readonly CharacterRange[]): CharacterRange[] {
  const gaps: CharacterRange[] = [];
  let next = 0;
  for (const [first, last] of ranges.toSorted((a, b) => a[0] - b[0])) {
    if (first > next) gaps.push([next, first - 1]);
    next = Math.max(next, last + 1);
  }
  if (next <= MAX_CODE_POINT) gaps.push([next, MAX_CODE_POINT]);
  return gaps;
}
