import { Analyzer } from '../../analysis/analyzer.ts';
import { KEYWORD_ANALYZER } from '../../analysis/index-analyzers.ts';
import type { JsonValue } from '../../base/json.ts';
import { addKeyword, type ValueSink } from '../document-sink.ts';
import type { FieldValue, FormatOptions } from '../field-type.ts';
import {
  booleanParameter,
  choiceParameter,
  countParameter,
  DOC_VALUES,
  INDEX,
  mappingError,
  NULL_VALUE,
  normsParameter,
  parameterValue,
  SIMILARITY,
  STORE,
  stringParameter,
  UPDATABLE,
} from '../parameters.ts';
import { Scalar } from '../scalar.ts';
import { type FieldKind, type FieldSpec, type Layout, type Outcome, termLayout } from './field.ts';
import { StringField } from './string-field.ts';

const IGNORE_ABOVE = countParameter('ignore_above', 2 ** 31 - 1, UPDATABLE);
const POSTINGS = choiceParameter('index_options', 'docs', ['docs', 'freqs']);
const NORMS = normsParameter(false);
const NORMALIZER = stringParameter('normalizer', undefined);
const SPLIT_QUERIES = booleanParameter('split_queries_on_whitespace', false, UPDATABLE);

export class KeywordField extends StringField {
  readonly #ignoreAbove: number;
  readonly #normalizer: Analyzer | undefined;

  constructor(spec: FieldSpec, overrides?: Partial<Layout>) {
    const { name, options, analyzers } = spec;
    const normalizerName = parameterValue(NORMALIZER, options);
    const normalizer = normalizerName === undefined ? undefined : analyzers.normalizer(normalizerName);
    if (normalizerName !== undefined && !normalizer) {
      throw mappingError(`normalizer [${normalizerName}] not found for field [${name}]`);
    }
    const index = normalizer ?? KEYWORD_ANALYZER;
    const search = parameterValue(SPLIT_QUERIES, options)
      ? new Analyzer(index.name, { ...index, tokenizer: analyzers.require('whitespace').tokenizer })
      : index;
    super(spec, {
      ...termLayout(spec, 'keyword', parameterValue(POSTINGS, options)),
      norms: parameterValue(NORMS, options),
      analyzers: { index, search, searchQuote: search },
      ...overrides,
    });
    this.#ignoreAbove = parameterValue(IGNORE_ABOVE, options);
    this.#normalizer = normalizer;
  }

  index(value: Scalar, sink: ValueSink): Outcome {
    if (this.#isTooLong(value)) return 'ignored';
    const term = this.#normalizer ? Scalar.of(this.#normalizer.normalize(value.text())) : value;
    const { bytes, start, end } = term;
    if (this.searchable) this.checkTermLength(end - start);
    addKeyword(sink, this, bytes, start, end);
    if (this.stored) sink.addStored(this, term.text());
    return this.taken;
  }

  protected override queryTerm(value: FieldValue): Uint8Array {
    return Buffer.from(this.#normalized(String(value)));
  }

  protected override display(options: FormatOptions): (value: Scalar) => JsonValue | undefined {
    this.refuseFormat(options);
    return (value) => (this.#isTooLong(value) ? undefined : this.#normalized(value.text()));
  }

  /** The limit counts UTF-16 units, of which there are never more than bytes. */
  #isTooLong(value: Scalar): boolean {
    return value.length > this.#ignoreAbove && value.text().length > this.#ignoreAbove;
  }

  #normalized(text: string): string {
    return this.#normalizer?.normalize(text) ?? text;
  }
}

export const keyword: FieldKind = {
  parameters: [
    INDEX,
    DOC_VALUES,
    STORE,
    NULL_VALUE,
    IGNORE_ABOVE,
    POSTINGS,
    NORMS,
    SIMILARITY,
    NORMALIZER,
    SPLIT_QUERIES,
  ],
  create: (spec) => new KeywordField(spec),
};
