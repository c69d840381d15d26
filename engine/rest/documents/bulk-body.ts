import { type ErrorRecord, illegalArgument, reasonOf, toErrorRecord, validationFailed } from '../../base/errors.ts';
import { type JsonValue, type Long, readJson, requireUtf8 } from '../../base/json.ts';
import { JsonCursor } from '../../base/json-cursor.ts';
import { asBoolean, asInteger, asLong, asString, describeJson } from '../../base/object-reader.ts';
import type { BulkItem } from '../../coordinator/documents/bulk.ts';
import { VERSION_TYPES, validated, versionTypeOf } from '../../coordinator/documents/write-validation.ts';
import { parseSourceRequest } from '../../search/parse/hits-request.ts';
import type { VersionType, WriteItem } from '../../shard/documents.ts';
import { Lines } from '../lines.ts';
import type { SourceOption } from './source-option.ts';
import { parseUpdate } from './update-body.ts';

const ACTIONS = ['create', 'delete', 'index', 'update'] as const;

export interface SliceSize {
  readonly items: number;
  readonly bytes: number;
}

/** What the URL gives to the items that do not say otherwise. */
export interface BulkDefaults {
  readonly index: string | undefined;
  readonly routing: string | undefined;
  readonly requireAlias: boolean | undefined;
  readonly pipeline: string | undefined;
  readonly source: SourceOption | undefined;
}

export interface AcceptedItem extends BulkItem {
  readonly source?: SourceOption;
  readonly error?: undefined;
}

/** An item that is wrong in itself. It fails alone. */
export interface RefusedItem {
  readonly target: string;
  readonly write: { readonly action: WriteItem['action']; readonly id: string | null };
  readonly error: ErrorRecord;
}

export type ParsedItem = AcceptedItem | RefusedItem;

interface ActionLine {
  action: WriteItem['action'];
  index: string | undefined;
  id: string | undefined;
  /** Where the id is in the body, if it is a string; else 0. */
  idStart: number;
  idEnd: number;
  routing: string | undefined;
  version: Long | undefined;
  versionType: VersionType | undefined;
  ifSeqNo: number | undefined;
  ifPrimaryTerm: number | undefined;
  requireAlias: boolean | undefined;
  pipeline: string | undefined;
  source: SourceOption | undefined;
}

/**
 * Yields the items of a bulk body, a slice at a time. Documents are not parsed here, only cut out. An action line that
 * cannot be read fails the whole request, since nothing then tells which of the following lines are documents.
 */
export function* bulkSlices(
  body: Buffer,
  defaults: BulkDefaults,
  nextId: () => string,
  size: SliceSize,
): Generator<ParsedItem[]> {
  const lines = new Lines(body);
  const actions = new ActionLines(lines, defaults);
  for (;;) {
    const slice = readSlice(lines, actions, nextId, size);
    if (slice.length === 0) return;
    yield slice;
  }
}

function readSlice(lines: Lines, actions: ActionLines, nextId: () => string, size: SliceSize): ParsedItem[] {
  const items: ParsedItem[] = [];
  const limit = lines.end + size.bytes;
  while (items.length < size.items && lines.end < limit && lines.nextFilled()) {
    const line = actions.read();
    if (line.index === undefined) throw validationFailed(`index is missing on line [${lines.number}]`);
    const document = line.action === 'delete' || !lines.nextFilled() ? undefined : lines.bytes();
    try {
      items.push(toItem(line, line.index, document, nextId));
    } catch (error) {
      items.push({
        target: line.index,
        write: { action: line.action, id: line.id ?? null },
        error: toErrorRecord(error),
      });
    }
  }
  return items;
}

/** Most action lines are the one before with another id, and then only the id is read. */
class ActionLines {
  readonly #lines: Lines;
  readonly #defaults: BulkDefaults;
  /** The last line that was parsed, and where it lies. */
  #line: ActionLine | undefined;
  #start = 0;
  #end = 0;

  constructor(lines: Lines, defaults: BulkDefaults) {
    this.#lines = lines;
    this.#defaults = defaults;
  }

  /** The result is good until the next call. */
  read(): ActionLine {
    if (this.#line && this.#repeats(this.#line)) return this.#line;
    this.#line = readActionLine(this.#lines, this.#defaults);
    this.#start = this.#lines.start;
    this.#end = this.#lines.end;
    return this.#line;
  }

  #repeats(line: ActionLine): boolean {
    const { body, start, end } = this.#lines;
    if (line.idEnd === 0) return end - start === this.#end - this.#start && this.#isSame(this.#start, start, end);
    const idStart = start + line.idStart - this.#start;
    const idEnd = end - (this.#end - line.idEnd);
    if (idEnd < idStart || !this.#isSame(this.#start, start, idStart) || !this.#isSame(line.idEnd, idEnd, end)) {
      return false;
    }
    for (let at = idStart; at < idEnd; at++) {
      const byte = body[at];
      if (byte < 0x20 || byte > 0x7e || byte === 0x22 || byte === 0x5c) return false;
    }
    line.id = body.toString('latin1', idStart, idEnd);
    return true;
  }

  #isSame(earlier: number, start: number, end: number): boolean {
    const { body } = this.#lines;
    for (let at = start, other = earlier; at < end; at++) if (body[at] !== body[other++]) return false;
    return true;
  }
}

