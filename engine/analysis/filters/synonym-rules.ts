import { illegalArgument } from '../../base/errors.ts';
import { describeJson, type ObjectReader } from '../../base/object-reader.ts';
import { AnalysisRun } from '../analysis-run.ts';
import { Analyzer, type Pipeline } from '../analyzer.ts';
import { incrementAt } from '../token-list.ts';
import { Trie } from '../trie.ts';
import { readRules } from '../word-set.ts';

export type Phrase = readonly string[];

/** What the rules say of one phrase. */
export interface Synonyms {
  readonly phrases: Map<string, Phrase>;
  keepsOriginal: boolean;
}

interface Rule {
  readonly inputs: readonly string[];
  /** Absent where the inputs are synonyms of each other. */
  readonly outputs?: readonly string[];
}

/** The rules' phrases are analysed by the steps before the filter, so that they meet the text in the same form. */
export function readSynonyms(options: ObjectReader, upstream: Pipeline, lenient: boolean): Trie<Synonyms> {
  if (options.has('synonyms_set')) throw options.error('[synonyms_set] is not supported: list the rules in [synonyms]');
  const lines = (readRules(options, 'synonyms') ?? options.missing('synonyms'))
    .flatMap((text) => text.split('\n'))
    .filter((line) => line.trim() !== '' && !line.startsWith('#'));
  const rules = options.choice('format', ['solr', 'wordnet']) === 'wordnet' ? wordnetRules(lines) : lines.map(solrRule);
  const expand = options.boolean('expand') ?? true;
  const run = new AnalysisRun(lines.reduce((length, line) => length + line.length, 0));
  const analyse = phraseAnalyser(upstream, lenient, run);

  const synonyms = new Trie<Synonyms>();
  for (const rule of rules) {
    const inputs = rule.inputs.map(analyse);
    const mutual = expand && !rule.outputs;
    const outputs = rule.outputs?.map(analyse) ?? (mutual ? inputs : inputs.slice(0, 1));
    run.spend(10 * inputs.length * outputs.length, 'a synonym rule');
    for (const input of inputs) {
      const others = outputs.filter((output) => output.length > 0 && !(mutual && output === input));
      if (input.length > 0 && others.length > 0) addSynonyms(synonyms.reach(input), others, mutual);
    }
  }
  return synonyms;
}

function addSynonyms(entry: Trie<Synonyms>, phrases: readonly Phrase[], keepsOriginal: boolean): void {
  entry.value ??= { phrases: new Map(), keepsOriginal };
  entry.value.keepsOriginal ||= keepsOriginal;
  for (const phrase of phrases) entry.value.phrases.set(phrase.join('\0'), phrase);
}

/** If `lenient`, a phrase that analysis spoils has no words. */
function phraseAnalyser(upstream: Pipeline, lenient: boolean, run: AnalysisRun): (text: string) => Phrase {
  const filters = (upstream.filters ?? []).flatMap(({ name, component }) => {
    const standIn = component.inSynonymRules ?? component;
    if (standIn === 'refused') throw illegalArgument(`Token filter [${name}] cannot be used to parse synonyms`);
    return standIn === 'skipped' ? [] : { name, component: standIn };
  });
  const analyzer = new Analyzer('synonyms', { ...upstream, filters });
  return (text) => {
    const tokens = analyzer.tokens(text, run);
    const misplaced = tokens.find(({ term }, index) => term === '' || incrementAt(tokens, index) !== 1);
    if (tokens.length > 0 && !misplaced) return tokens.map(({ term }) => term);
    if (lenient) return [];
    const problem = misplaced
      ? `analyzed to a token (${misplaced.term}) with position increment != 1`
      : 'was completely eliminated by analyzer';
    throw illegalArgument(`failed to build synonyms: term: ${text} ${problem}`);
  };
}

/** `a, b, c` or `a, b => c, d`. A backslash takes the next character as it is. */
function solrRule(line: string): Rule {
  const sides: string[][] = [['']];
  for (const [text, escaped] of line.matchAll(/\\(.)|=>|,|[^\\=,]+|./gs)) {
    const phrases = sides[sides.length - 1];
    if (text === '=>') sides.push(['']);
    else if (text === ',') phrases.push('');
    else phrases[phrases.length - 1] += escaped ?? text;
  }
  if (sides.length > 2) {
    throw illegalArgument(`failed to build synonyms: more than one explicit mapping in ${describeJson(line)}`);
  }
  const [inputs, outputs] = sides.map((phrases) => phrases.filter((text) => text !== '').map((text) => text.trim()));
  return { inputs, outputs };
}

/** Prolog facts such as `s(100000001,1,'abstain',v,1,0).`, whose first number says which belong together. */
function wordnetRules(lines: readonly string[]): Rule[] {
  const sets = new Map<string, string[]>();
  for (const line of lines) {
    const [, set, word] = /^s\((\d+),\d+,'(.*)'/.exec(line.trim()) ?? [];
    if (set === undefined) throw illegalArgument(`failed to build synonyms: ${describeJson(line)} is no WordNet entry`);
    sets.getOrInsert(set, []).push(word.replaceAll("''", "'"));
  }
  return Array.from(sets.values(), (inputs) => ({ inputs }));
}
