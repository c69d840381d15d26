import { type ErrorRecord, errorJson, toErrorRecord } from '../base/errors.ts';
import type { JsonObject } from '../base/json.ts';

/** Errors that only say where another one happened. */
const WRAPPERS: readonly ErrorRecord['type'][] = ['search_phase_execution_exception'];

/** The `error` of a failed request, or of one item of `_mget` or `_msearch`. */
export function errorWithRootCause(error: ErrorRecord): JsonObject {
  const root = WRAPPERS.includes(error.type) ? error.cause : error;
  return { root_cause: root ? [errorJson({ ...root, cause: undefined })] : [], ...errorJson(error) };
}

export function errorReply(error: unknown, withTrace = false): { error: JsonObject; status: number } {
  const record = toErrorRecord(error);
  const trace = withTrace && error instanceof Error ? error.stack : undefined;
  return { error: { ...errorWithRootCause(record), stack_trace: trace }, status: record.status };
}
