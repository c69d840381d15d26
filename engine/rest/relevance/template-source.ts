import { illegalArgument, SherdError, validationFailed } from '../../base/errors.ts';
import { isJsonObject, type JsonObject } from '../../base/json.ts';
import { describeJson, type ObjectReader } from '../../base/object-reader.ts';
import type { ClusterState } from '../../cluster/state.ts';
import { JsonTemplate } from '../../script/mustache/json-template.ts';
import { exactJsonText } from '../../script/script.ts';

export type TemplateSource = { readonly source: string } | { readonly id: string };

/** Reads `source`, which is text or the JSON that it is to make, or else the `id` of a stored template. */
export function readTemplateSource(reader: ObjectReader, idInPath?: string): TemplateSource {
  const given = reader.value('source');
  const source = isJsonObject(given) ? exactJsonText(given) : reader.string('source');
  const idInBody = reader.string('id');
  const id = idInPath ?? idInBody;
  if (source && id) throw validationFailed('a template takes [source] or [id], but not both');
  if (source) return { source };
  if (id) return { id };
  throw validationFailed('template is missing');
}

export function loadTemplate({ scripts }: ClusterState, template: TemplateSource): JsonTemplate {
  if ('source' in template) return new JsonTemplate(template.source);
  const { id } = template;
  const stored = scripts.get(id);
  if (!stored) throw new SherdError('resource_not_found_exception', `unable to find script [${id}] in cluster state`);
  if (stored.lang !== 'mustache') throw illegalArgument(`stored script [${id}] is [${stored.lang}], not a template`);
  return new JsonTemplate(stored.source);
}

export function renderBody(template: JsonTemplate, params: JsonObject): JsonObject {
  const body = template.render(params);
  if (isJsonObject(body)) return body;
  throw new SherdError('parsing_exception', `a search template must make an object, but made ${describeJson(body)}`);
}
