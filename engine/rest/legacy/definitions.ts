import { isJsonObject, type JsonObject } from '../../base/json.ts';
import { flattenIndexSettings, type SettingChanges } from '../../cluster/metadata/settings-json.ts';
import { defaultSearchAnalyzer, rewriteAnalysis, withRoomForNgrams } from './analysis.ts';
import { rewriteMapping, typeLevels } from './mappings.ts';
import type { OldRequest, Warn } from './old-request.ts';
import { secondType, TYPE_NAME } from './type-names.ts';

/** For the body that creates an index, or a template. */
export function rewriteDefinition(request: OldRequest): void {
  request.rewriteBody(({ index, analysis, settings: given = {}, mappings, ...rest }, warn) => {
    if (!isJsonObject(given)) return { index, analysis, settings: given, mappings, ...rest };
    if (index !== undefined || analysis !== undefined)
      warn('[index] or [analysis] at the top of the body', 'put it under [settings]');
    const settings = rewriteAnalysis(
      { ...flattenIndexSettings({ index, analysis }), ...flattenIndexSettings(given) },
      warn,
    );
    const typed = isJsonObject(mappings)
      ? withoutTypeLevel(mappings, request.segments.at(-1) ?? '', settings, warn)
      : undefined;
    const named = typed?.type === undefined ? settings : { ...settings, [TYPE_NAME]: typed.type };
    return {
      ...rest,
      settings: request.warnings.size > 0 ? withRoomForNgrams(named, warn) : named,
      mappings: typed?.mapping ?? mappings,
    };
  });
}

export function rewritePutMapping(request: OldRequest): void {
  const [index] = request.indices();
  request.rewriteBody((body, warn) => {
    const name = request.index ?? '';
    const { type, mapping } = withoutTypeLevel(body, name, index?.settings ?? {}, warn);
    if (type !== undefined && request.type !== undefined && type !== request.type)
      throw secondType(name, request.type, type);
    request.type ??= type;
    return mapping;
  });
}

export function rewritePutSettings(request: OldRequest): void {
  request.rewriteBody((body, warn) =>
    rewriteAnalysis(flattenIndexSettings(isJsonObject(body.settings) ? body.settings : body), warn),
  );
}

function withoutTypeLevel(
  mappings: JsonObject,
  index: string,
  settings: SettingChanges,
  warn: Warn,
): { type: string | undefined; mapping: JsonObject } {
  const [first, second] = typeLevels(mappings);
  if (second) throw secondType(index, first[0], second[0]);
  if (first) warn(`the type [${first[0]}] as a level in mappings`, 'put what is under it in its place');
  const mapping = rewriteMapping(first?.[1] ?? mappings, defaultSearchAnalyzer(settings), warn);
  return { type: first?.[0] === '_doc' ? undefined : first?.[0], mapping };
}
