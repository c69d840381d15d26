import type { Dice } from '../dice.ts';
import { type Schema, word, words } from '../schema.ts';
import { luceneSyntax, regexpPattern, simpleSyntax, wildcardPattern } from './query-strings.ts';

/** Gives the body of one type of query. `common` holds `boost` and `_name`, which go beside its other options. */
export type LeafGenerator = (dice: Dice, schema: Schema, common: object) => object;

const REWRITES = ['constant_score', 'scoring_boolean', 'top_terms_3', 'top_terms_boost_3', 'top_terms_blended_freqs_3'];

export const minimumShouldMatch = (dice: Dice) => dice.option<string | number>(1, 2, -1, '50%', '-25%', '2<70%');
const operator = (dice: Dice) => dice.option('and', 'or');

function weightedFields(dice: Dice, schema: Schema): string[] {
  const names = new Set(dice.several(1, 3, () => schema.pick(dice, 'text', 'keyword').name));
  return Array.from(names, (name) => name + (dice.option('^2', '^0.5') ?? ''));
}

/** A query on one text or keyword field. */
function onWords(options: (dice: Dice) => object): LeafGenerator {
  return (dice, schema, common) => ({ [schema.pick(dice, 'text', 'keyword').name]: { ...options(dice), ...common } });
}

function onText(options: (dice: Dice) => object): LeafGenerator {
  return (dice, schema, common) => ({ [schema.pick(dice, 'text').name]: { ...options(dice), ...common } });
}

function pattern(value: (dice: Dice) => string): LeafGenerator {
  return onWords((dice) => ({
    value: value(dice),
    case_insensitive: dice.option(true),
    rewrite: dice.option(...REWRITES),
  }));
}

export const LEAF_QUERIES: Record<string, LeafGenerator> = {
  match: onWords((dice) => ({
    query: words(dice, 1, 4),
    operator: operator(dice),
    minimum_should_match: minimumShouldMatch(dice),
    fuzziness: dice.option<string | number>('AUTO', 1, 2),
    zero_terms_query: dice.option('all'),
    analyzer: dice.option('standard', 'stop'),
  })),
  term(dice, schema, common) {
    const field = schema.pick(dice);
    return { [field.name]: { value: field.family === 'text' ? word(dice) : field.value(dice), ...common } };
  },
  query_string: (dice, schema, common) => ({
    query: luceneSyntax(dice, schema),
    fields: dice.maybe(0.85, () => weightedFields(dice, schema)),
    default_operator: operator(dice),
    type: dice.option('most_fields', 'cross_fields'),
    minimum_should_match: minimumShouldMatch(dice),
    analyze_wildcard: dice.option(true),
    lenient: dice.option(true),
    ...common,
  }),
  match_phrase: onText((dice) => ({ query: words(dice, 1, 3), slop: dice.option(1, 2, 5, 101) })),
  range(dice, schema, common) {
    const field = schema.pick(dice, 'keyword', 'number', 'date', 'ip');
    const isDate = field.family === 'date';
    const dateBound = () =>
      String(field.value(dice)).slice(0, 10) + (dice.option('||/M', '||+1w/w', '||-5h', 'T07') ?? '');
    const bound = () => dice.maybe(0.8, () => (isDate ? dateBound() : field.value(dice)));
    const bounds = { [dice.pick(['gt', 'gte'])]: bound(), [dice.pick(['lt', 'lte'])]: bound() };
    return {
      [field.name]: { ...bounds, time_zone: isDate ? dice.option('Europe/Berlin', '-07:00') : undefined, ...common },
    };
  },
  multi_match(dice, schema, common) {
    const type = dice.pick(['best_fields', 'most_fields', 'cross_fields', 'phrase', 'phrase_prefix', 'bool_prefix']);
    return {
      query: words(dice, 1, 3),
      type,
      fields: dice.maybe(0.9, () => weightedFields(dice, schema)),
      operator: operator(dice),
      minimum_should_match: minimumShouldMatch(dice),
      tie_breaker: dice.option(0.3, 1),
      lenient: true,
      ...common,
    };
  },
  terms(dice, schema, common) {
    const field = schema.pick(dice);
    const values = dice.several(0, 4, () => (field.family === 'text' ? word(dice) : field.value(dice)));
    // OpenSearch scores one boolean as a term, though it gives two a constant, as Elasticsearch does any number.
    return { [field.name]: field.family === 'boolean' && values.length > 0 ? [true, false] : values, ...common };
  },
  simple_query_string: (dice, schema, common) => ({
    query: simpleSyntax(dice),
    fields: weightedFields(dice, schema),
    default_operator: operator(dice),
    minimum_should_match: minimumShouldMatch(dice),
    flags: dice.option('OR|PREFIX|WHITESPACE', 'AND|NOT|PHRASE'),
    ...common,
  }),
  fuzzy: onWords((dice) => {
    const rewrite = dice.option(...REWRITES);
    const fuzziness = dice.option<string | number>(0, 1, 2, 'AUTO:2,4');
    // A term with fewer letters than edits gets a negative boost. The peer makes that 0, but fails under this rewrite.
    const shortest = rewrite === 'scoring_boolean' && typeof fuzziness === 'number' ? 2 * fuzziness : 0;
    return {
      value: word(dice).padEnd(shortest, 'x'),
      fuzziness,
      prefix_length: dice.option(1, 2),
      max_expansions: dice.option(1, 3),
      transpositions: dice.option(false),
      rewrite,
    };
  }),
  prefix: pattern((dice) => word(dice).slice(0, 2)),
  wildcard: pattern(wildcardPattern),
  regexp: pattern(regexpPattern),
  match_phrase_prefix: onText((dice) => ({
    query: `${words(dice, 0, 2)} ${word(dice).slice(0, 2)}`,
    slop: dice.option(2),
  })),
  match_bool_prefix: onText((dice) => ({
    query: `${words(dice, 0, 2)} ${word(dice).slice(0, 2)}`,
    operator: operator(dice),
    minimum_should_match: minimumShouldMatch(dice),
  })),
  exists: (dice, schema, common) => ({ field: schema.pick(dice).name, ...common }),
  ids: (dice, _schema, common) => ({ values: dice.several(0, 5, () => String(dice.integer(0, 60))), ...common }),
  script: (dice, schema, common) => ({
    script: {
      source: `doc['${schema.pick(dice, 'number').name}'].size() > params.n`,
      params: { n: dice.integer(0, 1) },
    },
    ...common,
  }),
  match_all: (_dice, _schema, common) => common,
};
