import { illegalArgument, SherdError } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';
import { isWildcard, matchesAnyWildcard } from '../../base/wildcard.ts';
import { aliasesJson } from '../../cluster/metadata/definition-json.ts';
import type { IndexDefinition } from '../../cluster/metadata/entries.ts';
import { compareNames } from '../../cluster/metadata/names.ts';
import { applySettingChanges, settingsJson } from '../../cluster/metadata/settings-json.ts';
import { patternsOverlap, putIndexTemplate, sampleIndex } from '../../cluster/metadata/template-commands.ts';
import {
  componentTemplateJson,
  indexTemplateJson,
  legacyTemplateJson,
  parseComponentTemplate,
  parseIndexTemplate,
  parseLegacyTemplate,
} from '../../cluster/metadata/template-json.ts';
import { composeDefinitions, layersOf, matchingTemplate, templateLayers } from '../../cluster/metadata/templates.ts';
import type { ClusterState } from '../../cluster/state.ts';
import type { NodeContext } from '../../coordinator/node-context.ts';
import type { RestRequest } from '../rest-request.ts';
import { type Operation, RestReply, type Route, route } from '../route.ts';
import { acceptLocalRead, submitting } from './master-requests.ts';
import { parseFlatSettings } from './settings.ts';

/** The name under which a template in the body of a simulation is tried. */
const SIMULATED = 'simulated-template';

const DELETE_PATHS = [
  ['/_template/{name}', 'legacyTemplates'],
  ['/_component_template/{name}', 'componentTemplates'],
  ['/_index_template/{name}', 'indexTemplates'],
] as const;

export const templateRoutes: readonly Route[] = [
  route(['PUT', 'POST'], ['/_template/{name}'], (request) =>
    submitting(request, 'putLegacyTemplate', {
      ...parsePut(request),
      template: parseLegacyTemplate(request.requiredJson(), request.integer('order')),
    }),
  ),
  route(['PUT', 'POST'], ['/_component_template/{name}'], (request) =>
    submitting(request, 'putComponentTemplate', {
      ...parsePut(request),
      template: parseComponentTemplate(request.requiredJson()),
    }),
  ),
  route(['PUT', 'POST'], ['/_index_template/{name}'], (request) =>
    submitting(request, 'putIndexTemplate', {
      ...parsePut(request),
      template: parseIndexTemplate(request.requiredJson()),
    }),
  ),
  route(['GET', 'HEAD'], ['/_template', '/_template/{name}'], getLegacyTemplates),
  route(['GET', 'HEAD'], ['/_component_template', '/_component_template/{name}'], (request) =>
    getTemplates(request, 'component_template', (state) => state.componentTemplates, componentTemplateJson),
  ),
  route(['GET', 'HEAD'], ['/_index_template', '/_index_template/{name}'], (request) =>
    getTemplates(request, 'index_template', (state) => state.indexTemplates, indexTemplateJson),
  ),
  ...DELETE_PATHS.map(([path, kind]) =>
    route(['DELETE'], [path], (request) =>
      submitting(request, 'deleteTemplates', { kind, names: request.list('name') ?? [] }),
    ),
  ),
  route(['POST'], ['/_index_template/_simulate_index/{name}'], simulateIndex),
  route(['POST'], ['/_index_template/_simulate', '/_index_template/_simulate/{name}'], simulateTemplate),
];

/** In order of name. Without patterns, all. */
export function entriesMatching<T>(
  entries: ReadonlyMap<string, T>,
  patterns: readonly string[] = ['*'],
): [string, T][] {
  return [...entries]
    .filter(([name]) => matchesAnyWildcard(patterns, name))
    .sort(([left], [right]) => compareNames(left, right));
}

function parsePut(request: RestRequest): { name: string; create: boolean | undefined } {
  return { name: request.required('name'), create: request.boolean('create') };
}

function getLegacyTemplates(request: RestRequest): Operation {
  const names = request.list('name');
  const flat = parseFlatSettings(request);
  acceptLocalRead(request);
  return ({ cluster }) => {
    const found = entriesMatching(cluster.state.legacyTemplates, names);
    const json = Object.fromEntries(found.map(([name, template]) => [name, legacyTemplateJson(template, flat)]));
    return new RestReply(names && found.length === 0 ? 404 : 200, { json });
  };
}

function getTemplates<T>(
  request: RestRequest,
  key: string,
  templatesOf: (state: ClusterState) => ReadonlyMap<string, T>,
  toJson: (template: T, flat: boolean) => JsonObject,
): Operation {
  const names = request.list('name');
  const flat = parseFlatSettings(request);
  acceptLocalRead(request);
  return ({ cluster }) => {
    const found = entriesMatching(templatesOf(cluster.state), names);
    if (found.length === 0 && names && !names.some(isWildcard)) {
      throw new SherdError('resource_not_found_exception', `${key.replace('_', ' ')} matching [${names}] not found`);
    }
    const json = { [`${key}s`]: found.map(([name, template]) => ({ name, [key]: toJson(template, flat) })) };
    return new RestReply(names && found.length === 0 ? 404 : 200, { json });
  };
}

/** Gives the state as it would be with the template in the body, if there is one. */
function parseTrial(request: RestRequest, name: string): (node: NodeContext) => ClusterState {
  const body = request.json();
  const template = body && parseIndexTemplate(body);
  const create = request.boolean('create');
  acceptLocalRead(request);
  return ({ cluster: { state }, clock }) =>
    template ? putIndexTemplate(state, { name, template, create }, { now: clock.now() }) : state;
}

function simulateIndex(request: RestRequest): Operation {
  const index = request.required('name');
  const trial = parseTrial(request, SIMULATED);
  return (node) => {
    const state = trial(node);
    const layers = templateLayers(state, index, false);
    if (layers.length === 0 && !matchingTemplate(state, index)) return {};
    return {
      template: resolvedJson(layers, node.clock.now(), index),
      overlapping: overlapping(state, matchingTemplate(state, index)?.name),
    };
  };
}

function simulateTemplate(request: RestRequest): Operation {
  const given = request.string('name');
  const name = given ?? SIMULATED;
  const trial = parseTrial(request, name);
  return (node) => {
    const state = trial(node);
    const template = state.indexTemplates.get(name);
    if (!template)
      throw illegalArgument(
        given
          ? `unable to simulate template [${name}] that does not exist`
          : 'either template name or a template body is required',
      );
    return {
      template: resolvedJson(layersOf(state, template), node.clock.now()),
      overlapping: overlapping(state, name),
    };
  };
}

function resolvedJson(layers: readonly IndexDefinition[], now: number, name?: string): JsonObject {
  const { mapping, aliases } = sampleIndex(layers, now, name);
  const settings = settingsJson(applySettingChanges({}, composeDefinitions(layers).settings));
  return { settings, mappings: Object.keys(mapping).length > 0 ? mapping : undefined, aliases: aliasesJson(aliases) };
}

/** The other templates that could match a name that this one does. */
function overlapping(state: ClusterState, winner: string | undefined): JsonObject[] {
  const own = winner === undefined ? undefined : state.indexTemplates.get(winner);
  return [...entriesMatching(state.legacyTemplates), ...entriesMatching(state.indexTemplates)]
    .filter(([, template]) => own && template !== own && patternsOverlap(own.patterns, template.patterns))
    .map(([name, { patterns }]) => ({ name, index_patterns: patterns }));
}
