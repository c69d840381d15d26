import type { JsonObject } from './json.ts';

/** Every error a client can see: its Elasticsearch `type`, and the HTTP status that goes with it. */
const STATUS_OF = {
  action_request_validation_exception: 400,
  aliases_not_found_exception: 404,
  arithmetic_exception: 400,
  assertion_error: 400,
  changes_cursor_expired_exception: 410,
  circuit_breaking_exception: 429,
  class_cast_exception: 400,
  cluster_block_exception: 403,
  concurrent_snapshot_execution_exception: 503,
  connect_transport_exception: 503,
  content_too_long_exception: 413,
  corrupt_index_exception: 500,
  document_missing_exception: 404,
  document_parsing_exception: 400,
  document_source_missing_exception: 400,
  es_rejected_execution_exception: 429,
  exception: 500,
  fail_processor_exception: 500,
  illegal_argument_exception: 400,
  illegal_state_exception: 500,
  index_closed_exception: 400,
  index_format_too_new_exception: 500,
  index_not_found_exception: 404,
  index_out_of_bounds_exception: 400,
  index_template_missing_exception: 404,
  invalid_alias_name_exception: 400,
  invalid_index_name_exception: 400,
  invalid_index_template_exception: 400,
  invalid_snapshot_name_exception: 400,
  mapper_parsing_exception: 400,
  master_not_discovered_exception: 503,
  media_type_header_exception: 406,
  no_shard_available_action_exception: 503,
  no_such_element_exception: 400,
  no_such_remote_cluster_exception: 404,
  node_closed_exception: 503,
  node_not_connected_exception: 503,
  null_pointer_exception: 400,
  number_format_exception: 400,
  painless_error: 400,
  parse_exception: 400,
  parsing_exception: 400,
  query_shard_exception: 400,
  receive_timeout_transport_exception: 503,
  reindex_revoked_exception: 503,
  reindex_verification_exception: 409,
  repository_conflict_exception: 409,
  repository_exception: 500,
  repository_missing_exception: 404,
  repository_verification_exception: 500,
  resource_already_exists_exception: 400,
  resource_not_found_exception: 404,
  routing_missing_exception: 400,
  runtime_exception: 400,
  script_exception: 400,
  search_context_missing_exception: 404,
  search_phase_execution_exception: 503,
  search_timeout_exception: 429,
  security_exception: 401,
  shard_failed_exception: 503,
  shard_fenced_exception: 503,
  shard_not_found_exception: 404,
  shard_not_in_primary_mode_exception: 503,
  snapshot_exception: 500,
  snapshot_in_progress_exception: 400,
  snapshot_missing_exception: 404,
  snapshot_name_already_in_use_exception: 400,
  snapshot_restore_exception: 500,
  stale_primary_term_exception: 503,
  strict_dynamic_mapping_exception: 400,
  task_cancelled_exception: 400,
  timeout_exception: 408,
  too_many_buckets_exception: 400,
  too_many_clauses: 400,
  too_complex_to_determinize_exception: 400,
  unavailable_shards_exception: 503,
  unsupported_operation_exception: 400,
  validation_exception: 400,
  version_conflict_engine_exception: 409,
  x_content_parse_exception: 400,
} as const;

export type ErrorType = keyof typeof STATUS_OF;

export interface ErrorOptions {
  /** Further keys of the error's JSON, such as `index` and `shard`. */
  readonly details?: JsonObject;
  readonly cause?: unknown;
  /** For the few types whose status depends on the cause. */
  readonly status?: number;
}

/** An error as plain data, to cross a thread or a network. */
export interface ErrorRecord {
  readonly type: ErrorType;
  readonly reason: string;
  readonly status: number;
  readonly details?: JsonObject;
  readonly cause?: ErrorRecord;
}

export class SherdError extends Error {
  readonly type: ErrorType;
  readonly status: number;
  readonly details: JsonObject | undefined;

  constructor(type: ErrorType, reason: string, { details, cause, status }: ErrorOptions = {}) {
    super(reason, cause === undefined ? undefined : { cause });
    this.type = type;
    this.status = status ?? STATUS_OF[type];
    this.details = details;
  }
}

export function illegalArgument(reason: string, options?: ErrorOptions): SherdError {
  return new SherdError('illegal_argument_exception', reason, options);
}

export function validationFailed(...problems: string[]): SherdError {
  const listed = problems.map((problem, index) => `${index + 1}: ${problem};`).join('');
  return new SherdError('action_request_validation_exception', `Validation Failed: ${listed}`);
}

export function indexNotFound(index: string): SherdError {
  const details = { 'resource.type': 'index_or_alias', 'resource.id': index, index_uuid: '_na_', index };
  return new SherdError('index_not_found_exception', `no such index [${index}]`, { details });
}

export function isError(error: unknown, ...types: ErrorType[]): boolean {
  return error instanceof SherdError && types.includes(error.type);
}

export function reasonOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function toErrorRecord(error: unknown): ErrorRecord {
  if (!(error instanceof SherdError)) return { type: 'exception', reason: reasonOf(error), status: 500 };
  const { type, message: reason, status, details } = error;
  return { type, reason, status, details, cause: error.cause === undefined ? undefined : toErrorRecord(error.cause) };
}

export function fromErrorRecord({ type, reason, status, details, cause }: ErrorRecord): SherdError {
  return new SherdError(type, reason, { status, details, cause: cause && fromErrorRecord(cause) });
}

/** The shape under `error` in a reply, a bulk item or a shard failure. */
export function errorJson({ type, reason, details, cause }: ErrorRecord): JsonObject {
  return { type, reason, ...details, ...(cause && { caused_by: errorJson(cause) }) };
}
