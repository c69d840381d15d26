import { ObjectReader } from '../../../base/object-reader.ts';
import { ALL, isVoid } from '../../plan.ts';
import { SegmentDocument } from '../../values/segment-document.ts';
import { describePlan } from '../describe-plan.ts';
import { type Combination, combineFunctions } from '../functions/combination.ts';
import { FUNCTION_TYPES } from '../functions/function-types.ts';
import type { ScoreFunction } from '../functions/score-function.ts';
import { finishQuery, type ParseInner, type Query, type QueryType } from '../query.ts';
import { isMatchAll } from './bool.ts';

interface FunctionEntry {
  /** A key of the table of functions; absent for a bare weight. */
  readonly kind?: string;
  readonly options?: unknown;
  readonly weight: number;
  readonly filter?: Query;
}

export interface FunctionScoreQuery extends Query, Combination {
  readonly query?: Query;
  readonly functions: readonly FunctionEntry[];
}

const LARGEST_FLOAT = 3.4028234663852886e38;
const CONSTANT: ScoreFunction = { description: 'constant score 1.0 - no function provided', open: () => () => 1 };

export const functionScoreQuery: QueryType<FunctionScoreQuery> = {
  parse(body, parseInner) {
    const reader = new ObjectReader(body, 'function_score');
    const inline = readFunction(reader);
    const listed = reader
      .list('functions')
      ?.map((entry) => readEntry(new ObjectReader(entry, 'functions'), parseInner));
    if (inline && listed) throw reader.error('takes either [functions] or a single function, not both');
    const functions = listed ?? (inline ? [inline] : []);
    const query = reader.object('query');
    const scoreMode = reader.choice('score_mode', ['multiply', 'sum', 'avg', 'first', 'max', 'min']) ?? 'multiply';
    const boostMode = reader.choice('boost_mode', ['multiply', 'replace', 'sum', 'avg', 'max', 'min']) ?? 'multiply';
    const minScore = reader.number('min_score');
    return {
      type: 'function_score',
      query: query && parseInner(query),
      functions,
      // As in Elasticsearch, a mode that has nothing to combine is not applied.
      scoreMode: functions.length === 1 && !functions[0].filter ? 'first' : scoreMode,
      boostMode: functions.length === 0 ? 'multiply' : boostMode,
      maxBoost: Math.fround(reader.number('max_boost') ?? LARGEST_FLOAT),
      minScore: minScore && Math.fround(minScore),
      ...finishQuery(reader),
    };
  },

  compile(query, scope) {
    scope.spendClauses(query.functions.length);
    const plan = query.query ? scope.compile(query.query) : ALL;
    if (isVoid(plan)) return plan;
    const functions = query.functions.map(({ kind, options }) =>
      kind ? FUNCTION_TYPES[kind].compile(options, scope) : CONSTANT,
    );
    const filters = query.functions.flatMap(({ filter }) => filter ?? []);
    return {
      kind: 'computed',
      description: `function score (${describePlan(plan)}, functions: [${functions.map(({ description }) => `{${description}}`)}])`,
      plan,
      conditions: filters.map((filter) => scope.compile(filter)),
      rejects: query.minScore !== undefined,
      boostAppliesTo: 'input',
      open(segment, conditions) {
        const document = new SegmentDocument(scope.context, segment);
        const opened = query.functions.map(({ weight, filter }, index) => {
          const compute = functions[index].open(document);
          const value = (doc: number, score: number): number => {
            document.doc = doc;
            return compute(score);
          };
          const appliesTo = filter ? conditions[filters.indexOf(filter)] : () => true;
          return { description: functions[index].description, weight, appliesTo, value };
        });
        return combineFunctions(opened, query);
      },
    };
  },
};

function readEntry(reader: ObjectReader, parseInner: ParseInner): FunctionEntry {
  const entry = readFunction(reader);
  const json = reader.object('filter');
  reader.finish();
  if (!entry) throw reader.error('has an entry with neither a function nor a weight');
  const filter = json && parseInner(json);
  // As in Elasticsearch, a filter that lets everything pass is dropped, with its name.
  return filter && isMatchAll(filter) ? entry : { ...entry, filter };
}

function readFunction(reader: ObjectReader): FunctionEntry | undefined {
  const [kind, another] = reader.keys().filter((key) => Object.hasOwn(FUNCTION_TYPES, key));
  if (another) throw reader.error(`has both [${kind}] and [${another}]; list them under [functions]`);
  const weight = reader.number('weight');
  if (weight !== undefined && weight < 0) throw reader.error('[weight] cannot be negative for a filtering function');
  if (kind === undefined && weight === undefined) return undefined;
  const options = kind && FUNCTION_TYPES[kind].parse(reader.object(kind) ?? reader.missing(kind));
  return { kind, options, weight: Math.fround(weight ?? 1) };
}
