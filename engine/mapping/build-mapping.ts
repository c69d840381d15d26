import { IndexAnalyzers } from '../analysis/index-analyzers.ts';
import { illegalArgument, reasonOf } from '../base/errors.ts';
import type { JsonObject } from '../base/json.ts';
import type { Settings } from '../base/setting.ts';
import { isWildcard, matchesWildcard } from '../base/wildcard.ts';
import { BufferedValues } from './buffered-values.ts';
import {
  childPath,
  DEFAULT_SOURCE,
  type Definition,
  definitionJson,
  type FieldDefinition,
  type ObjectDefinition,
  type RootDefinition,
  rootJson,
} from './definition.ts';
import type { Field } from './fields/field.ts';
import { METADATA_FIELDS } from './fields/metadata.ts';
import type { Mapping, SourceOptions } from './mapping.ts';
import { type AliasNode, Member, ObjectNode } from './object-node.ts';
import { COPY_TO, mappingError, parameterValue } from './parameters.ts';
import { parseRoot } from './parse-definition.ts';
import { SourceFilter } from './source-filter.ts';

/** Checks the JSON and the analysis settings, but not the limits: a mapping that is in force stays so if they fall. */
export function buildMapping(json: JsonObject, settings: Settings): Mapping {
  return new BuiltMapping(parseRoot(json), settings, new IndexAnalyzers(settings));
}

export class BuiltMapping implements Mapping {
  readonly definition: RootDefinition;
  readonly settings: Settings;
  readonly analyzers: IndexAnalyzers;
  readonly source: SourceOptions;
  readonly sourceFilter: SourceFilter | undefined;
  readonly routingRequired: boolean;
  readonly root: ObjectNode;
  readonly nestedPaths: readonly string[];
  readonly fieldCount: number;
  readonly timestampField: Field | undefined;

  readonly #fields = new Map<string, Field>(METADATA_FIELDS.map((field) => [field.name, field]));
  readonly #hidden = new Map<string, Field>();
  readonly #objects = new Map<string, ObjectNode>();
  readonly #aliases = new Map<string, AliasNode>();
  readonly #definitions = new Map<string, Definition>();
  /** For each target of `copy_to`, the fields that name it. */
  readonly #copiedFrom = new Map<string, string[]>();

