import { isError, reasonOf } from '../../../base/errors.ts';
import type { FieldType } from '../../../mapping/field-type.ts';
import type { Plan } from '../../plan.ts';

/** If `lenient`, a field that cannot take the query's text, as a number cannot take a word, just does not match. */
export function leniently<T>(field: FieldType, lenient: boolean | undefined, build: () => T): T | Plan {
  try {
    return build();
  } catch (error) {
    if (!lenient || !isMismatch(error)) throw error;
    return { kind: 'none', reason: `failed [${field.name}] query, caused by [${reasonOf(error)}]` };
  }
}

/** Whether a query failed because it does not suit a field. */
export function isMismatch(error: unknown): boolean {
  return isError(error, ...MISMATCHES);
}

const MISMATCHES = [
  'illegal_argument_exception',
  'number_format_exception',
  'parse_exception',
  'query_shard_exception',
] as const;
