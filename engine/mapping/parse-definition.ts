import { isDeepStrictEqual } from 'node:util';
import { dateFormat } from '../base/dates/date-format.ts';
import { illegalArgument } from '../base/errors.ts';
import { isJsonArray, isJsonObject, type JsonObject, type JsonValue, jsonEntries, ownValue } from '../base/json.ts';
import { describeJson, type ObjectReader } from '../base/object-reader.ts';
import {
  childPath,
  type Definition,
  type FieldDefinition,
  type ObjectDefinition,
  parametersOf,
  type RootDefinition,
} from './definition.ts';
import { parseDynamicTemplate } from './dynamic-templates.ts';
import { FIELD_KINDS } from './fields/field-kinds.ts';
import { RESERVED_NAMES } from './fields/metadata.ts';
import type { SourceOptions } from './mapping.ts';
import { mergeDefinitions } from './merge-definitions.ts';
import { mappingError, mappingReader } from './parameters.ts';

const OBJECT_KEYS = ['dynamic', 'enabled', 'properties'];
const ROOT_KEYS = [
  ...OBJECT_KEYS,
  ...['_source', '_routing', '_meta', '_data_stream_timestamp'],
  ...['date_detection', 'numeric_detection', 'dynamic_date_formats', 'dynamic_templates'],
];
/** Far beyond any depth limit in use; it keeps recursion over a name full of dots within the stack. */
const MAX_PATH_SEGMENTS = 500;

export function parseRoot(json: JsonObject): RootDefinition {
  const unsupported = jsonEntries(json).filter(([key]) => !ROOT_KEYS.includes(key));
  if (unsupported.length > 0) {
    const listed = unsupported.map(([key, value]) => `[${key} : ${describeJson(value).slice(1)}`).join(' ');
    throw mappingError(`Root mapping definition has unsupported parameters:  ${listed}`);
  }
  const reader = mappingReader(json, '_doc');
  const object = parseObject(reader, '', false);
  const reserved = [...object.properties.keys()].find((name) => RESERVED_NAMES.has(name));
  if (reserved !== undefined) throw mappingError(`Field [${reserved}] is defined more than once`);
  const source = reader.child('_source');
  return {
    object,
    source: source && parseSource(source),
    routingRequired: readSwitch(reader.child('_routing'), 'required'),
    timestamped: readSwitch(reader.child('_data_stream_timestamp'), 'enabled'),
    meta: reader.object('_meta'),
    dateDetection: reader.boolean('date_detection'),
    numericDetection: reader.boolean('numeric_detection'),
    dateFormats: reader.strings('dynamic_date_formats')?.map(checkDetectedFormat),
    templates: reader.list('dynamic_templates')?.map(parseDynamicTemplate),
  };
}

/** The steps of a dotted name. */
export function splitFieldName(name: string): string[] {
  if (name === '') throw illegalArgument('field name cannot be an empty string');
  const steps = name.split('.');
  if (steps.length > MAX_PATH_SEGMENTS) throw illegalArgument(`field name has more than ${MAX_PATH_SEGMENTS} dots`);
  if (steps.every((step) => step === '')) throw illegalArgument('field name cannot contain only dots');
  if (steps.some((step) => step.trim() === '')) {
    throw illegalArgument(`field name cannot contain only whitespace, nor begin or end with a dot: ['${name}']`);
  }
  return steps;
}

export function parseDefinition(json: JsonValue, path: string): Definition {
  const reader = definitionReader(json, path);
  const type = reader.string('type') ?? (OBJECT_KEYS.some((key) => reader.has(key)) ? 'object' : undefined);
  if (type === 'object' || type === 'nested' || reader.keys().length === 0) {
    const object = parseObject(reader, path, type === 'nested');
    reader.finish();
    return object;
  }
  if (type !== 'alias') return parseField(reader, path);
  const target = reader.string('path');
  if (target === undefined) throw mappingError(`The [path] property must be specified for field [${path}].`);
  reader.finish();
  return { is: 'alias', path: target };
}

