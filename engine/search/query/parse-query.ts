import { didYouMean } from '../../base/did-you-mean.ts';
import { illegalArgument, SherdError } from '../../base/errors.ts';
import { isJsonObject, type JsonValue, jsonEntries, ownValue } from '../../base/json.ts';
import type { Query } from './query.ts';
import { QUERY_TYPES } from './query-types.ts';

const MAX_QUERY_DEPTH = 30;

export function parseQuery(json: JsonValue | undefined): Query {
  return parseAtDepth(json, 1);
}

function parseAtDepth(json: JsonValue | undefined, depth: number): Query {
  if (depth > MAX_QUERY_DEPTH) {
    throw illegalArgument(`The nested depth of the query exceeds the maximum nested depth of [${MAX_QUERY_DEPTH}]`);
  }
  if (!isJsonObject(json)) throw malformed('[_na] query malformed, must start with start_object');
  const entries = jsonEntries(json);
  if (entries.length === 0) throw illegalArgument('query malformed, empty clause found');
  const [name, body] = entries[0];
  const type = ownValue(QUERY_TYPES, name);
  if (!isJsonObject(body)) throw malformed(`[${name}] query malformed, no start_object after query name`);
  if (!type) throw malformed(`unknown query [${name}]${didYouMean(name, Object.keys(QUERY_TYPES))}`);
  if (entries.length > 1) throw malformed(`[${name}] malformed query, expected [END_OBJECT] but found [FIELD_NAME]`);
  return type.parse(body, (inner) => parseAtDepth(inner, depth + 1));
}

function malformed(reason: string): SherdError {
  return new SherdError('parsing_exception', reason);
}
