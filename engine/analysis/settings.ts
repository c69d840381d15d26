import { integerSetting } from '../base/setting.ts';

/** Users name the keys below this prefix. They are static, and `IndexAnalyzers` checks them when it is built. */
export const ANALYSIS_PREFIX = 'index.analysis.';

export const maxTokenCount = integerSetting('index.analyze.max_token_count', 10_000, 'dynamic', { min: 1 });

export const indexSettings = [maxTokenCount];
