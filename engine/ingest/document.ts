import { atMillis } from '../base/dates/instant.ts';
import { illegalArgument, reasonOf, SherdError } from '../base/errors.ts';
import type { Long } from '../base/json.ts';
import { asLong } from '../base/object-reader.ts';
import { readDocument, writeJson } from '../script/json-values.ts';
import { ScriptDate } from '../script/library/date-time.ts';
import { ScriptList } from '../script/library/list.ts';
import { ScriptMap } from '../script/library/map.ts';
import { memberOf } from '../script/members.ts';
import { allowForInput, startRun } from '../script/runtime/budget.ts';
import { display, ScriptObject, typeName, type Value } from '../script/runtime/values.ts';

export interface Metadata {
  readonly index: string;
  readonly id?: string;
  readonly routing?: string;
  readonly version?: Long;
  readonly versionType?: string;
}

export const METADATA_FIELDS: readonly string[] = ['_index', '_id', '_routing', '_version', '_version_type'];

/**
 * A document on its way through pipelines. It is held as script values, so that scripts and conditions work on it in
 * place, and all its processors share one script's budget. It must be finished before another is begun.
 */
export class IngestDocument {
  /** What a script calls `ctx`: the source's fields beside the metadata. */
  readonly fields: ScriptMap;
  /** `_ingest`, which is not stored. */
  readonly ingest: ScriptMap;
  readonly now: number;
  dropped = false;
  readonly #size: number;

  constructor(source: Uint8Array, { index, id, routing, version, versionType }: Metadata, now: number) {
    startRun();
    this.#size = source.length;
    this.now = now;
    this.fields = parseSource(source);
    const values = [index, id, routing, version === undefined ? undefined : BigInt(version), versionType];
    for (const [at, value] of values.entries()) if (value !== undefined) this.fields.put(METADATA_FIELDS[at], value);
    this.ingest = ScriptMap.of([['timestamp', new ScriptDate('ZonedDateTime', atMillis(now))]]);
  }

  /** Undefined if there is no such field; null if it is there and null. */
  find(path: string): Value | undefined {
    const [root, keys] = this.#resolve(path);
    return keys.reduce<Value | undefined>(memberOf, root);
  }

  get(path: string): Value {
    const [root, keys] = this.#resolve(path);
    return keys.reduce<Value>((parent, key) => {
      const member = memberOf(parent, key);
      if (member === undefined) throw illegalArgument(`field [${key}] not present as part of path [${path}]`);
      return member;
    }, root);
  }

  /** Makes the objects on the way that are missing. */
  set(path: string, value: Value): void {
    const [root, keys] = this.#resolve(path);
    let parent: Value = root;
    for (const key of keys.slice(0, -1)) {
      if (parent instanceof ScriptMap && !parent.has(key)) parent.put(key, new ScriptMap());
      const member = memberOf(parent, key);
      if (member === undefined) throw cannotSet(key, parent, path);
      parent = member;
    }
    const leaf = keys[keys.length - 1];
    if (parent instanceof ScriptMap) parent.put(leaf, value);
    else if (parent instanceof ScriptList && memberOf(parent, leaf) !== undefined) parent.items[Number(leaf)] = value;
    else throw cannotSet(leaf, parent, path);
  }

  /** Returns the way to put it back. */
  remove(path: string): () => void {
    const value = this.get(path);
    const [root, keys] = this.#resolve(path);
    const parent = keys.slice(0, -1).reduce<Value | undefined>(memberOf, root);
    const leaf = keys[keys.length - 1];
    if (parent instanceof ScriptList) {
      parent.items.splice(Number(leaf), 1);
      return () => parent.items.splice(Number(leaf), 0, value);
    }
    if (parent instanceof ScriptMap) parent.remove(leaf);
    return () => this.set(path, value);
  }

  metadata(): Metadata {
    const [index, id, routing, version, versionType] = METADATA_FIELDS.map((key) => {
      const value = this.fields.at(key);
      if (value instanceof ScriptObject) throw illegalArgument(`[${key}] cannot be of type [${typeName(value)}]`);
      return value === null ? undefined : display(value);
    });
    if (index === undefined) throw illegalArgument('[_index] cannot be removed');
    const number = version === undefined ? undefined : asLong(version);
    if (version !== undefined && number === undefined)
      throw illegalArgument(`[_version] must be an integer, but was [${version}]`);
    return { index, id, routing: routing || undefined, version: number, versionType };
  }

  /** As JSON text. */
  source(): string {
    allowForInput(this.#size);
    const own = this.fields.entries().filter(({ key }) => typeof key !== 'string' || !METADATA_FIELDS.includes(key));
    try {
      return writeJson(ScriptMap.of(own.map(({ key, value }) => [key, value])));
    } catch (error) {
      throw error instanceof RangeError ? illegalArgument('the document is nested too deeply') : error;
    }
  }

  #resolve(path: string): [root: ScriptMap, keys: string[]] {
    const [first, ...rest] = path.split('.');
    if (first === '' || rest.includes('')) throw illegalArgument(`path [${path}] is not valid`);
    if (rest.length > 0 && first === '_ingest') return [this.ingest, rest];
    return [this.fields, rest.length > 0 && first === '_source' ? rest : [first, ...rest]];
  }
}

/** A source that named its own `_index` would otherwise choose where it is written. */
function parseSource(source: Uint8Array): ScriptMap {
  let fields: ScriptMap;
  try {
    fields = readDocument(source);
  } catch (cause) {
    throw new SherdError('document_parsing_exception', `failed to parse: ${reasonOf(cause)}`, { cause });
  }
  const reserved = METADATA_FIELDS.find((key) => fields.has(key));
  if (reserved === undefined) return fields;
  throw new SherdError(
    'document_parsing_exception',
    `Field [${reserved}] is a metadata field and cannot be added inside a document`,
  );
}

function cannotSet(key: string, parent: Value, path: string): SherdError {
  return illegalArgument(
    `cannot set [${key}] with parent object of type [${typeName(parent)}] as part of path [${path}]`,
  );
}
