import type { Text } from '../text.ts';
import { type Boundaries, classifier, Segmenter, widthOf } from './segmenter.ts';

// Words as Java's `BreakIterator` finds them: `well-known`, `o'clock`, `$3,000.50` and a run of spaces are one each.

const KANJI = 0;
const KATAKANA = 1;
const HIRAGANA = 2;
const KANA_MARK = 3;
const LETTER = 4;
const DIGIT = 5;
const SPACE = 6;
const RETURN = 7;
const NEWLINE = 8;
const HYPHEN = 9;
const QUOTE = 10;
const PERIOD = 11;
const COMMA = 12;
const UNIT = 13;
const CURRENCY = 14;
const DANDA = 15;
const ACCENT = 16;
const FORMAT = 17;
const NONE = -1;

const classOf = classifier([
  /[\u3005\u4e00-\u9fa5\uf900-\ufa2d]/,
  /[\u30a1-\u30fa\u30fd\u30fe]/,
  /[\u3041-\u3094\u309d\u309e]/,
  /\u3099|\u309a|[\u309b\u309c\u30fb\u30fc]/,
  /[\p{L}\p{Mc}]/u,
  /\p{N}/u,
  /[\t\p{Zs}]/u,
  /\r/,
  /[\n\f\u2028\u2029]/,
  /[\p{Pd}\p{Pc}\u00ad\u2027]/u,
  /["']/,
  /\./,
  /[,\u066b]/,
  /[%&¢\u066a‰‱]/,
  /[#\p{Sc}]/u,
  /[।॥]/,
  /[\p{Mn}\p{Me}]/u,
  /\p{Cf}/u,
]);

/** Past this many characters without a space, a word is taken to start anywhere. */
const MAX_LOOK_BACK = 1024;

/** Thai is written without spaces, and its words take a dictionary to find. */
export function wordsOf(text: Text, locale: string | undefined): Boundaries {
  if (locale?.split('-')[0] !== 'th') return new Words(text);
  const segments = new Intl.Segmenter(locale, { granularity: 'word' }).segment(text.slice());
  return {
    before: (offset) => segments.containing(Math.min(offset, text.length) - 1)?.index ?? 0,
    after(offset) {
      const found = segments.containing(offset);
      return found ? found.index + found.segment.length : text.length;
    },
  };
}

class Words extends Segmenter {
  protected next(from: number): number {
    const kind = this.#classAt(from);
    const second = this.#pass(from);
    if (kind === LETTER || kind === DIGIT) return this.#wordEnd(from);
    if ((kind === CURRENCY || kind === PERIOD) && this.#classAt(second) === DIGIT) return this.#wordEnd(second);
    if (kind === SPACE || kind === RETURN) return this.#blankEnd(from);
    if (kind > KANA_MARK) return second;
    let script = kind;
    let at = second;
    for (let next = this.#classAt(at); next !== NONE && next <= KANA_MARK; next = this.#classAt(at)) {
      if (script === KANA_MARK && (next === KATAKANA || next === HIRAGANA)) script = next;
      if (next !== script && (next !== KANA_MARK || script === KANJI)) break;
      at = this.#pass(at);
    }
    return at;
  }

  /** A word starts wherever one that is not blank follows one that is. */
  protected anchor(floor: number, offset: number): number {
    const { text } = this;
    const farthest = Math.max(floor, offset - MAX_LOOK_BACK);
    for (let at = offset; at > farthest; at--) {
      if (!isBlank(classOf(text.units[at - 1]))) continue;
      const kind = this.#classAt(at);
      if (!isBlank(kind) && kind !== ACCENT && kind !== FORMAT) return at;
    }
    return farthest;
  }

  #wordEnd(from: number): number {
    for (let at = from; ; ) {
      const last = this.#classAt(at);
      at = this.#pass(at);
      const kind = this.#classAt(at);
      if (kind === LETTER || kind === DIGIT) continue;
      if (kind === (last === LETTER ? DANDA : UNIT)) return this.#pass(at);
      const joins = kind === QUOTE || kind === PERIOD || kind === (last === LETTER ? HYPHEN : COMMA);
      if (!joins || this.#classAt(this.#pass(at)) !== last) return at;
      at = this.#pass(at);
    }
  }

  #blankEnd(from: number): number {
    let at = from;
    while (this.#classAt(at) === SPACE) at = this.#pass(at);
    if (this.#classAt(at) === RETURN) at = this.#pass(at);
    return this.#classAt(at) === NEWLINE ? this.#pass(at) : at;
  }

  #classAt(at: number): number {
    return at < this.text.length ? classOf(this.text.codePointAt(at)) : NONE;
  }

  /** The offset after a character, with its accents. */
  #pass(from: number): number {
    const { text } = this;
    let at = from + widthOf(text.codePointAt(from));
    while (at < text.length && text.units[at] >= 0x300) {
      const kind = this.#classAt(at);
      if (kind !== ACCENT && kind !== FORMAT) break;
      at += widthOf(text.codePointAt(at));
    }
    return at;
  }
}

function isBlank(kind: number): boolean {
  return kind === SPACE || kind === RETURN || kind === NEWLINE;
}
