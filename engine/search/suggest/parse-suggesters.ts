import { regexpOperators } from '../../base/automata/regexp-syntax.ts';
import { illegalArgument } from '../../base/errors.ts';
import { isJsonObject, type JsonValue, jsonEntries, stringifyJson } from '../../base/json.ts';
import { asBoolean, ObjectReader } from '../../base/object-reader.ts';
import { readAtLeast } from '../query/field-query.ts';
import { parseFuzziness } from '../query/fuzziness.ts';
import { STRING_DISTANCES } from './string-distances.ts';
import type {
  CandidateGenerator,
  CompletionSuggester,
  FuzzyPrefix,
  PhraseSuggester,
  Smoothing,
  SpellingRules,
  Suggester,
  SuggesterBase,
} from './suggester.ts';

const KINDS = ['term', 'phrase', 'completion'] as const;
const DEFAULT_SIZE = 5;
const MAX_SIZE = 10_000;

/** The `suggest` member of a search. */
export function readSuggesters(reader: ObjectReader | undefined): Suggester[] | undefined {
  if (!reader) return undefined;
  const sharedText = isJsonObject(reader.value('text')) ? undefined : reader.string('text');
  const suggesters = reader
    .keys()
    .filter((name) => name !== 'text' || sharedText === undefined)
    .map((name) => parseSuggester(name, new ObjectReader(reader.value(name), name), sharedText));
  return suggesters.length > 0 ? suggesters : undefined;
}

function parseSuggester(name: string, outer: ObjectReader, sharedText: string | undefined): Suggester {
  const kind = KINDS.find((each) => outer.has(each));
  const reader = kind && outer.child(kind);
  const [ownText, prefix] = [outer.string('text'), outer.string('prefix')];
  const regex = kind === 'completion' ? outer.string('regex') : undefined;
  outer.finish(KINDS);
  if (!reader) throw outer.error(`requires one of [${KINDS.join(', ')}]`);
  const text = regex ?? (kind === 'completion' ? (prefix ?? ownText) : (ownText ?? prefix)) ?? sharedText;
  if (text === undefined) throw illegalArgument('The required text option is missing');
  const size = readSize(reader, 'size') ?? DEFAULT_SIZE;
  const base: SuggesterBase = {
    name,
    text,
    field: reader.string('field') ?? reader.missing('field'),
    analyzer: reader.string('analyzer'),
    size,
    shardSize: readSize(reader, 'shard_size') ?? Math.max(size, DEFAULT_SIZE),
  };
  const suggester: Suggester =
    kind === 'term'
      ? { ...base, kind, rules: readSpellingRules(reader) }
      : kind === 'phrase'
        ? readPhrase(reader, base)
        : readCompletion(reader, base, regex !== undefined);
  reader.finish();
  return suggester;
}

function readSpellingRules(reader: ObjectReader): SpellingRules {
  const maxEdits = reader.integer('max_edits') ?? 2;
  if (maxEdits !== 1 && maxEdits !== 2) throw reader.error('[max_edits] must be between 1 and 2');
  return {
    mode: reader.choice('suggest_mode', ['missing', 'popular', 'always']) ?? 'missing',
    sort: reader.choice('sort', ['score', 'frequency']) ?? 'score',
    distance: reader.choice('string_distance', STRING_DISTANCES) ?? 'internal',
    accuracy: Math.fround(readBetween(reader, 'accuracy', 0, 1) ?? 0.5),
    maxEdits,
    maxInspections: readAtLeast(reader, 'max_inspections', 0) ?? 5,
    prefixLength: readAtLeast(reader, 'prefix_length', 0) ?? 1,
    minWordLength: readAtLeast(reader, 'min_word_length', 1) ?? 4,
    maxTermFreq: readShareOrCount(reader, 'max_term_freq') ?? 0.01,
    minDocFreq: readShareOrCount(reader, 'min_doc_freq') ?? 0,
  };
}

function readPhrase(reader: ObjectReader, base: SuggesterBase): PhraseSuggester {
  const generators = reader.list('direct_generator') ?? [];
  return {
    ...base,
    kind: 'phrase',
    generators: (generators.length > 0 ? generators : [{ field: base.field }]).map(parseGenerator),
    smoothing: readSmoothing(reader.child('smoothing')),
    gramSize: readAtLeast(reader, 'gram_size', 1),
    separator: reader.string('separator') ?? ' ',
    realWordLikelihood: Math.fround(readBetween(reader, 'real_word_error_likelihood', Number.MIN_VALUE, 1) ?? 0.95),
    confidence: Math.fround(readBetween(reader, 'confidence', 0) ?? 1),
    maxErrors: readBetween(reader, 'max_errors', Number.MIN_VALUE) ?? 0.5,
    forceUnigrams: reader.boolean('force_unigrams') ?? true,
    tokenLimit: readAtLeast(reader, 'token_limit', 1) ?? 10,
    highlight: within(reader.child('highlight'), (tags) => ({
      preTag: tags.string('pre_tag') ?? tags.missing('pre_tag'),
      postTag: tags.string('post_tag') ?? tags.missing('post_tag'),
    })),
    collate: within(reader.child('collate'), (collate) => ({
      template: templateOf(collate.value('query') ?? collate.missing('query')),
      params: collate.object('params') ?? {},
      prune: collate.boolean('prune') ?? false,
    })),
  };
}

