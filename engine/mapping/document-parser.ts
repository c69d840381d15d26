import { isError, reasonOf, SherdError } from '../base/errors.ts';
import { type JsonObject, readJson, requireUtf8 } from '../base/json.ts';
import { JsonCursor } from '../base/json-cursor.ts';
import { childPath } from './definition.ts';
import type { DocumentSink } from './document-sink.ts';
import { DocumentWriter, MalformedValue } from './document-writer.ts';
import { inferMapping } from './dynamic-mapping.ts';
import type { Field } from './fields/field.ts';
import { RESERVED_NAMES } from './fields/metadata.ts';
import type { Mapping } from './mapping.ts';
import { checkFieldCount } from './merge-mappings.ts';
import type { Member, ObjectNode } from './object-node.ts';
import { splitFieldName } from './parse-definition.ts';
import { Scalar } from './scalar.ts';

export interface SourceDocument {
  readonly id: string;
  readonly routing?: string;
  readonly source: Uint8Array;
}

/** Numbers each JSON object that this thread parses; see `Member.lastVisit`. */
let visits = 0;

/** One pass over one document. */
export class DocumentParser {
  /** By full path, the mappings for what the document has and the mapping lacks. New objects are not looked into. */
  newFields: Map<string, JsonObject> | undefined;

  readonly #mapping: Mapping;
  readonly #document: SourceDocument;
  readonly #sink: DocumentSink;
  readonly #cursor: JsonCursor;
  readonly #writer: DocumentWriter;
  readonly #scalar = new Scalar();
  #valueStart = 0;

  constructor(mapping: Mapping, document: SourceDocument, sink: DocumentSink) {
    this.#mapping = mapping;
    this.#document = document;
    this.#sink = sink;
    this.#cursor = new JsonCursor(document.source);
    this.#writer = new DocumentWriter(mapping, sink, document.source);
  }

  parse(): void {
    const { id, routing, source } = this.#document;
    const { root, sourceFilter, source: options } = this.#mapping;
    try {
      requireUtf8(source);
      if (source.length === 0) throw this.#error('failed to parse, document is empty');
      if (this.#cursor.peek() !== 'object') throw this.#error('Malformed content, must start with an object');
      this.#sink.startDocument(id, routing, options.enabled ? (sourceFilter?.apply(source) ?? source) : undefined);
      if (root.enabled) this.#members(root);
      else this.#skip();
      this.#cursor.expectEnd();
      this.#writer.finish(routing);
    } catch (error) {
      throw this.failure(error);
    }
  }

  /** The error that the client gets for a cause. */
  failure(cause: unknown): unknown {
    if (cause instanceof MalformedValue) {
      const { field } = cause;
      const value = this.#cursor.bytes.subarray(this.#valueStart, this.#cursor.offset);
      const preview = value.toString('utf8', 0, 256).replace(/^"|"$/g, '');
      return this.#error(
        `failed to parse field [${field.name}] of type [${field.type}] in document with id '${this.#document.id}'. Preview of field's value: '${preview}'`,
        cause.cause,
      );
    }
    const final = isError(cause, 'document_parsing_exception', 'strict_dynamic_mapping_exception');
    return final || !(cause instanceof SherdError) ? cause : this.#error(`failed to parse: ${reasonOf(cause)}`, cause);
  }

