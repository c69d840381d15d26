import type { JsonObject } from '../../base/json.ts';
import { matchesAnyWildcard } from '../../base/wildcard.ts';
import { composeMappings } from '../../mapping/merge-mappings.ts';
import type { ClusterState } from '../state.ts';
import type { IndexDefinition, IndexTemplate } from './entries.ts';
import { compareNames } from './names.ts';
import { applySettingChanges } from './settings-json.ts';

export interface NamedTemplate {
  readonly name: string;
  readonly template: IndexTemplate;
}

export const TIMESTAMP_FIELD = '@timestamp';

const TIMESTAMP_MAPPING: JsonObject = {
  _data_stream_timestamp: { enabled: true },
  properties: { [TIMESTAMP_FIELD]: { type: 'date' } },
};

/** The composable template with the highest priority among those that match. A hidden index escapes a bare `*`. */
export function matchingTemplate(state: ClusterState, name: string, hidden = false): NamedTemplate | undefined {
  let best: NamedTemplate | undefined;
  for (const [templateName, template] of state.indexTemplates) {
    if (!applies(template.patterns, name, hidden && !template.dataStream)) continue;
    if (!best || (template.priority ?? 0) > (best.template.priority ?? 0)) best = { name: templateName, template };
  }
  return best;
}

/** What the templates say of a new index, weakest first. Legacy templates count only if no composable one matches. */
export function templateLayers(state: ClusterState, name: string, hidden: boolean): IndexDefinition[] {
  const composable = matchingTemplate(state, name, hidden);
  if (composable) return layersOf(state, composable.template);
  return [...state.legacyTemplates]
    .filter(([, { patterns }]) => applies(patterns, name, hidden))
    .sort(([leftName, left], [rightName, right]) => left.order - right.order || compareNames(leftName, rightName))
    .map(([, { definition }]) => definition);
}

/** A composable template's parts, weakest first. */
export function layersOf(
  state: ClusterState,
  { composedOf, definition, dataStream }: IndexTemplate,
): IndexDefinition[] {
  return [
    ...(dataStream ? [{ settings: {}, mappings: TIMESTAMP_MAPPING, aliases: new Map() }] : []),
    ...composedOf.flatMap((component) => state.componentTemplates.get(component)?.definition ?? []),
    ...(definition ? [definition] : []),
  ];
}

/** A later layer wins: setting by setting, field by field, and alias by alias. */
export function composeDefinitions(layers: readonly IndexDefinition[]): IndexDefinition {
  const mappings = layers.map((layer) => layer.mappings).filter((mapping) => mapping !== undefined);
  return {
    settings: layers.map(({ settings }) => settings).reduce(applySettingChanges, {}),
    mappings: mappings.length > 1 ? composeMappings(mappings) : mappings[0],
    aliases: new Map(layers.flatMap(({ aliases }) => [...aliases])),
  };
}

function applies(patterns: readonly string[], name: string, hidden: boolean): boolean {
  return matchesAnyWildcard(hidden ? patterns.filter((pattern) => pattern !== '*') : patterns, name);
}
