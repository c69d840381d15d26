import { createReadStream, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { isDeepStrictEqual } from 'node:util';
import { Command } from 'commander';
import { type RestClient, restClient } from '../testing/client.ts';
import { startSherd } from '../testing/server.ts';

const command = new Command('test:suggesters')
  .description('Asks Sherd and a peer to correct and complete words from the same documents, and compares the answers.')
  .argument('<documents>', 'a file with one JSON document a line, each with a `text`')
  .requiredOption('--peer <url>', 'an Elasticsearch or OpenSearch to compare with')
  .option('--documents <n>', 'how many to index', Number, 1500)
  .option('--texts <n>', 'how many texts each suggester is given', Number, 25)
  .option('--shards <n>', 'of the index', Number, 1)
  .option('--index <name>', 'the index to create and delete; it must not exist', `suggesters-${process.pid}`)
  .parse();
const options = command.opts();

const DEFINITION = {
  settings: {
    number_of_shards: options.shards,
    number_of_replicas: 0,
    analysis: {
      filter: { shingles: { type: 'shingle', max_shingle_size: 3 } },
      analyzer: {
        shingled: { tokenizer: 'standard', filter: ['lowercase', 'shingles'] },
        reversed: { tokenizer: 'standard', filter: ['lowercase', 'reverse'] },
      },
    },
  },
  mappings: {
    properties: {
      text: {
        type: 'text',
        fields: { shingled: { type: 'text', analyzer: 'shingled' }, reversed: { type: 'text', analyzer: 'reversed' } },
      },
      kind: { type: 'keyword' },
      plain: { type: 'completion' },
      stopped: { type: 'completion', analyzer: 'stop', preserve_separators: false },
      narrowed: {
        type: 'completion',
        contexts: [
          { name: 'kind', type: 'category', path: 'kind' },
          { name: 'near', type: 'geo', precision: '500km' },
        ],
      },
    },
  },
};

const term = (rules) => (text: string) => ({ text, term: { field: 'text', ...rules } });
const phrase = (rules) => (text: string) => ({ text, phrase: { field: 'text.shingled', ...rules } });
const completion = (length: number, rules) => (text: string) => ({
  prefix: text.slice(0, length),
  completion: { field: 'plain', ...rules },
});
const always = { field: 'text', suggest_mode: 'always' };

const SUGGESTERS = {
  term: term({}),
  'term, popular': term({
    suggest_mode: 'popular',
    sort: 'frequency',
    prefix_length: 0,
    min_word_length: 3,
    max_term_freq: 50,
  }),
  'term, one edit': term({ suggest_mode: 'always', max_edits: 1, min_doc_freq: 2, size: 2, shard_size: 2 }),
  ...Object.fromEntries(
    ['damerau_levenshtein', 'levenshtein', 'jaro_winkler', 'ngram'].map((name) => [
      `term, ${name}`,
      term({ string_distance: name }),
    ]),
  ),
  phrase: phrase({ highlight: { pre_tag: '<', post_tag: '>' } }),
  'phrase, unigrams': phrase({
    field: 'text',
    confidence: 0,
    max_errors: 2,
    direct_generator: [{ field: 'text', suggest_mode: 'popular' }],
  }),
  'phrase, laplace': phrase({ smoothing: { laplace: { alpha: 0.7 } }, confidence: 0, direct_generator: [always] }),
  'phrase, linear': phrase({
    gram_size: 2,
    smoothing: { linear: { unigram_lambda: 0.1, bigram_lambda: 0.3, trigram_lambda: 0.6 } },
    direct_generator: [always],
  }),
  'phrase, reversed': phrase({
    direct_generator: [always, { field: 'text.reversed', pre_filter: 'reversed', post_filter: 'reversed' }],
  }),
  'phrase, collated': phrase({
    collate: { query: { source: { match_phrase: { text: '{{suggestion}}' } } }, prune: true },
  }),
  completion: completion(2, {}),
  'completion, distinct': completion(1, { skip_duplicates: true, size: 10 }),
  'completion, stopped': completion(7, { field: 'stopped' }),
  'completion, fuzzy': completion(6, { fuzzy: true }),
  'completion, fuzzier': completion(8, { fuzzy: { fuzziness: 2, prefix_length: 0, transpositions: false } }),
  'completion, regex': (text: string) => ({ regex: `${text[0]}[aeiou].?${text[1]}`, completion: { field: 'plain' } }),
  'completion, category': completion(1, {
    field: 'narrowed',
    contexts: { kind: ['k1', { context: 'k2', prefix: true, boost: 3 }] },
  }),
  'completion, geo': completion(1, {
    field: 'narrowed',
    contexts: {
      near: [
        { lat: 10, lon: 10 },
        { context: { lat: 0, lon: 1 }, precision: 2, boost: 2 },
      ],
    },
  }),
};

async function readPhrases(): Promise<string[][]> {
  const texts: string[][] = [];
  for await (const line of createInterface(createReadStream(command.args[0]))) {
    const words =
      JSON.parse(line)
        .text.toLowerCase()
        .match(/[a-z]{2,}/g) ?? [];
    if (words.length >= 8 && texts.push(words) === options.documents) break;
  }
  return texts;
}

/** Weights differ, so that the order of completions is not a matter of ties. */
function documentOf(words: string[], place: number) {
  const suggestion = { input: words.slice(4, 7).join(' '), weight: (place * 7919) % 100_003 };
  const narrowed = { ...suggestion, contexts: { near: { lat: place % 13, lon: place % 17 } } };
  return { text: words.join(' '), kind: `k${place % 30}`, plain: suggestion, stopped: suggestion, narrowed };
}

/** Drops a letter, or swaps two. */
function mistyped(text: string, seed: number): string {
  const at = 2 + (seed % (text.length - 3));
  return text.slice(0, at) + (seed % 2 ? text[at + 1] + text[at] : text[at + 1]) + text.slice(at + 2);
}

async function compareAll(engines: readonly RestClient[], phrases: string[][]): Promise<number> {
  let differences = 0;
  for (const [name, suggester] of Object.entries(SUGGESTERS)) {
    let [suggested, differing] = [0, 0];
    for (let seed = 0; seed < options.texts; seed++) {
      const request = {
        _source: false,
        suggest: { it: suggester(mistyped(phrases[(seed * 53) % phrases.length].slice(4, 8).join(' '), seed)) },
      };
      const [ours, theirs] = await Promise.all(
        engines.map(async (engine) => {
          const { suggest } = await engine.post(`/${options.index}/_search`, request);
          return JSON.parse(JSON.stringify(suggest.it), (key, value) =>
            key === 'score' ? value.toPrecision(5) : value,
          );
        }),
      );
      suggested += theirs.flatMap((entry) => entry.options).length;
      if (isDeepStrictEqual(ours, theirs) || differing++ > 0) continue;
      console.log(`  ${JSON.stringify(request)}\n  Sherd: ${JSON.stringify(ours)}\n  peer:  ${JSON.stringify(theirs)}`);
    }
    console.log(`${name}: ${options.texts} texts, ${suggested} options, ${differing} answers differ`);
    differences += differing;
  }
  return differences;
}

const phrases = await readPhrases();
const data = mkdtempSync(join(tmpdir(), 'sherd-suggesters-'));
const sherd = await startSherd('serve', '--port', '0', '--data', data);
try {
  const engines = [sherd, restClient(options.peer.replace(/\/$/, ''))];
  await using indices = new AsyncDisposableStack();
  for (const engine of engines) {
    await engine.put(`/${options.index}`, DEFINITION);
    indices.defer(() => engine.delete(`/${options.index}`));
    await engine.load(options.index, phrases.map(documentOf));
    // A phrase's score depends on whether its shard has one segment or more.
    await engine.post(`/${options.index}/_forcemerge?max_num_segments=1`);
    await engine.post(`/${options.index}/_refresh`);
  }
  process.exitCode = (await compareAll(engines, phrases)) === 0 ? 0 : 1;
} finally {
  await sherd.stop();
  rmSync(data, { recursive: true, force: true });
}
