import { illegalArgument } from '../../base/errors.ts';
import { isJsonArray, isJsonObject, type JsonObject, type JsonValue, jsonEntries } from '../../base/json.ts';
import { ObjectReader } from '../../base/object-reader.ts';
import { parseQuery } from '../query/parse-query.ts';
import { type ExperimentalOptions, type FieldHighlight, HIGHLIGHTER_NAMES, OFFSET_SOURCES } from './request.ts';

/** A field's `options` add to the global ones, and are read once its type is known. */
type Options = Omit<FieldHighlight, 'pattern' | 'experimental'> & { readonly options?: JsonObject };

const DEFAULTS: Options = {
  type: 'unified',
  preTags: ['<em>'],
  postTags: ['</em>'],
  escapesHtml: false,
  fragmentSize: 100,
  fragmentCount: 5,
  noMatchSize: 0,
  requireFieldMatch: true,
  boundaryChars: '.,!? \t\n',
  boundaryMaxScan: 20,
  forceSource: false,
  offsets: false,
};

const TAG_SCHEMAS = {
  default: DEFAULTS,
  styled: { preTags: Array.from({ length: 10 }, (_, rank) => `<em class="hlt${rank + 1}">`), postTags: ['</em>'] },
};

const FRAGMENTERS: Partial<Record<Options['type'], readonly string[]>> = {
  plain: ['simple', 'span'],
  experimental: ['scan', 'sentence', 'none'],
};
const ANY_FRAGMENTER = Object.values(FRAGMENTERS).flat();

const MAX_INTEGER = 2 ** 31 - 1;

const readerOf = (json: JsonValue, name: string) => new ObjectReader(json, name, 'x_content_parse_exception');

export function parseHighlight(json: JsonValue | undefined): FieldHighlight[] | undefined {
  if (json === undefined || json === null) return undefined;
  const reader = readerOf(json, 'highlight');
  const global = readOptions(reader, DEFAULTS);
  const fields = fieldEntries(reader).map(([pattern, own]) => {
    const fieldReader = readerOf(own, 'highlight_field');
    const options = readOptions(fieldReader, global);
    fieldReader.finish();
    return completed(pattern, options);
  });
  reader.finish();
  return fields;
}

function fieldEntries(reader: ObjectReader): (readonly [string, JsonValue])[] {
  const fields = reader.value('fields') ?? [];
  if (isJsonObject(fields)) return jsonEntries(fields);
  if (!isJsonArray(fields)) throw reader.error('[fields] must be an object or a list of objects');
  return fields.map((item) => {
    const entries = isJsonObject(item) ? jsonEntries(item) : [];
    if (entries.length !== 1) throw reader.error('each item of [fields] must be an object with a single field');
    return entries[0];
  });
}

function readOptions(reader: ObjectReader, inherited: Options): Options {
  const encoder = reader.choice('encoder', ['default', 'html']);
  const orders = ['none', 'source', 'score'] as const;
  const order = reader.choice('order', orders) ?? reader.choice('sort', orders);
  const options = reader.object('options');
  const maxAnalyzedOffset = readInteger(reader, 'max_analyzed_offset', -1);
  if (maxAnalyzedOffset === 0) throw reader.error('[max_analyzed_offset] must be a positive integer, or -1');
  const fragmentOffset = readInteger(reader, 'fragment_offset', -1);
  const query = reader.value('highlight_query') ?? undefined;
  return {
    type: reader.choice('type', HIGHLIGHTER_NAMES) ?? inherited.type,
    ...readTags(reader, inherited),
    escapesHtml: encoder === undefined ? inherited.escapesHtml : encoder === 'html',
    fragmentSize: readInteger(reader, 'fragment_size') ?? inherited.fragmentSize,
    fragmentCount: readInteger(reader, 'number_of_fragments') ?? inherited.fragmentCount,
    order: order === 'none' ? 'source' : (order ?? inherited.order),
    noMatchSize: readInteger(reader, 'no_match_size') ?? inherited.noMatchSize,
    requireFieldMatch: reader.boolean('require_field_match') ?? inherited.requireFieldMatch,
    query: query === undefined ? inherited.query : parseQuery(query),
    matchedFields: reader.strings('matched_fields') ?? inherited.matchedFields,
    fragmenter: reader.string('fragmenter') ?? inherited.fragmenter,
    boundaryScanner: reader.choice('boundary_scanner', ['chars', 'sentence', 'word']) ?? inherited.boundaryScanner,
    boundaryChars: reader.string('boundary_chars') ?? inherited.boundaryChars,
    boundaryMaxScan: readInteger(reader, 'boundary_max_scan') ?? inherited.boundaryMaxScan,
    locale: readLocale(reader, 'boundary_scanner_locale') ?? inherited.locale,
    fragmentOffset: fragmentOffset === -1 ? undefined : (fragmentOffset ?? inherited.fragmentOffset),
    phraseLimit: readInteger(reader, 'phrase_limit') ?? inherited.phraseLimit,
    forceSource: reader.boolean('force_source') ?? inherited.forceSource,
    maxAnalyzedOffset: maxAnalyzedOffset ?? inherited.maxAnalyzedOffset,
    offsets: reader.boolean('offsets') ?? inherited.offsets,
    options: options ? { ...inherited.options, ...options } : inherited.options,
  };
}

