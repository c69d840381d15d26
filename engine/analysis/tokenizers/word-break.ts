/** The classes of UAX #29 word breaking, and the scripts that the standard tokenizer tells apart besides. */
export const OTHER = 1;
export const LETTER = 2;
export const HANGUL = 3;
export const HEBREW = 4;
export const DIGIT = 5;
export const KATAKANA = 6;
/** ExtendNumLet, such as `_`. */
export const CONNECTOR = 7;
export const MID_LETTER = 8;
export const MID_NUMBER = 9;
export const MID_EITHER = 10;
export const SINGLE_QUOTE = 11;
export const DOUBLE_QUOTE = 12;
/** Extend, Format and ZWJ: these belong to the character before them. */
export const EXTEND = 13;
export const IDEOGRAPH = 14;
export const HIRAGANA = 15;
/** Scripts written without spaces (Line_Break=Complex_Context), whose runs stay whole. */
export const SOUTHEAST_ASIAN = 16;
export const CLASS_COUNT = 17;

/** Letters and marks of these scripts, with the few signs that count among them. */
export const COMPLEX_CONTEXT =
  /[[[\p{sc=Thai}\p{sc=Lao}\p{sc=Myanmar}\p{sc=Khmer}\p{sc=Tai_Le}\p{sc=New_Tai_Lue}\p{sc=Tai_Tham}\p{sc=Tai_Viet}\p{sc=Ahom}]&&[\p{L}\p{M}]]\u109e\u109f\u19da\u19de\u19df\u1aa0-\u1aad\uaa77-\uaa79\uaade\uaadf\u{1173a}\u{1173b}\u{1173f}]/v;

/** JavaScript has no Word_Break property, so it is derived as the annex defines it. The first match wins. */
const DEFINITIONS: readonly (readonly [number, RegExp])[] = [
  [EXTEND, /[\p{Grapheme_Extend}\p{Mc}\p{Emoji_Modifier}[\p{Cf}--\u200b]]/v],
  [SINGLE_QUOTE, /'/],
  [DOUBLE_QUOTE, /"/],
  [MID_EITHER, /[.\u2018\u2019\u2024\ufe52\uff07\uff0e]/],
  [MID_LETTER, /[:\u00b7\u0387\u05f4\u2027\ufe13\ufe55\uff1a]/],
  [MID_NUMBER, /[,;\u037e\u0589\u060c\u060d\u066c\u07f8\u2044\ufe10\ufe14\ufe50\ufe54\uff0c\uff1b]/],
  [CONNECTOR, /[\p{Pc}\u202f]/v],
  [DIGIT, /[\p{Nd}\u066b]/v],
  [KATAKANA, /[\p{sc=Katakana}\u3031-\u3035\u309b\u309c\u30a0\u30fc\uff70]/v],
  [HIRAGANA, /\p{sc=Hiragana}/v],
  [SOUTHEAST_ASIAN, COMPLEX_CONTEXT],
  [HEBREW, /[\p{sc=Hebrew}&&\p{Lo}]/v],
  [HANGUL, /[\p{sc=Hangul}&&\p{Alphabetic}]/v],
  [
    LETTER,
    /[[\p{Alphabetic}--\p{Ideographic}]\u02c2-\u02c5\u02d2-\u02d7\u02de\u02df\u02ed\u02ef-\u02ff\u055b\u055c\u055e\u05f3\ua720\ua721\ua789\ua78a\uab5b]/v,
  ],
  [IDEOGRAPH, /\p{sc=Han}/v],
];

/** Filled as code points are met; the pages of the rest are never touched. */
const CLASSES = new Uint8Array(0x110000);

export function wordBreakClass(codePoint: number): number {
  if (CLASSES[codePoint] === 0) {
    const character = String.fromCodePoint(codePoint);
    CLASSES[codePoint] = DEFINITIONS.find(([, pattern]) => pattern.test(character))?.[0] ?? OTHER;
  }
  return CLASSES[codePoint];
}
