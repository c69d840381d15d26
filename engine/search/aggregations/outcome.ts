import { doubleText } from '../../base/double-text.ts';
import { type JsonObject, type JsonOutputObject, type Long, RawJson, stringifyJson } from '../../base/json.ts';

/** A number, or bytes as `bytesToSortValue` spells them; `<` orders either. */
export type Key = Long | string;

/** An aggregation's final result. */
export interface Outcome {
  /** What `typed_keys` calls it. */
  readonly kind: string;
  /** Its JSON, but for buckets. */
  readonly members?: JsonOutputObject;
  /** The numbers that a path can name; a lone one is `value`. One that is not finite stands for none. */
  readonly metrics?: Readonly<Record<string, number>>;
  readonly bucket?: Bucket;
  readonly buckets?: readonly Bucket[];
  /** Whether the buckets are written as an object, by label. */
  readonly keyed?: boolean;
  readonly meta?: JsonObject;
}

export interface Bucket {
  readonly key: Key;
  /** The key as users know it. */
  readonly label: string;
  /** Its JSON before `doc_count`. */
  readonly members?: JsonOutputObject;
  readonly docCount: number;
  /** Pipelines add to these. */
  readonly children: Map<string, Outcome>;
}

/** Written with a fraction, so that a client reads a float. */
export function doubleJson(value: number): RawJson | null {
  return Number.isFinite(value) ? new RawJson(doubleText(value)) : null;
}

/** JSON text has no raw control characters, so a pair of these can set off each `kind#` until a reply is made. */
const KIND_MARK = '\u0001';

/** The members of the `aggregations` object, to be finished by `aggregationsJson`. */
export function outcomesText(outcomes: ReadonlyMap<string, Outcome>): string {
  let text = '';
  for (const [name, outcome] of outcomes) {
    const label = `"${KIND_MARK}${outcome.kind}#${KIND_MARK}${JSON.stringify(name).slice(1)}`;
    text += `${text && ','}${label}:${outcomeText(outcome)}`;
  }
  return text;
}

export function aggregationsJson(text: string, typedKeys = false): RawJson {
  const parts = text.split(KIND_MARK);
  return new RawJson(`{${(typedKeys ? parts : parts.filter((_, index) => index % 2 === 0)).join('')}}`);
}

function outcomeText({ meta, members, bucket, buckets, keyed }: Outcome): string {
  let text = membersText(meta ? { meta, ...members } : members);
  if (bucket) text += `${text && ','}${bucketText(bucket)}`;
  if (buckets) text += `${text && ','}"buckets":${bucketsText(buckets, keyed)}`;
  return `{${text}}`;
}

function bucketsText(buckets: readonly Bucket[], keyed = false): string {
  let text = '';
  for (const each of buckets)
    text += `${text && ','}${keyed ? `${JSON.stringify(each.label)}:` : ''}{${bucketText(each)}}`;
  return keyed ? `{${text}}` : `[${text}]`;
}

function bucketText({ members, docCount, children }: Bucket): string {
  const head = membersText(members);
  return `${head}${head && ','}"doc_count":${docCount}${children.size > 0 ? `,${outcomesText(children)}` : ''}`;
}

/** The names of members are the aggregations' own, so they need no escaping. */
function membersText(members: JsonOutputObject = {}): string {
  let text = '';
  for (const name in members) {
    const member = members[name];
    if (member !== undefined) text += `${text && ','}"${name}":${stringifyJson(member)}`;
  }
  return text;
}