function toItem(line: ActionLine, target: string, document: Buffer | undefined, nextId: () => string): AcceptedItem {
  const { action, id, routing, version, versionType, ifSeqNo, ifPrimaryTerm, requireAlias, pipeline } = line;
  if (action !== 'delete' && !document) throw validationFailed('source is missing');
  if (document && (action === 'index' || action === 'create')) {
    const generatedId = id === undefined;
    const write = {
      action,
      id: id ?? nextId(),
      routing,
      version,
      versionType,
      ifSeqNo,
      ifPrimaryTerm,
      source: document,
      generatedId,
    };
    return { target, write: validated(write), requireAlias, pipeline };
  }
  if (id === undefined) throw validationFailed('id is missing');
  const named = { id, routing, version, versionType, ifSeqNo, ifPrimaryTerm };
  if (document) return { target, requireAlias, pipeline, ...parseUpdate(document, named, line.source) };
  return { target, write: validated({ ...named, action: 'delete' }), requireAlias };
}

function readActionLine(lines: Lines, defaults: BulkDefaults): ActionLine {
  const cursor = new JsonCursor(lines.body, lines.start, lines.end);
  let unknown: string | undefined;
  let line: ActionLine;
  try {
    cursor.enterObject();
    const name = cursor.nextKey() ? cursor.text() : 'END_OBJECT';
    const action = ACTIONS.find((known) => known === name);
    if (!action) throw new Error(`expected field [create], [delete], [index] or [update] but found [${name}]`);
    line = {
      action,
      index: defaults.index,
      id: undefined,
      idStart: 0,
      idEnd: 0,
      routing: defaults.routing,
      version: undefined,
      versionType: undefined,
      ifSeqNo: undefined,
      ifPrimaryTerm: undefined,
      requireAlias: defaults.requireAlias,
      pipeline: defaults.pipeline,
      source: defaults.source,
    };
    for (cursor.enterObject(); cursor.nextKey(); ) {
      const key = cursor.text();
      const value = readJson(cursor);
      if (key === '_id' && value !== null) {
        [line.idStart, line.idEnd] = typeof value === 'string' ? [cursor.tokenStart, cursor.tokenEnd] : [0, 0];
      }
      // Decoding turns broken UTF-8 into this character, so only then do the bytes need a look.
      if (typeof value === 'string' && value.includes('\ufffd')) requireUtf8(lines.bytes());
      if (value !== null && !setParameter(line, key, value)) unknown ??= key;
    }
    if (cursor.nextKey()) throw new Error(`expected END_OBJECT but found [${cursor.text()}]`);
    cursor.expectEnd();
  } catch (error) {
    throw illegalArgument(`Malformed action/metadata line [${lines.number}], ${reasonOf(error)}`);
  }
  if (unknown === undefined) return line;
  throw illegalArgument(`Action/metadata line [${lines.number}] contains an unknown parameter [${unknown}]`);
}

/** Returns false for a key that is not known. */
function setParameter(line: ActionLine, key: string, value: JsonValue): boolean {
  const refuse = (expected: string): never => {
    throw new Error(`[${key}] must be ${expected}, but was ${describeJson(value)}`);
  };
  if (key === '_id') line.id = asString(value) ?? refuse('a string');
  else if (key === '_index') line.index = asString(value) ?? refuse('a string');
  else if (key === 'routing') line.routing = (asString(value) ?? refuse('a string')) || undefined;
  else if (key === 'version') line.version = asLong(value) ?? refuse('a 64-bit integer');
  else if (key === 'version_type') {
    line.versionType = versionTypeOf(
      VERSION_TYPES.find((type) => type === value) ?? refuse(`one of [${VERSION_TYPES}]`),
    );
  } else if (key === 'if_seq_no') line.ifSeqNo = asInteger(value) ?? refuse('an integer');
  else if (key === 'if_primary_term') line.ifPrimaryTerm = asInteger(value) ?? refuse('an integer');
  else if (key === 'require_alias') line.requireAlias = asBoolean(value) ?? refuse('true or false');
  else if (key === 'pipeline') line.pipeline = (asString(value) ?? refuse('a string')) || undefined;
  else if (key === '_source') line.source = parseSourceRequest(value);
  else if (key === 'retry_on_conflict') asInteger(value) ?? refuse('an integer');
  else return false;
  return true;
}
