import { booleanSetting, integerSetting, listSetting } from '../../base/setting.ts';

export const maxTermsCount = integerSetting('index.max_terms_count', 65_536, 'dynamic', { min: 1 });
export const maxRegexLength = integerSetting('index.max_regex_length', 1000, 'dynamic', { min: 1 });
export const defaultFields = listSetting('index.query.default_field', ['*'], 'dynamic');
export const queryStringLenient = booleanSetting('index.query_string.lenient', false, 'static');
export const allowUnmappedFields = booleanSetting('index.query.parse.allow_unmapped_fields', true, 'static');

export const maxClauseCount = integerSetting('indices.query.bool.max_clause_count', 4096, 'dynamic', { min: 1 });
export const allowExpensiveQueries = booleanSetting('search.allow_expensive_queries', true, 'dynamic');

export const indexSettings = [maxTermsCount, maxRegexLength, defaultFields, queryStringLenient, allowUnmappedFields];
export const clusterSettings = [maxClauseCount, allowExpensiveQueries];
