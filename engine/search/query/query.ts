import type { JsonObject, JsonValue } from '../../base/json.ts';
import type { ObjectReader } from '../../base/object-reader.ts';
import type { Plan } from '../plan.ts';
import type { QueryScope } from './query-scope.ts';

/** A parsed query, as plain data that knows no mapping. Each file in types/ adds the members of its own type. */
export interface Query {
  /** Its name in the query DSL, and its key in the table of query types. */
  readonly type: string;
  readonly boost?: number;
  /** What `matched_queries` calls it. */
  readonly name?: string;
}

export type ParseInner = (json: JsonValue | undefined) => Query;

export interface QueryType<Q extends Query> {
  /** `body` is what stands under the type's name. */
  parse(body: JsonObject, parseInner: ParseInner): Q;
  /** Leaves `boost` and `name` to the caller. */
  compile(query: Q, scope: QueryScope): Plan;
}

/** Reads the two options that every query takes, and refuses whatever is left. So it comes last. */
export function finishQuery(reader: ObjectReader): Pick<Query, 'boost' | 'name'> {
  const boost = reader.number('boost');
  const name = reader.string('_name');
  reader.finish();
  if (boost !== undefined && boost < 0) throw reader.error(`negative [boost] is not allowed, but was [${boost}]`);
  return { boost, name };
}