  constructor(definition: RootDefinition, settings: Settings, analyzers: IndexAnalyzers) {
    this.definition = definition;
    this.settings = settings;
    this.analyzers = analyzers;
    this.source = definition.source ?? DEFAULT_SOURCE;
    const { includes, excludes } = this.source;
    this.sourceFilter = includes.length + excludes.length > 0 ? new SourceFilter(includes, excludes) : undefined;
    this.routingRequired = definition.routingRequired ?? false;
    this.#findCopies('', definition.object);
    this.root = this.#buildObject('', definition.object, undefined);
    this.nestedPaths = [...this.#objects.values()].filter((object) => object.nested).map((object) => object.name);
    this.fieldCount = this.#definitions.size + this.#objects.size;
    this.timestampField = definition.timestamped ? this.#findTimestamp() : undefined;
    for (const alias of this.#aliases.values()) this.#checkAlias(alias);
    for (const field of this.#fields.values()) for (const target of field.copyTo) this.#checkCopy(field, target);
  }

  field(name: string): Field | undefined {
    return this.#fields.get(this.#aliases.get(name)?.target ?? name);
  }

  hasHiddenField(name: string): boolean {
    return this.#hidden.has(name);
  }

  fieldNames(pattern: string): string[] {
    if (!isWildcard(pattern)) return this.field(pattern) ? [pattern] : [];
    return [...this.#fields.keys(), ...this.#aliases.keys()].filter((name) => matchesWildcard(pattern, name));
  }

  object(name: string): ObjectNode | undefined {
    return this.#objects.get(name);
  }

  fieldJson(name: string, includeDefaults = false): JsonObject | undefined {
    const definition = this.#definitions.get(name);
    return definition && definitionJson(definition, includeDefaults);
  }

  toJson(): JsonObject {
    return rootJson(this.definition);
  }

  #findCopies(path: string, definition: Definition): void {
    if (definition.is === 'object') {
      for (const [name, member] of definition.properties) this.#findCopies(childPath(path, name), member);
    } else if (definition.is === 'field') {
      for (const target of parameterValue(COPY_TO, definition.options)) {
        this.#copiedFrom.getOrInsert(target, []).push(path);
      }
    }
  }

  #buildObject(path: string, definition: ObjectDefinition, parent: ObjectNode | undefined): ObjectNode {
    const node = new ObjectNode(path, definition, parent);
    if (parent) this.#objects.set(path, node);
    const nestedPath = node.innerNestedPath;
    for (const [key, member] of definition.properties) {
      const name = childPath(path, key);
      if (member.is === 'object') {
        node.add(key, new Member(key, { object: this.#buildObject(name, member, node) }));
      } else if (member.is === 'field') {
        const sourcePaths = [name, ...(this.#copiedFrom.get(name) ?? [])];
        node.add(key, new Member(key, { field: this.#buildField(name, member, nestedPath, sourcePaths) }));
      } else {
        const alias = { name, target: member.path, nestedPath };
        this.#aliases.set(name, alias);
        this.#definitions.set(name, member);
        node.add(key, new Member(key, { alias }));
      }
    }
    return node;
  }

  #buildField(name: string, definition: FieldDefinition, nestedPath: string | undefined, sourcePaths: string[]): Field {
    const { type, kind, options } = definition;
    const multiFields = [...definition.multiFields].map(([key, multiField]) =>
      this.#buildField(childPath(name, key), multiField, nestedPath, sourcePaths),
    );
    const { settings, analyzers } = this;
    const spec = { name, nestedPath, sourcePaths, metadata: false, type, options, settings, analyzers };
    const nextOrdinal = (): number => this.#fields.size + this.#hidden.size;
    const hidden = kind.createHidden?.({ ...spec, ordinal: nextOrdinal(), multiFields: [] });
    if (hidden) {
      if (multiFields.some((other) => other.name === hidden.name))
        throw mappingError(`Cannot use reserved field name [${hidden.name}]`);
      this.#hidden.set(hidden.name, hidden);
      multiFields.push(hidden);
    }
    const field = kind.create({ ...spec, ordinal: nextOrdinal(), multiFields });
    try {
      if (field.nullValue) field.index(field.nullValue, new BufferedValues());
    } catch (error) {
      throw mappingError(`Error parsing [null_value] on field [${name}]: ${reasonOf(error)}`, error);
    }
    this.#fields.set(name, field);
    this.#definitions.set(name, definition);
    return field;
  }

  #findTimestamp(): Field {
    const field = this.#fields.get('@timestamp');
    const refuse = (why: string): Error => illegalArgument(`data stream timestamp field [@timestamp] ${why}`);
    if (!field) throw refuse('does not exist');
    if (field.family !== 'date') throw refuse(`is of type [${field.type}], but [date,date_nanos] is expected`);
    if (field.valueSource !== 'column') throw refuse("doesn't have doc values");
    if (field.nullValue) throw refuse('has disallowed [null_value] attribute specified');
    return field;
  }

  #checkAlias({ name, target, nestedPath }: AliasNode): void {
    const refuse = (why: string): Error =>
      mappingError(`Invalid [path] value [${target}] for field alias [${name}]: ${why}`);
    if (target === name) throw refuse('an alias cannot refer to itself.');
    if (this.#aliases.has(target)) throw refuse('an alias cannot refer to another alias.');
    const field = this.#fields.get(target);
    if (!field || field.metadata) throw refuse('an alias must refer to an existing field in the mappings.');
    if (field.nestedPath !== nestedPath) throw refuse('an alias must have the same nested scope as its target.');
  }

  #checkCopy(source: Field, target: string): void {
    const steps = target.split('.');
    const ancestors = steps.slice(1).map((_, index) => steps.slice(0, index + 1).join('.'));
    if (ancestors.some((ancestor) => this.#fields.has(ancestor))) {
      throw illegalArgument(`[copy_to] may not be used to copy to a multi-field: [${target}]`);
    }
    if (this.#objects.has(target))
      throw illegalArgument(`Cannot copy to field [${target}] since it is mapped as an object`);
    if (this.#fields.get(target)?.metadata) throw illegalArgument(`Cannot copy to the metadata field [${target}]`);
    const scope = ancestors.findLast((ancestor) => this.#objects.get(ancestor)?.nested);
    if (scope !== undefined && !source.name.startsWith(`${scope}.`)) {
      throw illegalArgument(
        `Illegal combination of [copy_to] and [nested] mappings: [copy_to] may only copy data to the current nested document or any of its parents, however one [copy_to] directive is trying to copy data from nested object [${source.nestedPath ?? null}] to [${scope}]`,
      );
    }
  }
}
