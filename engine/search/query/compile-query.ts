import { isError, reasonOf } from '../../base/errors.ts';
import { boosted, isVoid, type Plan } from '../plan.ts';
import type { QueryContext } from '../query-context.ts';
import type { Query } from './query.ts';
import { QueryScope } from './query-scope.ts';
import { QUERY_TYPES } from './query-types.ts';

/** `nestedPath` is for a query that runs over the documents of a nested object, as the filter of a nested sort does. */
export function compileQuery(query: Query, context: QueryContext, nestedPath?: string): Plan {
  const scope = new QueryScope(context, compileInScope, nestedPath);
  try {
    return scope.compile(query);
  } catch (cause) {
    const wraps = isError(cause, ...WRAPPED_ERRORS);
    throw wraps ? scope.context.error(`failed to create query: ${reasonOf(cause)}`, cause) : cause;
  }
}

const WRAPPED_ERRORS = [
  'illegal_argument_exception',
  'number_format_exception',
  'too_many_clauses',
  'too_complex_to_determinize_exception',
] as const;

function compileInScope(query: Query, scope: QueryScope): Plan {
  const bare = QUERY_TYPES[query.type].compile(query, scope);
  if (isVoid(bare)) return bare;
  const plan = boosted(bare, query.boost ?? 1);
  return query.name === undefined ? plan : { kind: 'named', plan, name: query.name };
}
