import { illegalArgument, type SherdError } from '../base/errors.ts';
import { isJsonObject, type JsonObject, type JsonValue, ownValue } from '../base/json.ts';
import { describeJson, ObjectReader } from '../base/object-reader.ts';
import { type Settings, splitList } from '../base/setting.ts';
import { Analyzer, type Pipeline } from './analyzer.ts';
import {
  ANALYZERS,
  type Catalogue,
  CHAR_FILTERS,
  FILTER_PRESETS,
  KEYWORD,
  NORMALIZERS,
  TOKEN_FILTERS,
  TOKENIZERS,
} from './catalogue.ts';
import type { Named, TokenFilter } from './components.ts';
import { ANALYSIS_PREFIX } from './settings.ts';

const KINDS = ['char_filter', 'tokenizer', 'filter', 'analyzer', 'normalizer'] as const;
type Kind = (typeof KINDS)[number];

const MAX_COMPONENTS = 100;

/** Components by name, or defined in place as `_analyze` allows. Without a tokenizer, they make a normalizer. */
export interface Recipe {
  readonly charFilters: readonly JsonValue[];
  readonly tokenizer: JsonValue | undefined;
  readonly filters: readonly JsonValue[];
  readonly positionGap?: number;
}

export const KEYWORD_ANALYZER = new Analyzer('keyword', { tokenizer: KEYWORD });

/** The analyzers and normalizers of one index: those that its settings define, and the built-in ones. */
export class IndexAnalyzers {
  readonly #settings: Settings;
  readonly #definitions: ReadonlyMap<Kind, ReadonlyMap<string, JsonObject>>;
  readonly #analyzers = new Map<string, Analyzer>();
  readonly #normalizers = new Map<string, Analyzer>();

