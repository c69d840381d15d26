import type { Analyzer } from '../../analysis/analyzer.ts';
import { nextCharacter } from '../../analysis/gram-sizes.ts';
import { illegalArgument } from '../../base/errors.ts';
import { isJsonArray, isJsonObject, type JsonObject, type JsonValue, jsonEntries, parseJson } from '../../base/json.ts';
import { asString, describeJson, ObjectReader } from '../../base/object-reader.ts';
import {
  type ContextMapping,
  contextNamed,
  contextValues,
  parseContextMapping,
  valuesAt,
} from '../completion-contexts.ts';
import { type CompletionEntry, encodeEntry, type FormRules, formsOf, refuseReserved } from '../completion-entry.ts';
import type { ValueSink } from '../document-sink.ts';
import type { ValueFormat, ValueMatch } from '../field-type.ts';
import {
  booleanParameter,
  countParameter,
  FIXED,
  type Parameter,
  parameterValue,
  stringParameter,
  UPDATABLE,
} from '../parameters.ts';
import type { Scalar } from '../scalar.ts';
import { Field, type FieldKind, type FieldSpec, type Outcome, unlessMalformed } from './field.ts';
import { indexingAnalyzer, namedAnalyzer } from './text.ts';

const MAX_CONTEXTS = 10;
const MAX_ENTRIES = 100_000;

const ANALYZER = stringParameter('analyzer', 'simple');
const SEARCH_ANALYZER = stringParameter('search_analyzer', undefined, UPDATABLE);
const SEPARATORS = booleanParameter('preserve_separators', true);
const INCREMENTS = booleanParameter('preserve_position_increments', true);
const MAX_INPUT_LENGTH = countParameter('max_input_length', 50, UPDATABLE);
const CONTEXTS: Parameter<readonly ContextMapping[]> = {
  name: 'contexts',
  fallback: [],
  allows: FIXED,
  read(reader) {
    const contexts = reader.list('contexts')?.map(parseContextMapping);
    const names = new Set(contexts?.map(({ name }) => name));
    if (contexts && (names.size < contexts.length || names.size > MAX_CONTEXTS)) {
      throw reader.error(`takes up to [${MAX_CONTEXTS}] contexts, each with a name of its own`);
    }
    return contexts;
  },
};

interface Suggestion {
  readonly inputs: readonly string[];
  readonly weight: number;
  readonly contexts?: JsonObject;
}

/** Only the completion suggester reads it; see `CompletionEntry`. */
export class CompletionField extends Field {
  readonly contexts: readonly ContextMapping[];
  readonly #indexAnalyzer: Analyzer;
  readonly #searchAnalyzer: Analyzer;
  readonly #rules: FormRules;
  readonly #maxInputLength: number;

  constructor(spec: FieldSpec) {
    super(spec, { family: 'binary', searchable: false, valueSource: undefined, indexOptions: 'docs' });
    const { options, analyzers } = spec;
    if (this.copyTo.length > 0)
      throw illegalArgument(`Field [${this.name}] of type [completion] does not support [copy_to]`);
    const analyzer = parameterValue(ANALYZER, options);
    this.contexts = parameterValue(CONTEXTS, options);
    this.#indexAnalyzer = indexingAnalyzer(analyzers, analyzer);
    this.#searchAnalyzer = namedAnalyzer(analyzers, parameterValue(SEARCH_ANALYZER, options) ?? analyzer);
    this.#rules = {
      preserveSeparators: parameterValue(SEPARATORS, options),
      preservePositionIncrements: parameterValue(INCREMENTS, options),
    };
    this.#maxInputLength = parameterValue(MAX_INPUT_LENGTH, options);
    if (this.#maxInputLength === 0) throw illegalArgument('[max_input_length] must be > 0 but was [0]');
  }

