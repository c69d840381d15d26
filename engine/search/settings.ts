import { booleanSetting, durationSetting, integerSetting, type Setting } from '../base/setting.ts';
import * as aggregations from './aggregations/settings.ts';
import * as query from './query/settings.ts';

export const MAX_RESULT_WINDOW = integerSetting('index.max_result_window', 10_000, 'dynamic', { min: 1 });
export const MAX_INNER_RESULT_WINDOW = integerSetting('index.max_inner_result_window', 100, 'dynamic', { min: 1 });
/** Where it is not set, `index.max_result_window` applies. */
export const MAX_RESCORE_WINDOW = integerSetting('index.max_rescore_window', 10_000, 'dynamic', { min: 1 });
export const MAX_DOC_VALUE_FIELDS = integerSetting('index.max_docvalue_fields_search', 100, 'dynamic');
export const MAX_SCRIPT_FIELDS = integerSetting('index.max_script_fields', 32, 'dynamic');
export const MAX_SLICES = integerSetting('index.max_slices_per_scroll', 1024, 'dynamic', { min: 1 });
export const MAX_ANALYZED_OFFSET = integerSetting('index.highlight.max_analyzed_offset', 1_000_000, 'dynamic', {
  min: 1,
});
export const FILTER_CACHE_ENABLED = booleanSetting('index.queries.cache.enabled', true, 'static');

export const DEFAULT_SEARCH_TIMEOUT = durationSetting('search.default_search_timeout', '-1', 'dynamic');
/** When false, a cancelled search stops only between segments. */
export const LOW_LEVEL_CANCELLATION = booleanSetting('search.low_level_cancellation', true, 'dynamic');

export const indexSettings: readonly Setting<unknown>[] = [
  MAX_RESULT_WINDOW,
  MAX_INNER_RESULT_WINDOW,
  MAX_RESCORE_WINDOW,
  MAX_DOC_VALUE_FIELDS,
  MAX_SCRIPT_FIELDS,
  MAX_SLICES,
  MAX_ANALYZED_OFFSET,
  FILTER_CACHE_ENABLED,
  ...query.indexSettings,
];

export const clusterSettings: readonly Setting<unknown>[] = [
  DEFAULT_SEARCH_TIMEOUT,
  LOW_LEVEL_CANCELLATION,
  ...query.clusterSettings,
  ...aggregations.clusterSettings,
];
