import {
  CLASS_COUNT,
  CONNECTOR,
  DIGIT,
  DOUBLE_QUOTE,
  EXTEND,
  HANGUL,
  HEBREW,
  HIRAGANA,
  IDEOGRAPH,
  KATAKANA,
  LETTER,
  MID_EITHER,
  MID_LETTER,
  MID_NUMBER,
  SINGLE_QUOTE,
  SOUTHEAST_ASIAN,
} from './word-break.ts';

// The rules WB4 to WB13b as an automaton over word-break classes. A token is the longest match from `START`.

export const DEAD = 0;
export const START = 1;
const LEADING_CONNECTOR = 2;
const LETTER_THEN_MID = 3;
const NUMBER_THEN_MID = 4;
const HEBREW_THEN_QUOTE = 5;
/** A token may end in this state and in those after it. */
export const FIRST_ACCEPTING = 6;
const IN_WORD = 6;
const IN_HEBREW = 7;
const AFTER_HEBREW_QUOTE = 8;
const IN_NUMBER = 9;
const IN_KATAKANA = 10;
const AFTER_CONNECTOR = 11;
const IN_SOUTHEAST_ASIAN = 12;
const LONE_CHARACTER = 13;

type Row = Readonly<Record<number, number>>;

const ALPHANUMERIC: Row = { [LETTER]: IN_WORD, [HANGUL]: IN_WORD, [HEBREW]: IN_HEBREW, [DIGIT]: IN_NUMBER };
const WORD_START: Row = { ...ALPHANUMERIC, [KATAKANA]: IN_KATAKANA };
const WORD_REST: Row = { ...ALPHANUMERIC, [CONNECTOR]: AFTER_CONNECTOR };
const AFTER_LETTER: Row = { ...WORD_REST, [MID_LETTER]: LETTER_THEN_MID, [MID_EITHER]: LETTER_THEN_MID };

const ROWS: Readonly<Record<number, Row>> = {
  [START]: {
    ...WORD_START,
    [CONNECTOR]: LEADING_CONNECTOR,
    [SOUTHEAST_ASIAN]: IN_SOUTHEAST_ASIAN,
    [IDEOGRAPH]: LONE_CHARACTER,
    [HIRAGANA]: LONE_CHARACTER,
  },
  [LEADING_CONNECTOR]: { ...WORD_START, [CONNECTOR]: LEADING_CONNECTOR },
  [LETTER_THEN_MID]: { [LETTER]: IN_WORD, [HANGUL]: IN_WORD, [HEBREW]: IN_WORD },
  [NUMBER_THEN_MID]: { [DIGIT]: IN_NUMBER },
  [HEBREW_THEN_QUOTE]: { [HEBREW]: AFTER_HEBREW_QUOTE },
  [IN_WORD]: { ...AFTER_LETTER, [SINGLE_QUOTE]: LETTER_THEN_MID },
  [IN_HEBREW]: { ...AFTER_LETTER, [SINGLE_QUOTE]: AFTER_HEBREW_QUOTE, [DOUBLE_QUOTE]: HEBREW_THEN_QUOTE },
  [AFTER_HEBREW_QUOTE]: WORD_REST,
  [IN_NUMBER]: {
    ...WORD_REST,
    [MID_NUMBER]: NUMBER_THEN_MID,
    [MID_EITHER]: NUMBER_THEN_MID,
    [SINGLE_QUOTE]: NUMBER_THEN_MID,
  },
  [IN_KATAKANA]: { [KATAKANA]: IN_KATAKANA, [CONNECTOR]: AFTER_CONNECTOR },
  [AFTER_CONNECTOR]: { ...WORD_START, [CONNECTOR]: AFTER_CONNECTOR },
  [IN_SOUTHEAST_ASIAN]: { [SOUTHEAST_ASIAN]: IN_SOUTHEAST_ASIAN },
};

/** The next state is at `state * CLASS_COUNT + class`. */
export const TRANSITIONS = Uint8Array.from({ length: (LONE_CHARACTER + 1) * CLASS_COUNT }, (_, index) => {
  const [state, wordClass] = [Math.floor(index / CLASS_COUNT), index % CLASS_COUNT];
  if (wordClass === EXTEND) return state === START ? DEAD : state;
  return ROWS[state]?.[wordClass] ?? DEAD;
});

const TYPES_OF_ONE_CLASS = new Map([
  [1 << HANGUL, '<HANGUL>'],
  [1 << KATAKANA, '<KATAKANA>'],
  [1 << IDEOGRAPH, '<IDEOGRAPHIC>'],
  [1 << HIRAGANA, '<HIRAGANA>'],
  [1 << SOUTHEAST_ASIAN, '<SOUTHEAST_ASIAN>'],
]);
const LETTERS = (1 << LETTER) | (1 << HANGUL) | (1 << HEBREW) | (1 << KATAKANA);

/** `classes` has a bit for each class in the token. */
export function tokenType(classes: number): string {
  return TYPES_OF_ONE_CLASS.get(classes & ~(1 << EXTEND)) ?? (classes & LETTERS ? '<ALPHANUM>' : '<NUM>');
}
