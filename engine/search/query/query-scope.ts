import type { Analyzer } from '../../analysis/analyzer.ts';
import { SherdError } from '../../base/errors.ts';
import type { FieldType } from '../../mapping/field-type.ts';
import type { Plan } from '../plan.ts';
import type { QueryContext } from '../query-context.ts';
import type { Query } from './query.ts';
import { allowExpensiveQueries, allowUnmappedFields, maxClauseCount } from './settings.ts';

type Compile = (query: Query, scope: QueryScope) => Plan;

/** What a query is compiled against: a shard, and a place among its nested objects. */
export class QueryScope {
  readonly context: QueryContext;
  /** The path of the enclosing nested query. */
  readonly nestedPath: string | undefined;
  readonly #compile: Compile;
  /** Shared by all the scopes of one query. */
  #spent = { clauses: 0 };

  constructor(context: QueryContext, compile: Compile, nestedPath?: string) {
    this.context = context;
    this.#compile = compile;
    this.nestedPath = nestedPath;
  }

  compile(query: Query): Plan {
    return this.#compile(query, this);
  }

  inside(nestedPath: string): QueryScope {
    const scope = new QueryScope(this.context, this.#compile, nestedPath);
    scope.#spent = this.#spent;
    return scope;
  }

  field(name: string): FieldType | undefined {
    const field = this.context.mapping.field(name);
    if (field || allowUnmappedFields.get(this.context.settings)) return field;
    throw this.context.error(`No field mapping can be found for the field with name [${name}]`);
  }

  /** The analyzer that a query asks for, if it asks for one. */
  analyzer(name: string | undefined, queryType: string): Analyzer | undefined {
    if (name === undefined) return undefined;
    const analyzer = this.context.mapping.analyzers.get(name);
    if (!analyzer) throw this.context.error(`[${queryType}] analyzer [${name}] not found`);
    return analyzer;
  }

  /** Called for each leaf as it is made, so that an oversized query is refused before it is built. */
  spendClauses(count = 1): void {
    const limit = maxClauseCount.get(this.context.clusterSettings);
    this.context.check();
    this.#spent.clauses += count;
    if (this.#spent.clauses <= limit) return;
    const reason = `Query contains too many nested clauses; maxClauseCount is set to ${limit}`;
    throw new SherdError('too_many_clauses', `${reason} by [${maxClauseCount.key}]`);
  }

  requireExpensiveQueries(subject: string, advice = ''): void {
    if (allowExpensiveQueries.get(this.context.clusterSettings)) return;
    const reason = `${subject} cannot be executed when '${allowExpensiveQueries.key}' is set to false.`;
    throw new SherdError('exception', reason + advice, { status: 400 });
  }
}
