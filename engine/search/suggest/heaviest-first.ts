import { weightOf } from '../../mapping/completion-entry.ts';
import type { FieldTerms } from '../../segment/terms/field-terms.ts';
import type { TermCursor } from '../../segment/terms/term-cursor.ts';
import type { Guard } from '../guard.ts';

const FAN_OUT = 32;

export interface ScoredRange {
  readonly from: number;
  readonly to: number;
  /** Must not fall as the weight rises. */
  score(weight: number): number;
}

/** The terms `[from, to)` of a range, which lie under one node of the tree. None of them scores more than `score`. */
interface Span {
  readonly range: ScoredRange;
  readonly height: number;
  readonly from: number;
  readonly to: number;
  readonly score: number;
}

/**
 * For each dictionary, a tree of maxima: entry `i` of level `h` is the greatest weight among the terms from `i * 32^(h+1)`
 * on, up to the next entry's. It takes one pass to build, and an eighth of a byte for each term to keep.
 */
const trees = new WeakMap<FieldTerms, Int32Array[]>();

/** The ordinals of the terms in these ranges, by falling score, and then in order. Most terms are never read. */
export function* heaviestFirst(
  terms: FieldTerms,
  ranges: readonly ScoredRange[],
  guard: Guard,
): Generator<{ ordinal: number; score: number }> {
  const levels = trees.getOrInsertComputed(terms, () => buildTree(terms, guard));
  const cursor = terms.cursor();
  const waiting = new SpanHeap();
  for (const range of ranges) waiting.push({ ...range, range, height: levels.length + 1, score: Infinity });
  for (let span = waiting.pop(); span; span = waiting.pop()) {
    guard.spend(FAN_OUT);
    const { range, height } = span;
    if (height === 0) {
      yield { ordinal: span.from, score: span.score };
      continue;
    }
    const width = FAN_OUT ** (height - 1);
    for (let node = Math.floor(span.from / width); node * width < span.to; node++) {
      const score = range.score(height === 1 ? weightAt(cursor, node) : levels[height - 2][node]);
      const [from, to] = [Math.max(span.from, node * width), Math.min(span.to, (node + 1) * width)];
      waiting.push({ range, height: height - 1, from, to, score });
    }
  }
}

function weightAt(cursor: TermCursor, ordinal: number): number {
  cursor.seekOrdinal(ordinal);
  return weightOf(cursor.bytes, cursor.length);
}

function buildTree(terms: FieldTerms, guard: Guard): Int32Array[] {
  const levels: Int32Array[] = [];
  const cursor = terms.cursor();
  for (let count = terms.termCount; count > FAN_OUT; count = Math.ceil(count / FAN_OUT)) {
    const [below, level] = [levels.at(-1), new Int32Array(Math.ceil(count / FAN_OUT))];
    for (let index = 0; index < count; index++) {
      guard.spend(1);
      const node = Math.floor(index / FAN_OUT);
      level[node] = Math.max(level[node], below ? below[index] : weightAt(cursor, index));
    }
    levels.push(level);
  }
  return levels;
}

class SpanHeap {
  readonly #spans: Span[] = [];

  push(span: Span): void {
    const spans = this.#spans;
    let at = spans.length;
    for (; at > 0 && precedes(span, spans[(at - 1) >> 1]); at = (at - 1) >> 1) spans[at] = spans[(at - 1) >> 1];
    spans[at] = span;
  }

  pop(): Span | undefined {
    const spans = this.#spans;
    const [first, last] = [spans[0], spans.pop()];
    if (!last || spans.length === 0) return last;
    let at = 0;
    for (let child = 1; child < spans.length; child = 2 * at + 1) {
      if (child + 1 < spans.length && precedes(spans[child + 1], spans[child])) child++;
      if (!precedes(spans[child], last)) break;
      spans[at] = spans[child];
      at = child;
    }
    spans[at] = last;
    return first;
  }
}

function precedes(a: Span, b: Span): boolean {
  return (b.score - a.score || a.from - b.from) < 0;
}
