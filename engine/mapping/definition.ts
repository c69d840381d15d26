import type { JsonObject, JsonValue } from '../base/json.ts';
import type { DynamicTemplate } from './dynamic-templates.ts';
import type { FieldKind } from './fields/field.ts';
import type { SourceOptions } from './mapping.ts';
import { COPY_TO, META, type Parameter } from './parameters.ts';

// A mapping as it was declared, checked for form. An option that is undefined was not given, which matters to a merge.

export type Dynamic = 'true' | 'false' | 'strict';

export interface ObjectDefinition {
  readonly is: 'object';
  readonly nested: boolean;
  /** Made up for a dotted name, so it says nothing about whether the object is nested. */
  readonly implied: boolean;
  readonly dynamic?: Dynamic;
  readonly enabled?: boolean;
  readonly includeInParent?: boolean;
  readonly includeInRoot?: boolean;
  readonly properties: ReadonlyMap<string, Definition>;
}

export interface FieldDefinition {
  readonly is: 'field';
  readonly type: string;
  readonly kind: FieldKind;
  /** Those that differ from their defaults. */
  readonly options: JsonObject;
  readonly multiFields: ReadonlyMap<string, FieldDefinition>;
}

export interface AliasDefinition {
  readonly is: 'alias';
  readonly path: string;
}

export type Definition = ObjectDefinition | FieldDefinition | AliasDefinition;

export interface RootDefinition {
  readonly object: ObjectDefinition;
  readonly source?: SourceOptions;
  readonly routingRequired?: boolean;
  /** The index backs a data stream, so each document needs one `@timestamp`. */
  readonly timestamped?: boolean;
  readonly meta?: JsonObject;
  readonly dateDetection?: boolean;
  readonly numericDetection?: boolean;
  readonly dateFormats?: readonly string[];
  readonly templates?: readonly DynamicTemplate[];
}

export const DEFAULT_SOURCE: SourceOptions = { enabled: true, includes: [], excludes: [] };

export function parametersOf(kind: FieldKind): Parameter[] {
  return [...kind.parameters, META, COPY_TO];
}

export function childPath(parent: string, name: string): string {
  return parent === '' ? name : `${parent}.${name}`;
}

export function rootJson(root: RootDefinition): JsonObject {
  const { enabled, includes, excludes } = root.source ?? DEFAULT_SOURCE;
  const source = present({
    enabled: enabled ? undefined : false,
    includes: unlessEmpty(includes),
    excludes: unlessEmpty(excludes),
  });
  return present({
    dynamic: root.object.dynamic,
    enabled: root.object.enabled === false ? false : undefined,
    _meta: root.meta,
    _routing: root.routingRequired ? { required: true } : undefined,
    _data_stream_timestamp: root.timestamped ? { enabled: true } : undefined,
    _source: Object.keys(source).length > 0 ? source : undefined,
    dynamic_date_formats: root.dateFormats,
    dynamic_templates: root.templates?.map((template) => ({ [template.name]: template.json })),
    date_detection: root.dateDetection,
    numeric_detection: root.numericDetection,
    properties: membersJson(root.object.properties),
  });
}

export function definitionJson(definition: Definition, includeDefaults = false): JsonObject {
  if (definition.is === 'alias') return { type: 'alias', path: definition.path };
  if (definition.is === 'field') {
    const defaults = includeDefaults ? parametersOf(definition.kind).map(({ name, fallback }) => [name, fallback]) : [];
    const { type, options, multiFields } = definition;
    return present({ type, ...Object.fromEntries(defaults), ...options, fields: membersJson(multiFields) });
  }
  const { nested, properties } = definition;
  return present({
    type: nested ? 'nested' : properties.size === 0 ? 'object' : undefined,
    include_in_parent: definition.includeInParent || undefined,
    include_in_root: definition.includeInRoot || undefined,
    dynamic: definition.dynamic,
    enabled: definition.enabled === false ? false : undefined,
    properties: membersJson(properties),
  });
}

function membersJson(members: ReadonlyMap<string, Definition>): JsonObject | undefined {
  if (members.size === 0) return undefined;
  const sorted = [...members].sort(([a], [b]) => (a < b ? -1 : 1));
  return Object.fromEntries(sorted.map(([name, member]) => [name, definitionJson(member)]));
}

function unlessEmpty(list: readonly string[]): readonly string[] | undefined {
  return list.length > 0 ? list : undefined;
}

function present(object: { readonly [key: string]: JsonValue | undefined }): JsonObject {
  return Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined));
}
