import type { Dice } from '../dice.ts';
import { NESTED, type Schema } from '../schema.ts';
import { GEO_QUERIES } from './geo.ts';
import { LEAF_QUERIES, minimumShouldMatch } from './leaf-queries.ts';

type CompoundGenerator = (dice: Dice, schema: Schema, inner: (schema?: Schema) => object) => object | undefined;

function scoreScript(dice: Dice, schema: Schema): string {
  const values = `doc['${schema.pick(dice, 'number').name}']`;
  return dice.pick(['_score * 2 + 1', `${values}.size() == 0 ? 1 : Math.abs(${values}.value) + _score`]);
}

function scoreFunction(dice: Dice, schema: Schema): object {
  const { name, family, value } = schema.pick(dice, 'number', 'date');
  const [scale, offset] = family === 'date' ? ['10d', '36h'] : [7, 2];
  const decay = { origin: value(dice), scale, offset: dice.option(offset), decay: dice.option(0.2) };
  const factor = { field: schema.pick(dice, 'number').name, factor: dice.option(1.2), missing: 2, modifier: 'square' };
  return dice.pick([
    { weight: 3 },
    { field_value_factor: factor },
    { [dice.pick(['gauss', 'exp', 'linear'])]: { [name]: decay, multi_value_mode: dice.option('max', 'avg', 'sum') } },
    { script_score: { script: scoreScript(dice, schema) } },
  ]);
}

const COMPOUND_QUERIES: Record<string, CompoundGenerator> = {
  bool(dice, _schema, inner) {
    const clauses = (probability: number, most: number) =>
      dice.maybe(probability, () => dice.several(1, most, () => inner()));
    const should = clauses(0.7, 4);
    return {
      must: clauses(0.4, 2),
      should,
      filter: clauses(0.25, 2),
      must_not: clauses(0.25, 2),
      minimum_should_match: should && minimumShouldMatch(dice),
    };
  },
  nested: (dice, { nested }, inner) =>
    nested && { path: NESTED, query: inner(nested), score_mode: dice.option('max', 'min', 'sum', 'none') },
  dis_max: (dice, _schema, inner) => ({ queries: dice.several(1, 3, () => inner()), tie_breaker: dice.option(0.2, 1) }),
  function_score: (dice, schema, inner) => ({
    query: dice.maybe(0.8, () => inner()),
    functions: dice.several(0, 3, () => ({
      filter: dice.maybe(0.4, () => inner()),
      weight: dice.option(0.5, 4),
      ...scoreFunction(dice, schema),
    })),
    score_mode: dice.option('sum', 'avg', 'first', 'max', 'min'),
    boost_mode: dice.option('replace', 'sum', 'avg', 'max', 'min'),
    max_boost: dice.option(2.5),
    min_score: dice.option(0.77),
  }),
  constant_score: (_dice, _schema, inner) => ({ filter: inner() }),
  boosting: (_dice, _schema, inner) => ({ positive: inner(), negative: inner(), negative_boost: 0.3 }),
  script_score: (dice, schema, inner) => ({
    query: inner(),
    script: { source: scoreScript(dice, schema) },
    min_score: dice.option(2.77),
  }),
};

export function randomQuery(dice: Dice, schema: Schema, depth = 2): object {
  const common = {
    boost: dice.option(2, 0.25, 3.7),
    _name: dice.maybe(0.1, () => `q${dice.integer(0, 1e9)}`),
  };
  if (depth > 0 && dice.chance(0.45)) {
    const [type, generate] = dice.pickSkewed(Object.entries(COMPOUND_QUERIES));
    const body = generate(dice, schema, (innerSchema = schema) => randomQuery(dice, innerSchema, depth - 1));
    if (body) return { [type]: { ...body, ...common } };
  }
  const [type, generate] = dice.pickSkewed(Object.entries(dice.chance(0.08) ? GEO_QUERIES : LEAF_QUERIES));
  return { [type]: generate(dice, schema, common) };
}

function withInnerHits(dice: Dice, nested: Schema): object {
  const byCount = [{ [`${NESTED}.count`]: dice.pick(['asc', 'desc']) }];
  const innerHits = { size: dice.option(1, 5), from: dice.option(1), sort: byCount, _source: false };
  return { nested: { path: NESTED, query: randomQuery(dice, nested, 1), inner_hits: innerHits } };
}

export function addQuery(dice: Dice, schema: Schema): object {
  return {
    query: schema.nested && dice.chance(0.15) ? withInnerHits(dice, schema.nested) : randomQuery(dice, schema),
    post_filter: dice.maybe(0.1, () => randomQuery(dice, schema, 1)),
    min_score: dice.maybe(0.05, () => 0.77),
  };
}
