import { SherdError } from '../../../base/errors.ts';
import { ObjectReader } from '../../../base/object-reader.ts';
import { readAtLeast, readTieBreaker } from '../field-query.ts';
import { finishQuery, type Query, type QueryType } from '../query.ts';
import {
  coversAllFields,
  defaultFieldPatterns,
  type FieldPattern,
  readFieldPatterns,
  resolveFields,
} from '../text/field-weights.ts';
import { type MatchOptions, readText, readWordOptions, zeroTermsPlan } from '../text/match-options.ts';
import { multiFieldTextPlan, STRATEGY_NAMES, type Strategy } from '../text/text-plans.ts';

export interface MultiMatchQuery extends Query, MatchOptions {
  readonly fields?: readonly FieldPattern[];
  readonly strategy: Strategy;
}

export const multiMatchQuery: QueryType<MultiMatchQuery> = {
  parse(body) {
    const reader = new ObjectReader(body, 'multi_match');
    const strategy = reader.choice('type', STRATEGY_NAMES) ?? 'best_fields';
    if (reader.has('fuzziness') && (strategy === 'cross_fields' || strategy.startsWith('phrase'))) {
      throw new SherdError('parsing_exception', `Fuzziness not allowed for type [${strategy}]`);
    }
    if (reader.has('slop') && strategy === 'bool_prefix') {
      throw new SherdError('parsing_exception', `[slop] not allowed for type [${strategy}]`);
    }
    return {
      type: 'multi_match',
      strategy,
      fields: readFieldPatterns(reader),
      slop: readAtLeast(reader, 'slop', 0),
      tieBreaker: readTieBreaker(reader),
      ...readText(reader),
      ...readWordOptions(reader),
      ...finishQuery(reader),
    };
  },

  compile(query, scope) {
    const patterns = query.fields ?? defaultFieldPatterns(scope);
    const options = { ...query, lenient: query.lenient ?? coversAllFields(patterns) };
    const search = { text: query.text, analyzer: scope.analyzer(query.analyzer, query.type), options };
    return multiFieldTextPlan(resolveFields(patterns, scope), query.strategy, search, scope) ?? zeroTermsPlan(query);
  },
};
