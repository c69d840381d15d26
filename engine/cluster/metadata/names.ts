import { SherdError } from '../../base/errors.ts';

const FORBIDDEN = [' ', '"', '*', ',', '/', '<', '>', '?', '\\', '|'];
const MAX_NAME_BYTES = 255;

export function validateIndexName(name: string): void {
  const problem = nameProblem(name) ?? caseProblem(name);
  if (problem !== undefined) throw invalidIndexName(name, problem);
}

export function validateAliasName(name: string): void {
  const problem = nameProblem(name);
  if (problem !== undefined) throw invalidAliasName(name, problem);
}

export function invalidIndexName(index: string, problem: string): SherdError {
  const details = { index_uuid: '_na_', index };
  return new SherdError('invalid_index_name_exception', `Invalid index name [${index}], ${problem}`, { details });
}

export function invalidAliasName(alias: string, problem: string): SherdError {
  return new SherdError('invalid_alias_name_exception', `Invalid alias name [${alias}]: ${problem}`);
}

/** Why a name could not be told from a path, a list or a pattern; `undefined` if it is sound. */
export function nameProblem(name: string): string | undefined {
  if (name === '') return 'must not be empty';
  if (FORBIDDEN.some((character) => name.includes(character))) {
    return `must not contain the following characters [${FORBIDDEN.map((character) => `'${character}'`).join(',')}]`;
  }
  if (name.includes('#')) return "must not contain '#'";
  if (name.includes(':')) return "must not contain ':'";
  if (/\p{Cc}/u.test(name) || !name.isWellFormed()) return 'must not contain control characters or lone surrogates';
  if (/^[_+-]/.test(name)) return "must not start with '_', '-', or '+'";
  if (name === '.' || name === '..') return "must not be '.' or '..'";
  const bytes = Buffer.byteLength(name);
  return bytes > MAX_NAME_BYTES ? `index name is too long, (${bytes} > ${MAX_NAME_BYTES})` : undefined;
}

export function caseProblem(name: string): string | undefined {
  return name === name.toLowerCase() ? undefined : 'must be lowercase';
}

/** Orders by code unit, as Elasticsearch lists names. */
export function compareNames(left: string, right: string): number {
  return left < right ? -1 : left > right ? 1 : 0;
}
