import { validationFailed } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';
import { ObjectReader } from '../../base/object-reader.ts';
import { definitionJson, readDefinition } from './definition-json.ts';
import type {
  ComponentTemplate,
  DataStreamOptions,
  IndexDefinition,
  IndexTemplate,
  LegacyTemplate,
} from './entries.ts';

export function parseLegacyTemplate(json: JsonObject, defaultOrder = 0): LegacyTemplate {
  const reader = new ObjectReader(json, 'template', 'parse_exception');
  const template = {
    patterns: readPatterns(reader),
    order: reader.integer('order') ?? defaultOrder,
    version: reader.integer('version'),
    definition: readDefinition(reader),
  };
  reader.finish();
  return template;
}

export function parseComponentTemplate(json: JsonObject): ComponentTemplate {
  const reader = new ObjectReader(json, 'component_template', 'x_content_parse_exception');
  const template = { ...readDescription(reader), definition: readTemplateBody(reader) ?? reader.missing('template') };
  reader.finish();
  return template;
}

export function parseIndexTemplate(json: JsonObject): IndexTemplate {
  const reader = new ObjectReader(json, 'index_template', 'x_content_parse_exception');
  const template = {
    ...readDescription(reader),
    patterns: readPatterns(reader),
    definition: readTemplateBody(reader),
    composedOf: reader.strings('composed_of') ?? [],
    optionalComponents: reader.strings('ignore_missing_component_templates'),
    priority: reader.integer('priority'),
    allowAutoCreate: reader.boolean('allow_auto_create'),
    dataStream: readDataStreamOptions(reader.child('data_stream')),
  };
  reader.finish();
  if ((template.priority ?? 0) < 0) throw validationFailed('index template priority must be >= 0');
  return template;
}

export function legacyTemplateJson(
  { order, version, patterns, definition }: LegacyTemplate,
  flatSettings: boolean,
): JsonObject {
  const { settings = {}, mappings = {}, aliases = {} } = definitionJson(definition, flatSettings);
  return { order, version, index_patterns: patterns, settings, mappings, aliases };
}

export function componentTemplateJson(
  { definition, version, meta, deprecated }: Partial<ComponentTemplate>,
  flatSettings: boolean,
): JsonObject {
  return { template: definition && definitionJson(definition, flatSettings), version, _meta: meta, deprecated };
}

export function indexTemplateJson(template: IndexTemplate, flatSettings: boolean): JsonObject {
  const { patterns, composedOf, optionalComponents, priority, allowAutoCreate, dataStream } = template;
  return {
    index_patterns: patterns,
    ...componentTemplateJson(template, flatSettings),
    composed_of: composedOf,
    priority,
    data_stream: dataStream && { hidden: dataStream.hidden, allow_custom_routing: dataStream.allowCustomRouting },
    allow_auto_create: allowAutoCreate,
    ignore_missing_component_templates: optionalComponents,
  };
}

function readPatterns(reader: ObjectReader): string[] {
  const patterns = reader.strings('index_patterns');
  if (!patterns?.length) throw validationFailed('index patterns are missing');
  return patterns;
}

function readDescription(reader: ObjectReader): Omit<ComponentTemplate, 'definition'> {
  return { version: reader.integer('version'), meta: reader.object('_meta'), deprecated: reader.boolean('deprecated') };
}

function readTemplateBody(parent: ObjectReader): IndexDefinition | undefined {
  const reader = parent.child('template');
  const definition = reader && readDefinition(reader);
  reader?.finish();
  return definition;
}

function readDataStreamOptions(reader: ObjectReader | undefined): DataStreamOptions | undefined {
  if (!reader) return undefined;
  const options = {
    hidden: reader.boolean('hidden') ?? false,
    allowCustomRouting: reader.boolean('allow_custom_routing') ?? false,
  };
  reader.finish();
  return options;
}