  #members(object: ObjectNode): void {
    const cursor = this.#cursor;
    const visit = ++visits;
    let unknownKeys: Set<string> | undefined;
    for (cursor.enterObject(); cursor.nextKey(); ) {
      const member =
        (cursor.escaped ? undefined : object.find(cursor.bytes, cursor.tokenStart, cursor.tokenEnd)) ??
        object.member(cursor.text());
      if (member) {
        if (member.lastVisit === visit) throw cursor.error(`Duplicate field '${cursor.text()}'`);
        member.lastVisit = visit;
        this.#member(member);
      } else {
        const key = cursor.text();
        unknownKeys ??= new Set();
        if (unknownKeys.has(key)) throw cursor.error(`Duplicate field '${key}'`);
        unknownKeys.add(key);
        this.#path(object, splitFieldName(key));
      }
    }
  }

  #member({ field, object, alias }: Member): void {
    if (field) this.#fieldValue(field);
    else if (object) this.#objectValue(object);
    else throw this.#error(`Cannot write to a field alias [${alias?.name}].`);
  }

  /** A key is read as if each of its dots opened an object. */
  #path(parent: ObjectNode, [name, ...rest]: readonly string[]): void {
    const member = parent.member(name);
    if (!member) {
      if (!this.#admits(parent, name)) this.#skip();
      else if (rest.length === 0) this.#newValue(parent, name);
      else this.#newObject(parent, name);
    } else if (rest.length === 0) {
      this.#member(member);
    } else if (!member.object) {
      const path = childPath(parent.name, name);
      throw this.#error(
        `Could not dynamically add mapping for field [${[path, ...rest].join('.')}]. Existing mapping for [${path}] must be of type object but found [${member.field?.type ?? 'alias'}].`,
      );
    } else if (member.object.enabled) {
      if (member.object.nested) this.#writer.enterNested(member.object);
      this.#path(member.object, rest);
      if (member.object.nested) this.#writer.leaveNested();
    } else {
      this.#skip();
    }
  }

  #objectValue(object: ObjectNode): void {
    const cursor = this.#cursor;
    const kind = cursor.peek();
    if (!object.enabled || kind === 'null') {
      this.#skip();
    } else if (kind === 'array') {
      for (cursor.enterArray(); cursor.nextItem(); ) this.#objectValue(object);
    } else if (kind === 'object') {
      if (object.nested) this.#writer.enterNested(object);
      this.#members(object);
      if (object.nested) this.#writer.leaveNested();
    } else {
      const key = object.name.slice(object.name.lastIndexOf('.') + 1);
      throw this.#error(
        `object mapping for [${object.name}] tried to parse field [${key}] as object, but found a concrete value`,
      );
    }
  }

  #fieldValue(field: Field): void {
    const cursor = this.#cursor;
    const kind = cursor.peek();
    this.#valueStart = cursor.offset;
    if (kind === 'array' && !field.indexStructure) {
      for (cursor.enterArray(); cursor.nextItem(); ) this.#fieldValue(field);
    } else if (kind === 'array' || kind === 'object') {
      this.#writer.writeStructure(field, readJson(cursor));
    } else {
      if (kind !== 'null') this.#scalar.read(cursor, kind);
      const value = kind === 'null' ? cursor.readNull() : this.#scalar;
      this.#writer.write(field, value);
      for (const target of field.copyTo) this.#copy(target, value);
    }
  }

  #copy(target: string, value: Scalar | null): void {
    let parent = this.#mapping.root;
    let member = parent.member(target);
    const steps = member ? [] : splitFieldName(target);
    for (const [index, name] of steps.entries()) {
      member = parent.member(name);
      if (member?.object) parent = member.object;
      if (member) continue;
      if (value && parent.enabled && this.#admits(parent, name)) {
        this.#propose(parent, name, index === steps.length - 1 ? value : undefined);
      }
      return;
    }
    if (!member?.field) throw this.#error(`Cannot copy to a field alias [${target}].`);
    this.#writer.write(member.field, value);
  }

  /** Whether an unknown name gets a mapping. If not, it is only kept in `_source`. */
  #admits(parent: ObjectNode, name: string): boolean {
    if (parent.name === '' && RESERVED_NAMES.has(name)) {
      throw this.#error(
        `Field [${name}] is a metadata field and cannot be added inside a document. Use the index API request parameters.`,
      );
    }
    if (parent.dynamic !== 'strict') return parent.dynamic === 'true';
    throw new SherdError(
      'strict_dynamic_mapping_exception',
      `${this.#cursor.location()} mapping set to strict, dynamic introduction of [${name}] within [${parent.name || '_doc'}] is not allowed`,
    );
  }

  #newValue(parent: ObjectNode, name: string): void {
    const cursor = this.#cursor;
    const kind = cursor.peek();
    if (kind === 'array') {
      for (cursor.enterArray(); cursor.nextItem(); ) this.#newValue(parent, name);
    } else if (kind === 'object') {
      this.#newObject(parent, name);
    } else if (kind === 'null') {
      cursor.readNull();
    } else {
      this.#scalar.read(cursor, kind);
      this.#propose(parent, name, this.#scalar);
    }
  }

  #newObject(parent: ObjectNode, name: string): void {
    this.#propose(parent, name, undefined);
    this.#cursor.skipValue();
  }

  /** The first value decides. */
  #propose(parent: ObjectNode, name: string, value: Scalar | undefined): void {
    const path = childPath(parent.name, name);
    this.newFields ??= new Map();
    if (this.newFields.has(path)) return;
    this.newFields.set(path, inferMapping(this.#mapping.definition, path, name, value));
    checkFieldCount(this.#mapping, this.newFields.size);
  }

  /** What is not indexed still goes into `_source`, so it is checked for duplicate keys. */
  #skip(): void {
    const kind = this.#cursor.peek();
    if (kind === 'object' || kind === 'array') readJson(this.#cursor);
    else this.#cursor.skipValue();
  }

  #error(reason: string, cause?: unknown): SherdError {
    return new SherdError('document_parsing_exception', `${this.#cursor.location()} ${reason}`, { cause });
  }
}
