import type { Analyzer } from '../../analysis/analyzer.ts';
import type { IndexAnalyzers } from '../../analysis/index-analyzers.ts';
import { TokenBuffer } from '../../analysis/token-buffer.ts';
import { illegalArgument } from '../../base/errors.ts';
import { INDEX_OPTIONS, MAX_TERM_BYTES, type TermVectorContent, type ValueSink } from '../document-sink.ts';
import type { FieldAnalyzers } from '../field-type.ts';
import {
  booleanParameter,
  choiceParameter,
  countParameter,
  INDEX,
  normsParameter,
  parameterValue,
  SIMILARITY,
  STORE,
  stringParameter,
  UPDATABLE,
} from '../parameters.ts';
import type { Scalar } from '../scalar.ts';
import type { Field, FieldKind, FieldSpec, Outcome } from './field.ts';
import { StringField } from './string-field.ts';
import { wordPairsAnalyzer, wordPairsName } from './word-pairs.ts';

const ANALYZER = stringParameter('analyzer', 'default');
const SEARCH_ANALYZER = stringParameter('search_analyzer', undefined, UPDATABLE);
const SEARCH_QUOTE_ANALYZER = stringParameter('search_quote_analyzer', undefined, UPDATABLE);
const POSTINGS = choiceParameter('index_options', 'positions', INDEX_OPTIONS);
const TERM_VECTOR = choiceParameter('term_vector', 'no', [
  'no',
  'yes',
  'with_positions',
  'with_offsets',
  'with_positions_offsets',
  'with_positions_payloads',
  'with_positions_offsets_payloads',
]);
const NORMS = normsParameter(true);
const POSITION_GAP = countParameter('position_increment_gap', undefined);
const INDEX_PHRASES = booleanParameter('index_phrases', false);
const FIELDDATA = booleanParameter('fielddata', false, UPDATABLE);

/** One buffer serves all text fields of a thread; a value longer than this gets its own, so as not to be held. */
const SHARED_TOKENS = new TokenBuffer();
const MAX_SHARED_BYTES = 1 << 20;

class TextField extends StringField {
  readonly #analyzer: Analyzer;

  constructor(spec: FieldSpec, analyzers = resolveAnalyzers(spec)) {
    const { name, options } = spec;
    const indexed = parameterValue(INDEX, options);
    const postings = parameterValue(POSTINGS, options);
    const gap = parameterValue(POSITION_GAP, options);
    const fielddata = parameterValue(FIELDDATA, options);
    const needsPositions = gap !== undefined ? POSITION_GAP : parameterValue(INDEX_PHRASES, options) && INDEX_PHRASES;
    if (needsPositions && (!indexed || postings === 'docs' || postings === 'freqs')) {
      throw illegalArgument(`Cannot set ${needsPositions.name} on field [${name}] without positions enabled`);
    }
    if (fielddata && !indexed) {
      throw illegalArgument(`Cannot enable fielddata on a [text] field that is not indexed: [${name}]`);
    }
    const vector = parameterValue(TERM_VECTOR, options);
    if (vector !== 'no' && !indexed) {
      throw illegalArgument(`Cannot store term vectors on a [text] field that is not indexed: [${name}]`);
    }
    super(spec, {
      family: 'text',
      searchable: indexed,
      valueSource: fielddata ? 'postings' : undefined,
      indexOptions: indexed ? postings : undefined,
      norms: parameterValue(NORMS, options),
      positionGap: gap ?? analyzers.index.positionGap,
      termVector: vector === 'no' ? undefined : termVectorContent(vector),
      analyzers,
    });
    this.#analyzer = analyzers.index;
  }

  index(value: Scalar, sink: ValueSink): Outcome {
    if (this.stored) sink.addStored(this, value.text());
    if (this.indexOptions === undefined) return this.taken;
    const tokens = value.length <= MAX_SHARED_BYTES ? SHARED_TOKENS : new TokenBuffer();
    this.#analyzer.analyze(value.bytes, value.start, value.end, tokens);
    const { count, termStarts } = tokens;
    if (termStarts[count] > MAX_TERM_BYTES) {
      for (let index = 0; index < count; index++) this.checkTermLength(termStarts[index + 1] - termStarts[index]);
    }
    sink.addTokens(this, tokens);
    return count === 0 ? 'unmarked' : this.taken;
  }

  override requireValues(): void {
    if (this.valueSource !== undefined) return;
    throw illegalArgument(
      `Fielddata is disabled on [${this.name}]. Text fields are not optimised for operations that require per-document field data like aggregations and sorting, so these operations are disabled by default. Please use a keyword field instead. Alternatively, set fielddata=true on [${this.name}] in order to load field data by uninverting the inverted index. Note that this can use significant memory.`,
    );
  }
}

function termVectorContent(name: string): TermVectorContent {
  return {
    positions: name.includes('positions'),
    offsets: name.includes('offsets'),
    payloads: name.includes('payloads'),
  };
}

/** A field's own analyzer outranks the index's `default_search`. */
function resolveAnalyzers({ options, analyzers }: FieldSpec): FieldAnalyzers {
  const index = parameterValue(ANALYZER, options);
  const search =
    parameterValue(SEARCH_ANALYZER, options) ??
    (index === 'default' && analyzers.defines('default_search') ? 'default_search' : index);
  const searchQuote = parameterValue(SEARCH_QUOTE_ANALYZER, options) ?? search;
  return {
    index: indexingAnalyzer(analyzers, index),
    search: namedAnalyzer(analyzers, search),
    searchQuote: namedAnalyzer(analyzers, searchQuote),
  };
}

export function namedAnalyzer(analyzers: IndexAnalyzers, name: string): Analyzer {
  const analyzer = analyzers.get(name);
  if (!analyzer) throw illegalArgument(`analyzer [${name}] has not been configured in mappings`);
  return analyzer;
}

export function indexingAnalyzer(analyzers: IndexAnalyzers, name: string): Analyzer {
  const analyzer = namedAnalyzer(analyzers, name);
  const searchOnly = analyzer.filters.filter(({ component }) => component.searchOnly).map((filter) => filter.name);
  if (searchOnly.length === 0) return analyzer;
  throw illegalArgument(
    `analyzer [${name}] contains filters [${searchOnly}] that are not allowed to run in index time mode.`,
  );
}

function wordPairsField(spec: FieldSpec): Field | undefined {
  if (!parameterValue(INDEX_PHRASES, spec.options)) return undefined;
  const analyzers = resolveAnalyzers(spec);
  const options = { index_options: 'docs', norms: false };
  return new TextField(
    { ...spec, name: wordPairsName(spec.name), options },
    { ...analyzers, index: wordPairsAnalyzer(analyzers.index) },
  );
}

export const text: FieldKind = {
  parameters: [
    INDEX,
    STORE,
    POSTINGS,
    NORMS,
    TERM_VECTOR,
    ANALYZER,
    SEARCH_ANALYZER,
    SEARCH_QUOTE_ANALYZER,
    SIMILARITY,
    POSITION_GAP,
    FIELDDATA,
    INDEX_PHRASES,
  ],
  create: (spec) => new TextField(spec),
  createHidden: wordPairsField,
};
