import { illegalArgument, type SherdError } from '../../base/errors.ts';
import { ownValue } from '../../base/json.ts';
import type { Bucket, Outcome } from './outcome.ts';

/** Of `sales['hats']>stats.avg`, the first step is `sales` with the selector `hats`, and the rest is `stats.avg`. */
export interface Step {
  readonly name: string;
  /** A metric, or the key of a bucket. */
  readonly selector?: string;
  readonly rest?: string;
}

/** A name may hold dots, so where it ends depends on which names there are. */
export function firstStep(path: string, names: { has(name: string): boolean }): Step {
  const arrow = path.indexOf('>');
  const [head, rest] = arrow < 0 ? [path] : [path.slice(0, arrow), path.slice(arrow + 1)];
  const bracket = head.indexOf('[');
  if (bracket >= 0 && head.endsWith(']')) {
    return { name: head.slice(0, bracket), selector: head.slice(bracket + 1, -1).replace(/^'(.*)'$/s, '$1'), rest };
  }
  for (let dot = head.lastIndexOf('.'); dot > 0 && !names.has(head); dot = head.lastIndexOf('.', dot - 1)) {
    if (names.has(head.slice(0, dot))) return { name: head.slice(0, dot), selector: head.slice(dot + 1), rest };
  }
  return { name: head, rest };
}

/** The number that a path names within a bucket; `undefined` where a pipeline left that bucket without one. */
export function valueAt(bucket: Bucket, path: string): number | undefined {
  if (path === '_count' || path === 'doc_count') return bucket.docCount;
  if (path === '_key') return Number(bucket.key);
  const { name, selector, rest } = firstStep(path, bucket.children);
  const outcome = bucket.children.get(name);
  if (!outcome) return undefined;
  if (outcome.bucket) return valueAt(outcome.bucket, rest ?? selector ?? '_count');
  if (!outcome.buckets) return metricOf(outcome, name, selector ?? rest);
  if ((selector ?? rest) === '_bucket_count') return outcome.buckets.length;
  if (selector === undefined || rest === undefined) {
    throw notANumber(`got: [${rest === undefined ? resultName(outcome) : 'Object[]'}] at aggregation [${name}]`);
  }
  const chosen = outcome.buckets.find(({ label }) => label === selector);
  return chosen && valueAt(chosen, rest);
}

/** The buckets that the start of a path leads to, and the path that is left to follow in each. */
export function bucketsAt(bucket: Bucket, path: string): { buckets: readonly Bucket[]; rest: string } {
  const { name, selector, rest = selector } = firstStep(path, bucket.children);
  const outcome = bucket.children.get(name);
  if (outcome?.bucket && rest !== undefined) return bucketsAt(outcome.bucket, rest);
  if (outcome?.buckets && rest !== undefined) return { buckets: outcome.buckets, rest };
  throw illegalArgument(`The buckets_path [${path}] must lead through a multi-bucket aggregation to a value`);
}

function metricOf({ metrics = {}, kind }: Outcome, name: string, selector: string | undefined): number {
  if (selector === undefined && !('value' in metrics)) {
    throw notANumber(`but [${name}] contains multiple values. Please specify which to use.`);
  }
  const value = ownValue(metrics, selector ?? 'value') ?? ownValue(metrics, String(Number(selector)));
  if (value === undefined) throw illegalArgument(`[${name}] of type [${kind}] has no value named [${selector}]`);
  return value;
}

function resultName({ kind }: Outcome): string {
  return ownValue({ sterms: 'StringTerms', lterms: 'LongTerms', dterms: 'DoubleTerms' }, kind) ?? kind;
}

function notANumber(detail: string): SherdError {
  return illegalArgument(
    `buckets_path must reference either a number value or a single value numeric metric aggregation, ${detail}`,
  );
}
