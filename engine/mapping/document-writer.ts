import { illegalArgument, SherdError } from '../base/errors.ts';
import type { JsonValue } from '../base/json.ts';
import { BufferedValues } from './buffered-values.ts';
import type { DocumentSink, ValueSink } from './document-sink.ts';
import type { Field, Outcome } from './fields/field.ts';
import { fieldNamesField, ignoredField, nestedPathField, routingField } from './fields/metadata.ts';
import type { Mapping } from './mapping.ts';
import type { ObjectNode } from './object-node.ts';
import { Scalar } from './scalar.ts';
import { nestedObjectsLimit } from './settings.ts';

/** The root document, or one nested document. */
interface Scope {
  readonly nestedPath: string | undefined;
  readonly parent: Scope | undefined;
  /** The document's own sink, then those of the documents that also include its fields. */
  readonly sinks: readonly ValueSink[];
}

/** A field's refusal of a value, which the parser completes with its place in the source. */
export class MalformedValue extends Error {
  readonly field: Field;

  constructor(field: Field, cause: unknown) {
    super(`malformed value for [${field.name}]`, { cause });
    this.field = field;
  }
}

/** Hands each value to its field and to the right document of a block, and keeps the metadata fields up. */
export class DocumentWriter {
  readonly #mapping: Mapping;
  readonly #sink: DocumentSink;
  readonly #source: Uint8Array;
  #scope: Scope;
  #nested: BufferedValues[] | undefined;
  #ignored: Set<string> | undefined;
  #timestamps = 0;

  constructor(mapping: Mapping, sink: DocumentSink, source: Uint8Array) {
    this.#source = source;
    this.#mapping = mapping;
    this.#sink = sink;
    this.#scope = { nestedPath: undefined, parent: undefined, sinks: [sink] };
  }

  enterNested(object: ObjectNode): void {
    const values = new BufferedValues();
    this.#nested ??= [];
    const limit = nestedObjectsLimit.get(this.#mapping.settings);
    if (this.#nested.push(values) > limit) {
      throw illegalArgument(
        `The number of nested documents has exceeded the allowed limit of [${limit}]. This limit can be set by changing the [${nestedObjectsLimit.key}] index level setting.`,
      );
    }
    nestedPathField.index(Scalar.of(object.name), values);
    const parent = this.#scope;
    const sinks = new Set<ValueSink>([values, ...(object.includeInParent ? parent.sinks : [])]);
    if (object.includeInRoot) sinks.add(this.#sink);
    this.#scope = { nestedPath: object.name, parent, sinks: [...sinks] };
  }

  leaveNested(): void {
    this.#scope = this.#scope.parent ?? this.#scope;
  }

  /** Gives a value, or null, to a field and its multi-fields. */
  write(field: Field, value: Scalar | null): void {
    const given = value ?? field.nullValue;
    if (given !== undefined) {
      for (const sink of this.#sinksOf(field)) {
        try {
          this.#note(field, field.index(given, sink, this.#source), sink);
        } catch (error) {
          this.#reject(field, error);
        }
      }
    }
    for (const multiField of field.multiFields) this.write(multiField, value);
  }

  writeStructure(field: Field, value: JsonValue): void {
    for (const sink of this.#sinksOf(field)) {
      try {
        if (!field.indexStructure) throw illegalArgument('Expected a single value, but found an object');
        this.#note(field, field.indexStructure(value, sink, this.#source), sink);
      } catch (error) {
        // An object in place of a plain value is a mistake of structure, which `ignore_malformed` does not cover.
        if (!field.indexStructure) throw new MalformedValue(field, error);
        this.#reject(field, error);
      }
    }
    for (const multiField of field.multiFields) {
      if (multiField.indexStructure) this.writeStructure(multiField, value);
      else for (const text of field.plainValues?.(value) ?? []) this.write(multiField, Scalar.of(text));
    }
  }

  finish(routing: string | undefined): void {
    const sink = this.#sink;
    if (this.#mapping.timestampField && this.#timestamps !== 1) {
      const problem = this.#timestamps === 0 ? 'is missing' : 'encountered multiple values';
      throw illegalArgument(`data stream timestamp field [@timestamp] ${problem}`);
    }
    if (routing !== undefined) this.#note(routingField, routingField.index(Scalar.of(routing), sink), sink);
    if (this.#ignored) for (const name of [...this.#ignored].sort()) ignoredField.index(Scalar.of(name), sink);
    if (!this.#nested) return;
    for (const values of this.#nested) {
      sink.startNestedDocument();
      values.replay(sink);
    }
  }

  #reject(field: Field, error: unknown): void {
    if (!(error instanceof SherdError)) throw error;
    if (!field.ignoreMalformed) throw new MalformedValue(field, error);
    this.#note(field, 'ignored', this.#sink);
  }

  /** The target of a `copy_to` may belong to a document further up. */
  #sinksOf(field: Field): readonly ValueSink[] {
    let scope = this.#scope;
    while (scope.parent && scope.nestedPath !== field.nestedPath) scope = scope.parent;
    return scope.sinks;
  }

  #note(field: Field, outcome: Outcome, sink: ValueSink): void {
    if (outcome === 'indexed') {
      if (field === this.#mapping.timestampField) this.#timestamps++;
    } else if (outcome === 'unmarked') {
      sink.addTerm(fieldNamesField, field.nameBytes, 0, field.nameBytes.length);
    } else if (outcome === 'ignored') {
      this.#ignored ??= new Set();
      this.#ignored.add(field.name);
    }
  }
}
