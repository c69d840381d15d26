import type { ObjectReader } from '../../base/object-reader.ts';
import type { TokenFilter } from '../components.ts';
import type { Token } from '../token.ts';
import { incrementAt, TokenList } from '../token-list.ts';
import { readWordSet } from '../word-set.ts';
import { ALPHA, DIGIT, type Subword, SubwordSplitter } from './subwords.ts';

/** A token to be: its offsets count from the start of the term, and its nodes from the term's position. */
interface Piece {
  readonly term: string;
  readonly start: number;
  readonly end: number;
  readonly from: number;
  readonly to: number;
}

interface Recipe {
  /** The kinds of subword that become tokens, and those whose runs are joined, as bits. */
  readonly generated: number;
  readonly joined: number;
  readonly joinsAll: boolean;
}

/** With `graph`, a joined token spans the positions of its parts. Without, it only starts at the first. */
export function wordDelimiterFilter(options: ObjectReader, graph: boolean): TokenFilter {
  const kinds = (words: string, numbers: string, fallback: boolean): number =>
    ((options.boolean(words) ?? fallback) ? ALPHA : 0) | ((options.boolean(numbers) ?? fallback) ? DIGIT : 0);
  const recipe: Recipe = {
    generated: kinds('generate_word_parts', 'generate_number_parts', true),
    joined: kinds('catenate_words', 'catenate_numbers', false),
    joinsAll: options.boolean('catenate_all') ?? false,
  };
  const splitter = new SubwordSplitter(options);
  const preserveOriginal = options.boolean('preserve_original') ?? false;
  const protectedWords = readWordSet(options, 'protected_words');
  const ignoreKeywords = graph && options.boolean('ignore_keywords');
  const adjustOffsets = !graph || (options.boolean('adjust_offsets') ?? true);

  /** Nothing, for a token that stays as it is. */
  const piecesOf = ({ term, keyword }: Token): Piece[] | undefined => {
    if ((ignoreKeywords && keyword) || protectedWords?.has(term)) return undefined;
    const subwords = splitter.split(term);
    if (subwords[0]?.start === 0 && subwords[0].end === term.length) return undefined;
    const pieces = assemble(term, subwords, recipe);
    pieces.sort((a, b) => a.start - b.start || (graph ? b.end - a.end : 0));
    if (!preserveOriginal) return pieces;
    return [
      { term, start: 0, end: term.length, from: 0, to: pieces.reduce((to, piece) => Math.max(to, piece.to), 1) },
      ...pieces,
    ];
  };

  return {
    inSynonymRules: 'refused',
    filter(tokens, run) {
      const output = new TokenList(run);
      let increment = 0;
      for (const [index, token] of tokens.entries()) {
        increment += incrementAt(tokens, index);
        const position = Math.max(0, output.position + increment);
        const pieces = piecesOf(token);
        if (!pieces) output.add({ ...token, position });
        const adjusts = adjustOffsets && token.end - token.start === token.term.length;
        for (const piece of pieces ?? []) output.add(tokenOf(piece, { ...token, position }, adjusts, graph, output));
        if (pieces?.length !== 0) increment = 0;
        else if (!graph && incrementAt(tokens, index) === 1) increment--;
      }
      run.trailingHoles += increment;
      return output.tokens;
    },
  };
}

/** Where stacked tokens are cut up one after another, a piece starts no earlier than the last. */
function tokenOf(piece: Piece, whole: Token, adjusts: boolean, graph: boolean, output: TokenList): Token {
  const least = output.tokens.at(-1)?.start ?? 0;
  return {
    ...whole,
    term: piece.term,
    position: whole.position + piece.from,
    positionLength: graph ? piece.to - piece.from : 1,
    start: Math.max(least, adjusts ? whole.start + piece.start : whole.start),
    end: Math.max(least, adjusts ? whole.start + piece.end : whole.end),
  };
}

function assemble(term: string, subwords: readonly Subword[], { generated, joined, joinsAll }: Recipe): Piece[] {
  const pieces: Piece[] = [];
  const add = (parts: readonly Subword[], from: number, to: number): void => {
    const text = parts.map(({ start, end }) => term.slice(start, end)).join('');
    pieces.push({ term: text, start: parts[0].start, end: parts[parts.length - 1].end, from, to });
  };
  if (subwords.length === 1) add(subwords, 0, 1);
  if (subwords.length <= 1) return pieces;
  let node = 0;
  let joinedAll = false;
  for (const alike of runsOfOneKind(subwords)) {
    const from = node;
    for (const subword of alike) if (subword.kind & generated) add([subword], node, ++node);
    if (!(alike[0].kind & joined) || (alike.length === 1 && node > from)) continue;
    node = Math.max(node, from + 1);
    add(alike, from, node);
    joinedAll = alike.length === subwords.length;
  }
  if (joinsAll && !joinedAll) add(subwords, 0, Math.max(1, node));
  return pieces;
}

function runsOfOneKind(subwords: readonly Subword[]): Subword[][] {
  const runs: Subword[][] = [];
  for (const subword of subwords) {
    const last = runs.at(-1);
    if (last && last[0].kind & subword.kind) last.push(subword);
    else runs.push([subword]);
  }
  return runs;
}
