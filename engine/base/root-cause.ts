import { isJsonArray, isJsonObject, type JsonValue } from './json.ts';

export interface RootCause {
  readonly type: string | undefined;
  readonly reason: string | undefined;
}

/** What another node's error reply blames. The body may be any JSON, since a proxy may have answered in its place. */
export function rootCauseOf(reply: JsonValue): RootCause {
  const error = memberOf(reply, 'error');
  const roots = memberOf(error, 'root_cause');
  const cause = (isJsonArray(roots) ? roots[0] : undefined) ?? error;
  return { type: textOf(memberOf(cause, 'type')), reason: textOf(memberOf(cause, 'reason')) };
}

function memberOf(value: JsonValue | undefined, key: string): JsonValue | undefined {
  return isJsonObject(value) ? value[key] : undefined;
}

function textOf(value: JsonValue | undefined): string | undefined {
  return typeof value === 'string' ? value : undefined;
}