  /** Builds all that the settings define, used or not, so that a mistake shows when the index is created. */
  constructor(settings: Settings) {
    this.#settings = settings;
    this.#definitions = groupDefinitions(settings);
    const defined = (kind: Kind): string[] => [...(this.#definitions.get(kind)?.keys() ?? [])];
    for (const name of defined('char_filter')) this.#component('char_filter', name, CHAR_FILTERS, { settings });
    for (const name of defined('tokenizer')) this.#component('tokenizer', name, TOKENIZERS, { settings });
    for (const name of defined('filter')) this.#chain([name], { tokenizer: KEYWORD }, { left: MAX_COMPONENTS });
    for (const name of defined('analyzer')) this.get(name);
    for (const name of defined('normalizer')) this.normalizer(name);
  }

  get(name: string): Analyzer | undefined {
    if (name === 'default' && !this.defines(name)) return this.get('standard');
    return this.#cached('analyzer', name, ANALYZERS, this.#analyzers);
  }

  normalizer(name: string): Analyzer | undefined {
    return this.#cached('normalizer', name, NORMALIZERS, this.#normalizers);
  }

  /** Whether the settings define this analyzer, as opposed to its being built in. */
  defines(name: string): boolean {
    return this.#definitions.get('analyzer')?.has(name) ?? false;
  }

  /** For text fields that name no analyzer. */
  get default(): Analyzer {
    return this.require('default');
  }

  require(name: string): Analyzer {
    const analyzer = this.get(name);
    if (!analyzer) throw illegalArgument(`failed to find analyzer [${name}]`);
    return analyzer;
  }

  assemble(recipe: Recipe): Pipeline {
    if (recipe.charFilters.length > MAX_COMPONENTS) throw tooManyComponents();
    const context = { settings: this.#settings };
    const charFilters = recipe.charFilters.map((part) => this.#component('char_filter', part, CHAR_FILTERS, context));
    const tokenizer = this.#component('tokenizer', recipe.tokenizer ?? 'keyword', TOKENIZERS, context);
    const filters = this.#chain(recipe.filters, { charFilters, tokenizer }, { left: MAX_COMPONENTS });
    if (recipe.tokenizer === undefined) {
      const charFilter = charFilters.find(({ component }) => !component.normalizes);
      if (charFilter) throw illegalArgument(`Custom normalizer may not use char filter [${charFilter.name}]`);
      const filter = filters.find(({ component }) => !component.normalize);
      if (filter) throw illegalArgument(`Custom normalizer may not use filter [${filter.name}]`);
    }
    return { charFilters, tokenizer, filters, positionGap: recipe.positionGap };
  }

  #cached(kind: Kind, name: string, builtIn: Catalogue<Pipeline>, cache: Map<string, Analyzer>): Analyzer | undefined {
    const definition = this.#definitions.get(kind)?.get(name);
    if (!cache.has(name) && (definition || ownValue(builtIn, name))) {
      if (name.startsWith('_')) throw illegalArgument(`${kind} name must not start with '_'. got "${name}"`);
      const pipeline =
        definition && (definition.type ?? 'custom') === 'custom'
          ? this.assemble(readRecipe(kind, name, definition))
          : this.#component(kind, name, builtIn, { settings: this.#settings }).component;
      cache.set(name, new Analyzer(name, pipeline));
    }
    return cache.get(name);
  }

  /** A multiplexer builds chains of its own, and may name itself: all of them draw on one `allowance`. */
  #chain(parts: readonly JsonValue[], before: Pipeline, allowance: { left: number }): Named<TokenFilter>[] {
    const filters: Named<TokenFilter>[] = [];
    for (const part of parts) {
      if (--allowance.left < 0) throw tooManyComponents();
      const upstream = { ...before, filters: [...(before.filters ?? []), ...filters] };
      const chain = (names: readonly string[]): TokenFilter[] =>
        this.#chain(names, upstream, allowance).map(({ component }) => component);
      filters.push(this.#component('filter', part, TOKEN_FILTERS, { settings: this.#settings, upstream, chain }));
    }
    return filters;
  }

  #component<T, Context>(kind: Kind, part: JsonValue, catalogue: Catalogue<T, Context>, context: Context): Named<T> {
    if (typeof part !== 'string' && !isJsonObject(part)) {
      throw illegalArgument(`a ${kind} must be a name or a definition, but was ${describeJson(part)}`);
    }
    const definition = typeof part === 'string' ? this.#definitions.get(kind)?.get(part) : part;
    const name = typeof part === 'string' ? part : `__anonymous__${part.type ?? ''}`;
    const preset = kind === 'filter' ? ownValue(FILTER_PRESETS, name) : undefined;
    const options = new ObjectReader(definition ?? { type: name, ...preset }, name, 'illegal_argument_exception');
    const type = options.string('type');
    if (type === undefined) throw illegalArgument(`${kind} [${name}] must specify a type`);
    const factory = ownValue(catalogue, type);
    if (!factory) {
      throw illegalArgument(
        definition ? `Unknown ${kind} type [${type}] for [${name}]` : `failed to find ${kind} under name [${name}]`,
      );
    }
    const component = factory(options, context);
    options.finish();
    return { name, component };
  }
}

function tooManyComponents(): SherdError {
  return illegalArgument(
    `an analyzer may have [${MAX_COMPONENTS}] char filters and as many token filters, and no multiplexer may hold itself`,
  );
}

function readRecipe(kind: Kind, name: string, definition: JsonObject): Recipe {
  const options = new ObjectReader(definition, name, 'illegal_argument_exception');
  options.string('type');
  const tokenizer = options.string('tokenizer');
  if (kind === 'analyzer' && tokenizer === undefined) {
    throw illegalArgument(`analyzer [${name}] must specify either an analyzer type, or a tokenizer`);
  }
  if (kind === 'normalizer' && tokenizer !== undefined) {
    throw illegalArgument(`Custom normalizer [${name}] cannot configure a tokenizer`);
  }
  const names = (key: string): string[] => options.strings(key)?.flatMap(splitList) ?? [];
  const positionGap = options.integer('position_increment_gap');
  if (positionGap !== undefined && positionGap < 0) throw options.error('[position_increment_gap] must be positive');
  const recipe = { charFilters: names('char_filter'), tokenizer, filters: names('filter'), positionGap };
  options.finish();
  return recipe;
}

/** Gathers the flat keys `index.analysis.KIND.NAME.OPTION`. */
function groupDefinitions(settings: Settings): Map<Kind, Map<string, JsonObject>> {
  const groups = new Map<Kind, Map<string, JsonObject>>();
  for (const [key, value] of Object.entries(settings)) {
    if (!key.startsWith(ANALYSIS_PREFIX)) continue;
    const [kindName, name, ...option] = key.slice(ANALYSIS_PREFIX.length).split('.');
    const kind = KINDS.find((known) => known === kindName);
    if (!kind || option.length === 0) throw illegalArgument(`unknown setting [${key}]`);
    const group = groups.get(kind) ?? new Map<string, JsonObject>();
    groups.set(kind, group.set(name, { ...group.get(name), [option.join('.')]: value }));
  }
  return groups;
}
