import { ObjectReader } from '../../../base/object-reader.ts';
import { parseInnerHits } from '../../parse/hits-request.ts';
import { type NestedPlan, NONE } from '../../plan.ts';
import type { InnerHitsRequest } from '../../request.ts';
import { finishQuery, type Query, type QueryType } from '../query.ts';

export interface NestedQuery extends Query {
  readonly path: string;
  readonly query: Query;
  readonly scoreMode: NestedPlan['scoreMode'];
  readonly ignoreUnmapped?: boolean;
  readonly innerHits?: InnerHitsRequest;
}

export const nestedQuery: QueryType<NestedQuery> = {
  parse(body, parseInner) {
    const reader = new ObjectReader(body, 'nested');
    const innerHits = reader.object('inner_hits');
    return {
      type: 'nested',
      path: reader.string('path') ?? reader.missing('path'),
      query: parseInner(reader.object('query') ?? reader.missing('query')),
      scoreMode: reader.choice('score_mode', ['avg', 'max', 'min', 'sum', 'none']) ?? 'avg',
      ignoreUnmapped: reader.boolean('ignore_unmapped'),
      innerHits: innerHits && parseInnerHits(innerHits),
      ...finishQuery(reader),
    };
  },

  compile({ path, query, scoreMode, ignoreUnmapped, innerHits }, scope) {
    scope.requireExpensiveQueries('[joining] queries');
    if (!scope.context.mapping.object(path)?.nested) {
      if (ignoreUnmapped) return NONE;
      throw scope.context.error(`[nested] failed to find nested object under path [${path}]`);
    }
    const plan = scope.inside(path).compile(query);
    return { kind: 'nested', path, parentPath: scope.nestedPath, plan, scoreMode, innerHits };
  },
};
