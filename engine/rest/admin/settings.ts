import { ANALYSIS_PREFIX } from '../../analysis/settings.ts';
import { isJsonObject, type JsonObject } from '../../base/json.ts';
import { ObjectReader } from '../../base/object-reader.ts';
import type { Settings } from '../../base/setting.ts';
import { matchesAnyWildcard } from '../../base/wildcard.ts';
import { isRemoteCredential } from '../../cluster/metadata/remotes.ts';
import { OPEN_AND_CLOSED, selectsAll } from '../../cluster/metadata/resolve.ts';
import { clusterCatalogue, indexCatalogue } from '../../cluster/metadata/setting-catalogue.ts';
import {
  applySettingChanges,
  filterSettings,
  flattenIndexSettings,
  flattenSettings,
  settingsJson,
} from '../../cluster/metadata/settings-json.ts';
import { type IndexMetadata, settingsOf } from '../../cluster/state.ts';
import { surveyCopies } from '../../coordinator/admin/copy-survey.ts';
import { parseSelection } from '../index-selection.ts';
import type { RestRequest } from '../rest-request.ts';
import { type Operation, type Route, route } from '../route.ts';
import {
  acceptLocalRead,
  byName,
  parseMetadataRead,
  parseTimeouts,
  readableIndices,
  selectedIndices,
  submitting,
} from './master-requests.ts';

export const settingsRoutes: readonly Route[] = [
  route(
    ['GET'],
    ['/_settings', '/_settings/{name}', '/{index}/_settings', '/{index}/_settings/{name}'],
    getIndexSettings,
  ),
  route(['PUT'], ['/_settings', '/{index}/_settings'], putIndexSettings),
  route(['GET'], ['/_cluster/settings'], getClusterSettings),
  route(['PUT'], ['/_cluster/settings'], putClusterSettings),
];

export interface SettingsView {
  readonly flat: boolean;
  readonly includeDefaults: boolean;
}

export function parseFlatSettings(request: RestRequest): boolean {
  return request.boolean('flat_settings') ?? false;
}

export function parseSettingsView(request: RestRequest): SettingsView {
  return { flat: parseFlatSettings(request), includeDefaults: request.boolean('include_defaults') ?? false };
}

/** `settings`, and `defaults` if they are asked for: only those whose keys match the patterns. */
export function indexSettingsJson(
  { settings }: IndexMetadata,
  { flat, includeDefaults }: SettingsView,
  patterns = ['*'],
): { settings: JsonObject; defaults?: JsonObject } {
  const shown = (some: Settings): JsonObject =>
    settingsJson(
      filterSettings(some, (key) => matchesAnyWildcard(patterns, key)),
      flat,
    );
  return {
    settings: shown(settings),
    defaults: includeDefaults ? shown(unset(indexCatalogue.defaults, settings)) : undefined,
  };
}

function getIndexSettings(request: RestRequest): Operation {
  const selection = parseMetadataRead(request, { expandWildcards: OPEN_AND_CLOSED });
  const view = parseSettingsView(request);
  const names = request.list('name') ?? [];
  return (node) =>
    byName(readableIndices(node, selection), (index) => {
      const json = indexSettingsJson(index, view, selectsAll(names) ? ['*'] : names);
      return Object.keys({ ...json.settings, ...json.defaults }).length > 0 ? json : undefined;
    });
}

function putIndexSettings(request: RestRequest): Operation {
  const body = request.requiredJson();
  const wrapped = Object.keys(body).length === 1 && isJsonObject(body.settings) ? body.settings : undefined;
  parseFlatSettings(request);
  const selection = parseSelection(request, { expandWildcards: OPEN_AND_CLOSED, forbidClosed: false });
  const changes = flattenIndexSettings(wrapped ?? body);
  const update = submitting(request, 'updateIndexSettings', {
    selection,
    changes,
    preserveExisting: request.boolean('preserve_existing'),
  });
  if (!Object.keys(changes).some((key) => key.startsWith(ANALYSIS_PREFIX))) return update;
  return async (node) => {
    const reply = await update(node);
    const copies = await surveyCopies(node, selectedIndices(node, selection));
    const holding = copies.filter(
      ({ figures }) => figures?.stats && (figures.stats.docs.count > 0 || figures.stats.indexingBufferBytes > 0),
    );
    const names = [...new Set(holding.map(({ index }) => index.name))];
    if (names.length > 0)
      request.warnings.push(`the documents in [${names}] keep the terms of the old analysis, and need a reindex`);
    return reply;
  };
}

function getClusterSettings(request: RestRequest): Operation {
  const { flat, includeDefaults } = parseSettingsView(request);
  acceptLocalRead(request);
  request.duration('timeout');
  return ({ cluster: { state } }) => ({
    persistent: settingsJson(state.persistentSettings, flat),
    transient: settingsJson(state.transientSettings, flat),
    defaults: includeDefaults ? settingsJson(unset(clusterCatalogue.defaults, settingsOf(state)), flat) : undefined,
  });
}

function putClusterSettings(request: RestRequest): Operation {
  const reader = new ObjectReader(
    request.requiredJson(),
    'cluster_update_settings_request',
    'x_content_parse_exception',
  );
  const persistent = flattenSettings(reader.object('persistent') ?? {});
  const transient = flattenSettings(reader.object('transient') ?? {});
  reader.finish();
  const flat = parseFlatSettings(request);
  const timeouts = parseTimeouts(request);
  const echo = (changes: typeof persistent): JsonObject =>
    settingsJson(
      filterSettings(applySettingChanges({}, changes), (key) => !isRemoteCredential(key)),
      flat,
    );
  return async ({ cluster }) => ({
    acknowledged: (await cluster.submit('updateClusterSettings', { persistent, transient }, timeouts)).acknowledged,
    persistent: echo(persistent),
    transient: echo(transient),
  });
}

function unset(defaults: Settings, given: Settings): Settings {
  return filterSettings(defaults, (key) => !Object.hasOwn(given, key));
}