  /** What an entry's form has to begin with, to complete this text. */
  searchForms(text: string, analyzer = this.#searchAnalyzer): string[] {
    return formsOf(text, analyzer, this.#rules);
  }

  index(value: Scalar, sink: ValueSink, source?: Uint8Array): Outcome {
    return this.indexStructure(value.text(), sink, source);
  }

  override indexStructure(value: JsonValue, sink: ValueSink, source?: Uint8Array): Outcome {
    const document = source && this.contexts.some(({ path }) => path) ? parseJson(source) : null;
    const terms: Buffer[] = [];
    let outcome: Outcome = 'absent';
    for (const { inputs, weight, contexts: given } of suggestionsOf(value)) {
      const contexts = this.#contextsOf(given, document);
      for (const input of inputs) {
        if (outcome !== 'unmarked') outcome = input.trim() === '' ? 'ignored' : 'unmarked';
        const text = this.#shortened(refuseReserved(input, 'input'));
        const forms = input.trim() === '' ? [] : formsOf(text, this.#indexAnalyzer, this.#rules);
        if (terms.length + forms.length * contexts.length > MAX_ENTRIES) {
          throw illegalArgument(`inputs times contexts may come to [${MAX_ENTRIES}] in one value`);
        }
        for (const form of forms)
          for (const context of contexts) terms.push(encodeEntry({ context, form, text, weight }));
      }
    }
    for (const term of terms) this.checkTermLength(term.length);
    for (const term of terms) sink.addTerm(this, term, 0, term.length);
    return outcome;
  }

  override plainValues(value: JsonValue): string[] {
    return suggestionsOf(value).flatMap(({ inputs }) => inputs);
  }

  override sourceReader(): (value: JsonValue) => JsonValue[] {
    return (value) => unlessMalformed(() => this.plainValues(value)) ?? [];
  }

  protected display(): (value: Scalar) => JsonValue {
    return (value) => value.text();
  }

  protected override requireSearchable(): void {
    throw this.#onlyForSuggesters();
  }

  protected valueMatch(): ValueMatch {
    throw this.#onlyForSuggesters();
  }

  protected rangeMatch(): ValueMatch {
    throw this.#onlyForSuggesters();
  }

  valueFormat(): ValueFormat {
    throw this.#onlyForSuggesters();
  }

  #onlyForSuggesters(): Error {
    return illegalArgument(`Field [${this.name}] of type [completion] serves only the completion suggester`);
  }

  /** A surrogate pair is not cut. */
  #shortened(input: string): string {
    return input.slice(0, nextCharacter(input, this.#maxInputLength - 1));
  }

  #contextsOf(given: JsonObject | undefined, document: JsonValue): CompletionEntry['context'][] {
    if (this.contexts.length === 0) {
      if (given) throw illegalArgument(`contexts field is not supported for field: [${this.name}]`);
      return [undefined];
    }
    const found = [
      ...jsonEntries(given ?? {}).map(([name, json]) => [contextNamed(this.contexts, name), json] as const),
      ...this.contexts.map((context) => [context, context.path ? valuesAt(document, context.path) : []] as const),
    ].flatMap(([context, json]) => contextValues(context, json).map((value) => ({ name: context.name, value })));
    if (found.length > 0) return found;
    throw illegalArgument(`Contexts are mandatory in context enabled completion field [${this.name}]`);
  }
}

function suggestionsOf(value: JsonValue): Suggestion[] {
  if (value === null) return [];
  if (isJsonArray(value)) return value.flatMap(suggestionsOf);
  if (!isJsonObject(value)) return [{ inputs: [asString(value) ?? ''], weight: 1 }];
  const reader = new ObjectReader(value, 'completion', 'illegal_argument_exception');
  const suggestion = {
    inputs: reader.strings('input') ?? [],
    weight: reader.integer('weight') ?? 1,
    contexts: reader.object('contexts'),
  };
  reader.finish();
  if (suggestion.weight >= 0 && suggestion.weight < 2 ** 31) return [suggestion];
  throw illegalArgument(`weight must be in the interval [0..2147483647], but was ${describeJson(suggestion.weight)}`);
}

export const completion: FieldKind = {
  parameters: [ANALYZER, SEARCH_ANALYZER, SEPARATORS, INCREMENTS, MAX_INPUT_LENGTH, CONTEXTS],
  create: (spec) => new CompletionField(spec),
};
