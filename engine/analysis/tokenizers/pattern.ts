import { type Automaton, buildAutomaton } from '../../base/automata/automaton.ts';
import { parseRegexp } from '../../base/automata/regexp-syntax.ts';
import type { ObjectReader } from '../../base/object-reader.ts';
import type { AnalysisRun } from '../analysis-run.ts';
import type { Tokenizer } from '../components.ts';
import { nextCharacter } from '../gram-sizes.ts';
import { readPattern } from '../patterns/pattern.ts';
import { TokenList } from '../token-list.ts';

type Finder = (text: string, run: AnalysisRun, visit: (start: number, end: number) => void) => void;

/** The tokens are what a group matches; or, with the group -1, what lies between the matches. */
export function patternTokenizer(options: ObjectReader, group: number): Tokenizer {
  const pattern = readPattern(options, '\\W+');
  if (group > pattern.groupCount) {
    throw options.error(`invalid group specified: pattern only has: ${pattern.groupCount} capturing groups`);
  }
  const part = Math.max(0, group);
  return tokenizerOf(group < 0, (text, run, visit) => {
    for (const match = pattern.matcher(text, run); match.find(); ) visit(match.start(part), match.end(part));
  });
}

/** The pattern has the syntax of the `regexp` query, and the longest match wins. */
export function simplePatternTokenizer(options: ObjectReader, splits: boolean): Tokenizer {
  const automaton = buildAutomaton(parseRegexp(options.string('pattern') ?? ''));
  return tokenizerOf(splits, (text, run, visit) => {
    for (let start = 0; start < text.length; ) {
      const end = longestMatchEnd(automaton, text, start, run);
      if (end > start) visit(start, end);
      start = end > start ? end : nextCharacter(text, start);
    }
  });
}

function longestMatchEnd(automaton: Automaton, text: string, start: number, run: AnalysisRun): number {
  let end = start;
  for (let at = start, state = automaton[0]; at < text.length; ) {
    const codePoint = text.codePointAt(at) ?? 0;
    run.spend(1 + (state.transitions.length >> 3), 'the pattern');
    const step = state.transitions.find(({ first, last }) => first <= codePoint && codePoint <= last);
    if (!step) break;
    state = automaton[step.to];
    at = nextCharacter(text, at);
    if (state.accepts) end = at;
  }
  return end;
}

function tokenizerOf(splits: boolean, find: Finder): Tokenizer {
  return {
    tokenize(text, run) {
      const words = new TokenList(run);
      let previousEnd = 0;
      find(text, run, (start, end) => {
        if (splits) words.addWord(text, previousEnd, start);
        else words.addWord(text, start, end);
        previousEnd = end;
      });
      if (splits) words.addWord(text, previousEnd, text.length);
      return words.tokens;
    },
  };
}