function parseGenerator(json: JsonValue): CandidateGenerator {
  const reader = new ObjectReader(json, 'direct_generator');
  const generator = {
    field: reader.string('field') ?? reader.missing('field'),
    size: readSize(reader, 'size') ?? DEFAULT_SIZE,
    rules: readSpellingRules(reader),
    preFilter: reader.string('pre_filter'),
    postFilter: reader.string('post_filter'),
  };
  reader.finish();
  return generator;
}

function readSmoothing(reader: ObjectReader | undefined): Smoothing {
  const chosen = within(reader, (models): Smoothing | undefined => {
    const laplace = within(models.child('laplace'), (model) => readBetween(model, 'alpha', 0) ?? 0.5);
    if (laplace !== undefined) return { model: 'laplace', alpha: laplace };
    const lambdas = within(models.child('linear_interpolation') ?? models.child('linear'), readLambdas);
    if (lambdas) return { model: 'linear_interpolation', lambdas };
    const discount = within(models.child('stupid_backoff'), (model) => readBetween(model, 'discount', 0));
    return discount === undefined ? undefined : { model: 'stupid_backoff', discount };
  });
  return chosen ?? { model: 'stupid_backoff', discount: Math.fround(0.4) };
}

function readLambdas(reader: ObjectReader): [number, number, number] {
  const [unigram, bigram, trigram] = ['unigram_lambda', 'bigram_lambda', 'trigram_lambda'].map(
    (key) => readBetween(reader, key, 0, 1) ?? reader.missing(key),
  );
  const sum = unigram + bigram + trigram;
  if (Math.abs(sum - 1) > 0.001) throw reader.error('linear smoothing lambdas must sum to 1');
  return [unigram / sum, bigram / sum, trigram / sum];
}

function templateOf(json: JsonValue): string {
  if (typeof json === 'string') return json;
  const source = within(new ObjectReader(json, 'query'), (script) => {
    script.choice('lang', ['mustache']);
    return script.value('source') ?? script.missing('source');
  });
  return typeof source === 'string' ? source : stringifyJson(source ?? null);
}

function readCompletion(reader: ObjectReader, base: SuggesterBase, isRegex: boolean): CompletionSuggester {
  const regex = within(reader.child('regex') ?? new ObjectReader({}, 'regex'), (options) => ({
    operators: regexpOperators(options.string('flags')),
    stateLimit: readAtLeast(options, 'max_determinized_states', 1),
  }));
  const fuzzy = readFuzzyPrefix(reader.value('fuzzy') ?? false);
  if (isRegex && fuzzy) throw illegalArgument("can not use 'fuzzy' options with 'regex'");
  return {
    ...base,
    kind: 'completion',
    skipDuplicates: reader.boolean('skip_duplicates') ?? false,
    fuzzy,
    regex: isRegex ? regex : undefined,
    contexts: jsonEntries(reader.object('contexts') ?? {}),
  };
}

function readFuzzyPrefix(json: JsonValue): FuzzyPrefix | undefined {
  if (!isJsonObject(json) && asBoolean(json) === false) return undefined;
  return within(new ObjectReader(asBoolean(json) ? {} : json, 'fuzzy'), (reader) => {
    // No automaton is built, so any limit on its states holds.
    readAtLeast(reader, 'max_determinized_states', 1);
    return {
      fuzziness: parseFuzziness(reader.string('fuzziness') ?? '1'),
      transpositions: reader.boolean('transpositions') ?? true,
      minLength: readAtLeast(reader, 'min_length', 0) ?? 3,
      prefixLength: readAtLeast(reader, 'prefix_length', 0) ?? 1,
      unicodeAware: reader.boolean('unicode_aware') ?? false,
    };
  });
}

/** Reads an object, if it is there, and refuses what is left of it. */
function within<T>(reader: ObjectReader | undefined, read: (reader: ObjectReader) => T): T | undefined {
  const value = reader && read(reader);
  reader?.finish();
  return value;
}

function readSize(reader: ObjectReader, key: string): number | undefined {
  const size = reader.integer(key);
  if (size !== undefined && (size < 1 || size > MAX_SIZE)) throw reader.error(`[${key}] must be from 1 to ${MAX_SIZE}`);
  return size;
}

function readBetween(reader: ObjectReader, key: string, min: number, max = Infinity): number | undefined {
  const value = reader.number(key);
  if (value === undefined || (min <= value && value <= max)) return value;
  throw reader.error(
    `[${key}] must be ${min > 0 ? 'above' : 'at least'} 0${max < Infinity ? ` and at most ${max}` : ''}`,
  );
}

function readShareOrCount(reader: ObjectReader, key: string): number | undefined {
  const value = readBetween(reader, key, 0);
  if (value === undefined || value < 1 || Number.isInteger(value)) return value;
  throw reader.error(`[${key}] must be a whole number, or below 1`);
}
