import { integerSetting } from '../base/setting.ts';

/** Users name the keys below this prefix. They are static, and `IndexAnalyzers` checks them when it is built. */
export const ANALYSIS_PREFIX = 'index.analysis.';

export const maxTokenCount = integerSetting('index.analyze.max_token_count', 10_000, 'dynamic', { min: 1 });

export const maxNgramDiff = integerSetting('index.max_ngram_diff', 1, 'dynamic');
export const maxShingleDiff = integerSetting('index.max_shingle_diff', 3, 'dynamic');

export const indexSettings = [maxTokenCount, maxNgramDiff, maxShingleDiff];
