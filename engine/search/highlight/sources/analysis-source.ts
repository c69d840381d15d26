import type { Analyzer } from '../../../analysis/analyzer.ts';
import { TokenBuffer } from '../../../analysis/token-buffer.ts';
import { copyBytes, lowerBound } from '../../../segment/arrays.ts';
import { DocumentTokens } from '../../../segment/tokens/document-tokens.ts';
import type { Guard } from '../../guard.ts';
import { ACCEPTED, type Term } from '../../plan.ts';
import type { Match } from '../matches.ts';
import type { Targets } from '../targets.ts';
import type { Text } from '../text.ts';
import { addFound, type FieldTokens, type Occurrences } from './token-source.ts';

interface AnalysedTerm extends Occurrences {
  readonly positions: number[];
  /** The index of each token. */
  readonly tokens: number[];
}

/** How far past a limit the text is analysed, so that a token that starts before it is seen whole. */
const OVERREAD = 256;

/** One set of buffers serves a thread; a longer text gets its own, so as not to be held. */
const MAX_SHARED_LENGTH = 1 << 18;
const shared = { value: new TokenBuffer(), all: new DocumentTokens(), bytes: Buffer.allocUnsafeSlow(0) };

/** The tokens of a field's values that start at or before `limit`. They last until the next call. */
export function analyseValues(analyzer: Analyzer, values: readonly Text[], gap: number, limit: number): TokenBuffer {
  const length = values.reduce((sum, text) => sum + text.length, 0);
  const isShort = Math.min(length, limit) <= MAX_SHARED_LENGTH;
  const { value, all } = isShort ? shared : { value: new TokenBuffer(), all: new DocumentTokens() };
  all.clear();
  for (const text of values) {
    const room = limit - all.textLength;
    if (room < 0) break;
    const end = Math.min(text.length, room + OVERREAD);
    if (isShort && shared.bytes.length < 3 * end) shared.bytes = Buffer.allocUnsafeSlow(4 * end);
    const bytes = isShort ? shared.bytes : Buffer.allocUnsafe(3 * end);
    analyzer.analyze(bytes, 0, text.writeUtf8(end, bytes), value);
    if (text.length > room) value.count = lowerBound(value.startOffsets, 0, value.count, room + 1);
    while (end < text.length && value.count > 0 && value.endOffsets[value.count - 1] === end) value.count--;
    value.textLength = text.length;
    if (values.length === 1) return value;
    all.addValue(value, gap);
  }
  return all;
}

/** Finds targets among tokens that have just been made. */
export class AnalysedTokens implements FieldTokens {
  readonly found: AnalysedTerm[][] = [];
  readonly #tokens: TokenBuffer;

  constructor(tokens: TokenBuffer, targets: Targets, guard: Guard) {
    this.#tokens = tokens;
    if (targets.terms.length > 0) this.#findTerms(targets);
    if (targets.patterns.length > 0) this.#findPatterns(targets, guard);
  }

  locate(match: Match): void {
    const token = (match.occurrences as AnalysedTerm).tokens[match.index];
    match.start = this.#tokens.startOffsets[token];
    match.end = this.#tokens.endOffsets[token];
  }

  spans(): TokenBuffer {
    return this.#tokens;
  }

  #findTerms(targets: Targets): void {
    const { count, bytes, termStarts } = this.#tokens;
    for (let token = 0; token < count; token++) {
      const target = targets.find(bytes, termStarts[token], termStarts[token + 1]);
      if (target !== undefined) this.#note(this.found[target.id]?.[0] ?? this.#open(target.id, target.term), token);
    }
  }

  #findPatterns({ patterns }: Targets, guard: Guard): void {
    const { count, bytes, termStarts } = this.#tokens;
    let term = Buffer.allocUnsafe(64);
    for (const { id, matcher } of patterns) {
      const accepted = new Map<string, AnalysedTerm>();
      for (let token = 0; token < count; token++) {
        const length = termStarts[token + 1] - termStarts[token];
        if (length > term.length) term = Buffer.allocUnsafe(2 * length);
        copyBytes(bytes, termStarts[token], termStarts[token + 1], term, 0);
        guard.spend(4);
        if (matcher.test(term, length) !== ACCEPTED) continue;
        const open = (key: string) => this.#open(id, Buffer.from(key, 'latin1'));
        this.#note(accepted.getOrInsertComputed(term.toString('latin1', 0, length), open), token);
      }
    }
  }

  #open(id: number, term: Term): AnalysedTerm {
    const occurrences = { term, positions: [], tokens: [] };
    addFound(this.found, id, occurrences);
    return occurrences;
  }

  #note({ positions, tokens }: AnalysedTerm, token: number): void {
    positions.push(this.#tokens.positions[token]);
    tokens.push(token);
  }
}
