import type { IndexAnalyzers } from '../analysis/index-analyzers.ts';
import type { JsonObject } from '../base/json.ts';
import type { Settings } from '../base/setting.ts';
import type { RootDefinition } from './definition.ts';
import type { FieldType } from './field-type.ts';
import type { ObjectNode } from './object-node.ts';
import type { SourceFilter } from './source-filter.ts';

export interface ObjectType {
  /** The full path. */
  readonly name: string;
  readonly nested: boolean;
  /** The innermost nested object above this one. */
  readonly nestedPath: string | undefined;
}

export interface SourceOptions {
  readonly enabled: boolean;
  readonly includes: readonly string[];
  readonly excludes: readonly string[];
}

/** An index's fields, as an immutable value. `buildMapping` makes one; it does not cross threads, but its JSON does. */
export interface Mapping {
  readonly analyzers: IndexAnalyzers;
  readonly source: SourceOptions;
  readonly routingRequired: boolean;
  /** The paths of all nested objects. */
  readonly nestedPaths: readonly string[];
  /** What counts towards `index.mapping.total_fields.limit`. */
  readonly fieldCount: number;

  // What parsing a document needs.
  readonly settings: Settings;
  readonly definition: RootDefinition;
  readonly root: ObjectNode;
  /** In an index of a data stream, the field of which each document must have one value. */
  readonly timestampField: FieldType | undefined;
  /** Present if `_source` has includes or excludes. */
  readonly sourceFilter: SourceFilter | undefined;

  /** By full name, multi-fields and metadata fields included. An alias gives its target, whose `name` then differs. */
  field(name: string): FieldType | undefined;
  /** Whether a field has this companion, which is indexed but which no request can name. */
  hasHiddenField(name: string): boolean;
  /** The names that match a `*` pattern, aliases and metadata fields included. */
  fieldNames(pattern: string): string[];
  object(name: string): ObjectType | undefined;
  /** The normalised JSON of one field or alias, for `_mapping/field`. */
  fieldJson(name: string, includeDefaults?: boolean): JsonObject | undefined;
  /** As `GET _mapping` shows it: dots expanded, properties sorted, defaults left out. `{}` when empty. */
  toJson(): JsonObject;
}
