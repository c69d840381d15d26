import { dateFormat } from '../base/dates/date-format.ts';
import type { JsonObject } from '../base/json.ts';
import { asNumber } from '../base/object-reader.ts';
import type { RootDefinition } from './definition.ts';
import { DEFAULT_TYPES, type DetectedType } from './dynamic-templates.ts';
import { MAX_LONG, MIN_LONG } from './fields/decimal.ts';
import type { Scalar } from './scalar.ts';

const ISO_DATE = 'strict_date_optional_time';
const DATE_FORMATS = [ISO_DATE, 'yyyy/MM/dd HH:mm:ss||yyyy/MM/dd'];
const TEXT_WITH_KEYWORD = { type: 'text', fields: { keyword: { type: 'keyword', ignore_above: 256 } } };

interface Detection {
  readonly type: DetectedType;
  /** For a date that the default format of a date field would not read. */
  readonly format?: string;
}

/** The mapping for a field that is first seen with this value, or with an object if there is none. */
export function inferMapping(root: RootDefinition, path: string, name: string, value: Scalar | undefined): JsonObject {
  const { type, format } = value ? detect(root, value) : { type: 'object' as const, format: undefined };
  const template = root.templates?.find((candidate) => candidate.matches(path, name, type));
  const mapping =
    template?.mappingFor(name, type) ?? (type === 'string' ? TEXT_WITH_KEYWORD : { type: DEFAULT_TYPES[type] });
  return format !== undefined && (mapping.type === 'date' || mapping.type === 'date_nanos')
    ? { format, ...mapping }
    : mapping;
}

function detect(root: RootDefinition, value: Scalar): Detection {
  if (value.kind === 'boolean') return { type: 'boolean' };
  const text = value.text();
  if (value.kind === 'number') return { type: isLong(text) ? 'long' : 'double' };
  if (asNumber(text) !== undefined) {
    // Digits are never taken for a date, though `2024` would parse as one.
    return { type: !root.numericDetection ? 'string' : isLong(text) ? 'long' : 'double' };
  }
  if (root.dateDetection === false) return { type: 'string' };
  const format = (root.dateFormats ?? DATE_FORMATS).find((pattern) => dateFormat(pattern).tryParse(text));
  if (format === undefined) return { type: 'string' };
  if (root.dateFormats) return { type: 'date', format };
  return { type: 'date', format: format === ISO_DATE ? undefined : `${format}||epoch_millis` };
}

function isLong(text: string): boolean {
  return /^[-+]?\d{1,19}$/.test(text) && BigInt(text) >= MIN_LONG && BigInt(text) <= MAX_LONG;
}
