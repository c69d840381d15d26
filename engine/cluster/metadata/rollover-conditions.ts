import { validationFailed } from '../../base/errors.ts';
import type { ObjectReader } from '../../base/object-reader.ts';
import { parseBytes, parseDuration } from '../../base/units.ts';

/** Of an index's primaries. */
export interface IndexSize {
  readonly docs: number;
  readonly bytes: number;
  readonly largestShardDocs: number;
  readonly largestShardBytes: number;
}

export const NO_SIZE: IndexSize = { docs: 0, bytes: 0, largestShardDocs: 0, largestShardBytes: 0 };

/** Any `max_` condition starts a rollover, and every `min_` one must allow it. */
export interface RolloverCondition {
  readonly name: string;
  /** As it was written, such as `50gb`. */
  readonly text: string;
  readonly measure: 'age' | keyof IndexSize;
  readonly threshold: number;
}

const MEASURES = [
  { suffix: 'age', measure: 'age', parse: parseDuration },
  { suffix: 'docs', measure: 'docs', parse: undefined },
  { suffix: 'size', measure: 'bytes', parse: parseBytes },
  { suffix: 'primary_shard_size', measure: 'largestShardBytes', parse: parseBytes },
  { suffix: 'primary_shard_docs', measure: 'largestShardDocs', parse: undefined },
] as const;

export function readRolloverConditions(reader: ObjectReader): RolloverCondition[] {
  const conditions = ['max', 'min'].flatMap((side) =>
    MEASURES.flatMap(({ suffix, measure, parse }) => {
      const name = `${side}_${suffix}`;
      const text = parse ? reader.string(name) : reader.integer(name)?.toString();
      if (text === undefined) return [];
      const threshold = parse ? parse(text, name) : Number(text);
      if (threshold < 0) throw reader.error(`[${name}] must not be negative`);
      return [{ name, text, measure, threshold }];
    }),
  );
  reader.finish();
  if (conditions.length > 0 && !conditions.some(isTrigger)) {
    throw validationFailed('at least one max_* rollover condition must be set when using min_* conditions');
  }
  return conditions;
}

export interface Verdict {
  readonly rolls: boolean;
  readonly met: readonly RolloverCondition[];
}

/** Age does not count against an empty index, unless `rollsEmpty` says so or a condition names a least count. */
export function judgeRollover(
  conditions: readonly RolloverCondition[],
  age: number,
  size: IndexSize,
  rollsEmpty: boolean,
): Verdict {
  const ageCounts = size.docs > 0 || rollsEmpty || conditions.some(({ name }) => /^min_.*docs$/.test(name));
  const met = conditions.filter(({ name, measure, threshold }) =>
    measure === 'age' ? age >= threshold && (ageCounts || name === 'min_age') : size[measure] >= threshold,
  );
  const allowed = conditions.every((condition) => isTrigger(condition) || met.includes(condition));
  return { rolls: conditions.length === 0 || (allowed && met.some(isTrigger)), met };
}

function isTrigger({ name }: RolloverCondition): boolean {
  return name.startsWith('max_');
}