function readTags(reader: ObjectReader, inherited: Options): Pick<Options, 'preTags' | 'postTags'> {
  const schema = reader.choice('tags_schema', ['default', 'styled']);
  const fallback = schema === undefined ? inherited : TAG_SCHEMAS[schema];
  const [preTags, postTags] = [reader.strings('pre_tags'), reader.strings('post_tags')];
  if (preTags && !postTags && fallback === DEFAULTS) throw reader.error('pre_tags are set but post_tags are not set');
  if (preTags?.length === 0 || postTags?.length === 0) throw reader.error('pre_tags or post_tags must not be empty');
  return { preTags: preTags ?? fallback.preTags, postTags: postTags ?? fallback.postTags };
}

function readInteger(reader: ObjectReader, key: string, least = 0): number | undefined {
  const value = reader.integer(key);
  if (value !== undefined && (value < least || value > MAX_INTEGER)) {
    throw reader.error(`[${key}] must be from ${least} to ${MAX_INTEGER}, but was [${value}]`);
  }
  return value;
}

function readLocale(reader: ObjectReader, key: string): string | undefined {
  const tag = reader.string(key);
  if (!tag) return undefined;
  try {
    return Intl.getCanonicalLocales(tag.toLowerCase() === 'root' ? 'und' : tag.replaceAll('_', '-'))[0];
  } catch {
    throw reader.error(`[${key}] must be a language tag such as [en-US], but was [${tag}]`);
  }
}

function completed(pattern: string, { options, ...field }: Options): FieldHighlight {
  const { type, fragmenter } = field;
  if (fragmenter !== undefined && !(FRAGMENTERS[type] ?? ANY_FRAGMENTER).includes(fragmenter)) {
    throw illegalArgument(`unknown fragmenter option [${fragmenter}] for the field [${pattern}]`);
  }
  if (type === 'unified' && field.boundaryScanner === 'chars') {
    throw illegalArgument('Invalid boundary scanner type: chars. The [unified] highlighter takes [sentence] or [word]');
  }
  if (!options && type !== 'experimental') return { pattern, ...field };
  const reader = readerOf(options ?? {}, 'options');
  const locale = readLocale(reader, 'locale');
  const experimental = readExperimentalOptions(reader);
  reader.finish();
  return type === 'experimental'
    ? { pattern, ...field, locale: locale ?? field.locale, experimental }
    : { pattern, ...field };
}

function readExperimentalOptions(reader: ObjectReader): ExperimentalOptions {
  const boosts = reader.child('boost_before');
  const boostBefore = boosts?.keys().map((key) => {
    const factor = boosts.number(key) ?? boosts.missing(key);
    if (!/^\d+$/.test(key) || factor < 0) {
      throw boosts.error(`takes positions, each with a factor of 0 or more, but has [${key}: ${factor}]`);
    }
    return { position: Number(key), factor };
  });
  return {
    hitSource: reader.choice('hit_source', OFFSET_SOURCES),
    topScoring: reader.boolean('top_scoring') ?? false,
    defaultSimilarity: reader.boolean('default_similarity') ?? true,
    boostBefore: boostBefore?.sort((a, b) => a.position - b.position) ?? [],
  };
}