function definitionReader(json: JsonValue, path: string): ObjectReader {
  if (isJsonObject(json)) return mappingReader(json, path);
  throw mappingError(`Expected map for property [fields] on field [${path}] but got ${describeJson(json)}`);
}

function parseObject(reader: ObjectReader, path: string, nested: boolean): ObjectDefinition {
  if (path.split('.').length > MAX_PATH_SEGMENTS) throw illegalArgument('the mapping is nested too deeply');
  const properties = new Map<string, Definition>();
  for (const [dottedName, json] of members(reader, 'properties')) {
    const [name, ...rest] = splitFieldName(dottedName);
    const definition = rest.reduceRight<Definition>(
      (inner, step) => ({ is: 'object', nested: false, implied: true, properties: new Map([[step, inner]]) }),
      parseDefinition(json, childPath(path, dottedName)),
    );
    const earlier = properties.get(name);
    properties.set(name, earlier ? mergeDefinitions(earlier, definition, childPath(path, name), 'update') : definition);
  }
  return {
    is: 'object',
    nested,
    implied: false,
    dynamic: reader.choice('dynamic', ['true', 'false', 'strict']),
    enabled: reader.boolean('enabled'),
    includeInParent: nested ? reader.boolean('include_in_parent') : undefined,
    includeInRoot: nested ? reader.boolean('include_in_root') : undefined,
    properties,
  };
}

function parseField(reader: ObjectReader, path: string): FieldDefinition {
  const type = reader.string('type');
  if (type === undefined) throw mappingError(`No type specified for field [${path}]`);
  const kind = ownValue(FIELD_KINDS, type);
  if (!kind) throw mappingError(`No handler for type [${type}] declared on field [${path}]`);
  const parameters = parametersOf(kind);
  const known = ['type', 'fields', ...parameters.map(({ name }) => name)];
  const unknown = reader.keys().find((key) => !known.includes(key) && reader.has(key));
  if (unknown !== undefined) throw mappingError(`unknown parameter [${unknown}] on mapper [${path}] of type [${type}]`);

  const options: Record<string, JsonValue> = {};
  for (const parameter of parameters) {
    const value = parameter.read(reader);
    if (value !== undefined && !isDeepStrictEqual(value, parameter.fallback)) options[parameter.name] = value;
  }
  const multiFields = members(reader, 'fields').map(
    ([name, json]) => [name, parseMultiField(json, path, name)] as const,
  );
  return { is: 'field', type, kind, options, multiFields: new Map(multiFields) };
}

function parseMultiField(json: JsonValue, parent: string, name: string): FieldDefinition {
  if (splitFieldName(name).length > 1) {
    throw mappingError(`Field name [${name}] which is a multi field of [${parent}] cannot contain '.'`);
  }
  const path = childPath(parent, name);
  const definition = parseDefinition(json, path);
  if (definition.is !== 'field') throw mappingError(`Type [${definition.is}] cannot be used in multi field`);
  if (definition.options.copy_to !== undefined) {
    throw illegalArgument(`[copy_to] may not be used to copy from a multi-field: [${path}]`);
  }
  return definition;
}

/** Some clients write an empty object as an empty array. */
function members(reader: ObjectReader, key: string): [string, JsonValue][] {
  const value = reader.value(key);
  return isJsonArray(value) && value.length === 0 ? [] : jsonEntries(reader.object(key) ?? {});
}

function readSwitch(reader: ObjectReader | undefined, key: string): boolean | undefined {
  const value = reader && (reader.boolean(key) ?? false);
  reader?.finish();
  return value;
}

function parseSource(reader: ObjectReader): SourceOptions {
  const enabled = reader.boolean('enabled') ?? true;
  const [includes, excludes] = [reader.strings('includes') ?? [], reader.strings('excludes') ?? []];
  reader.finish();
  return { enabled, includes, excludes };
}

function checkDetectedFormat(pattern: string): string {
  if (pattern.startsWith('epoch_')) throw mappingError(`Epoch [${pattern}] is not supported as dynamic date format`);
  dateFormat(pattern);
  return pattern;
}
