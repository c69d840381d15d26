import type { JsonObject } from '../../../base/json.ts';
import type { ScriptDocument } from '../../../script/script-document.ts';
import type { QueryScope } from '../query-scope.ts';

/** A function of `function_score`, ready to run on one shard. */
export interface ScoreFunction {
  readonly description: string;
  /** What it gives is called with the query's score, each time that the document has been moved. */
  open(document: ScriptDocument): (score: number) => number;
}

export interface ScoreFunctionType<Options> {
  /** The options are plain data. */
  parse(body: JsonObject): Options;
  compile(options: Options, scope: QueryScope): ScoreFunction;
}
