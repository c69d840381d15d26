import { illegalArgument } from '../../base/errors.ts';
import { asNumber, type ObjectReader } from '../../base/object-reader.ts';
import { readAtLeast } from './field-query.ts';
import { type Rewrite, readRewrite } from './rewrite.ts';

/** A number of edits, or the lengths from which a term is allowed one edit and two. */
export type Fuzziness = number | readonly [oneEdit: number, twoEdits: number];

export interface FuzzyOptions {
  readonly fuzziness?: Fuzziness;
  readonly prefixLength?: number;
  readonly maxExpansions?: number;
  readonly transpositions?: boolean;
  readonly rewrite?: Rewrite;
}

/** What each option is called in one type of query; it does not take those that are left out. */
export type FuzzyKeys = { readonly [Option in keyof FuzzyOptions]?: string };

export const AUTO: Fuzziness = [3, 6];
export const DEFAULT_MAX_EXPANSIONS = 50;

export function readFuzzyOptions(reader: ObjectReader, keys: FuzzyKeys): FuzzyOptions {
  const read = <T>(key: string | undefined, get: (key: string) => T): T | undefined => (key ? get(key) : undefined);
  const fuzziness = read(keys.fuzziness, (key) => reader.string(key));
  return {
    fuzziness: fuzziness === undefined ? undefined : parseFuzziness(fuzziness),
    prefixLength: read(keys.prefixLength, (key) => readAtLeast(reader, key, 0)),
    maxExpansions: read(keys.maxExpansions, (key) => readAtLeast(reader, key, 1)),
    transpositions: read(keys.transpositions, (key) => reader.boolean(key)),
    rewrite: read(keys.rewrite, (key) => readRewrite(reader, key)),
  };
}

export function parseFuzziness(text: string): Fuzziness {
  const auto = /^AUTO(?::(\d+),(\d+))?$/i.exec(text);
  if (auto) {
    if (auto[1] === undefined) return AUTO;
    if (Number(auto[1]) <= Number(auto[2])) return [Number(auto[1]), Number(auto[2])];
    throw illegalArgument(`fuzziness wrongly configured, must be: AUTO:low,high with low <= high, but was [${text}]`);
  }
  const edits = asNumber(text);
  if (edits === undefined) throw illegalArgument(`fuzziness cannot be [${text}].`);
  if (![0, 1, 2].includes(edits)) throw illegalArgument(`Valid edit distances are [0, 1, 2] but was [${text}]`);
  return edits;
}

export function editsFor(fuzziness: Fuzziness, text: string): number {
  if (typeof fuzziness === 'number') return fuzziness;
  const { length } = [...text];
  return fuzziness.filter((threshold) => length >= threshold).length;
}
