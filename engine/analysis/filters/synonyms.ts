import type { ObjectReader } from '../../base/object-reader.ts';
import type { AnalysisRun } from '../analysis-run.ts';
import type { Pipeline } from '../analyzer.ts';
import type { TokenFilter } from '../components.ts';
import type { Token } from '../token.ts';
import { incrementAt, TokenList } from '../token-list.ts';
import type { Trie } from '../trie.ts';
import { readSynonyms, type Synonyms } from './synonym-rules.ts';

const TYPE = 'SYNONYM';

/** The tokens from `first` up to `end`: a phrase that has synonyms, or one token that has none. */
interface Stretch {
  readonly first: number;
  readonly end: number;
  readonly synonyms: Synonyms | undefined;
}

export function synonymFilter(options: ObjectReader, upstream: Pipeline, graph: boolean): TokenFilter {
  const searchOnly = options.boolean('updateable') ?? false;
  const rules = readSynonyms(options, upstream, options.boolean('lenient') ?? searchOnly);
  const expand = graph ? asGraph : asStacks;
  return {
    inSynonymRules: 'skipped',
    searchOnly,
    filter: (tokens, run) => expand(tokens, stretchesOf(tokens, rules, run), run),
  };
}

function* stretchesOf(tokens: readonly Token[], rules: Trie<Synonyms>, run: AnalysisRun): Generator<Stretch> {
  const terms = tokens.map(({ term }) => term);
  for (let first = 0; first < terms.length; ) {
    const { value: synonyms, end = first + 1 } = rules.longestMatch(terms, first, run) ?? {};
    yield { first, end, synonyms };
    first = end;
  }
}

/** Each phrase is a path of its own between two nodes. The nodes inside the paths are numbered path by path. */
function asGraph(tokens: readonly Token[], stretches: Iterable<Stretch>, run: AnalysisRun): Token[] {
  const output = new TokenList(run);
  // Where the last token of the input so far would be, had it been a single word.
  let position = -1;
  for (const { first, end, synonyms } of stretches) {
    position += incrementAt(tokens, first);
    if (!synonyms) {
      output.add({ ...tokens[first], position });
      continue;
    }
    const offsets = { start: tokens[first].start, end: tokens[end - 1].end };
    const paths: Omit<Token, 'position'>[][] = Array.from(synonyms.phrases.values(), (phrase) =>
      phrase.map((term) => ({ term, type: TYPE, ...offsets })),
    );
    if (synonyms.keepsOriginal) paths.push(tokens.slice(first, end));
    const exit = paths.reduce((node, path) => node + path.length - 1, position + 1);
    let inner = position;
    const edges = paths.flatMap((path) =>
      path.map((word, step) => {
        const from = step === 0 ? position : inner;
        return { ...word, position: from, positionLength: (step === path.length - 1 ? exit : ++inner) - from };
      }),
    );
    for (const edge of edges.sort((a, b) => a.position - b.position)) output.add(edge);
    position = exit - 1;
  }
  return output.tokens;
}

/** The nth word of each synonym is stacked on the nth token from where the match began, whatever that token is. */
function asStacks(tokens: readonly Token[], stretches: Iterable<Stretch>, run: AnalysisRun): Token[] {
  const stacks = new Map<number, Omit<Token, 'position'>[]>();
  const replaced = new Set<number>();
  for (const { first, end, synonyms } of stretches) {
    if (!synonyms) continue;
    for (let index = first; index < end && !synonyms.keepsOriginal; index++) replaced.add(index);
    for (const phrase of synonyms.phrases.values()) {
      run.spend(20 * phrase.length);
      const whole = { end: tokens[end - 1].end, positionLength: synonyms.keepsOriginal ? end - first : 1 };
      for (const [step, term] of phrase.entries()) {
        const { start, end: beneathEnd } = tokens[Math.min(first + step, tokens.length - 1)];
        stacks
          .getOrInsert(first + step, [])
          .push({ term, type: TYPE, start, end: beneathEnd, ...(phrase.length === 1 && whole) });
      }
    }
  }
  const output = new TokenList(run);
  for (let index = 0; index < tokens.length || stacks.has(index); index++) {
    const inText = index < tokens.length;
    const stack = [...(inText && !replaced.has(index) ? [tokens[index]] : []), ...(stacks.get(index) ?? [])];
    const increment = inText ? incrementAt(tokens, index) : 1;
    for (const [height, token] of stack.entries()) output.append(token, height === 0 ? increment : 0);
  }
  return output.tokens;
}
