import { booleanSetting, integerSetting } from '../base/setting.ts';

export const totalFieldsLimit = integerSetting('index.mapping.total_fields.limit', 1000, 'dynamic');
export const depthLimit = integerSetting('index.mapping.depth.limit', 20, 'dynamic', { min: 1 });
export const nestedFieldsLimit = integerSetting('index.mapping.nested_fields.limit', 50, 'dynamic');
export const nestedObjectsLimit = integerSetting('index.mapping.nested_objects.limit', 10_000, 'dynamic');
export const fieldNameLengthLimit = integerSetting('index.mapping.field_name_length.limit', 2 ** 31 - 1, 'dynamic', {
  min: 1,
});
export const coerce = booleanSetting('index.mapping.coerce', true, 'final');
export const ignoreMalformed = booleanSetting('index.mapping.ignore_malformed', false, 'final');

export const indexSettings = [
  totalFieldsLimit,
  depthLimit,
  nestedFieldsLimit,
  nestedObjectsLimit,
  fieldNameLengthLimit,
  coerce,
  ignoreMalformed,
];
