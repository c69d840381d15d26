// The ways in which people spell a number or a date in a table. Each reader gives JSON, or nothing if the cell is no such.

export type DecimalMark = '.' | ',';
export type DateOrder = 'dmy' | 'mdy';

/** A leading zero or plus sign suggests a postcode or a telephone number, and 19 digits may not fit a long. */
const numberPattern = (decimal: string, group: string): RegExp =>
  new RegExp(
    `^([-\u2212])?(0|[1-9]\\d{0,17}|[1-9]\\d{0,2}(?:[${group} \u00a0\u202f'\u2019]\\d{3}){1,5})?(?:[${decimal}](\\d+))?([eE][-+]?\\d{1,3})?$`,
  );
const NUMBERS = { '.': numberPattern('.', ','), ',': numberPattern(',', '.') };

const TIME = String.raw`(?:[T ](\d\d?):(\d\d)(?::(\d\d(?:\.\d{1,9})?))? ?([AP]M)?(Z|[-+]\d\d:?\d\d)?)?`;
const YEAR_FIRST = new RegExp(String.raw`^(\d{4})[-/.](\d\d?)[-/.](\d\d?)${TIME}$`, 'i');
const YEAR_LAST = new RegExp(String.raw`^(\d\d?)[-/.](\d\d?)[-/.](\d{4})${TIME}$`, 'i');

/** What stands for "no value" among numbers, dates and truth values. */
export function isMissing(cell: string): boolean {
  return /^(|-|\u2014|#?n\/?a|nan|null|none|\\N)$/i.test(cell);
}

export function readNumber(cell: string, mark: DecimalMark): string | undefined {
  // Accounts write a negative number in brackets, or with the sign last.
  const plain = cell.normalize('NFKC').replace(/^\((.+)\)$|^(.+)-$/, '-$1$2');
  const [, minus, whole, fraction, exponent = ''] = NUMBERS[mark].exec(plain) ?? [];
  if (whole === undefined && fraction === undefined) return undefined;
  return `${minus ? '-' : ''}${whole?.replace(/\D/g, '') ?? 0}${fraction ? `.${fraction}` : ''}${exponent}`;
}

export function readBoolean(cell: string): string | undefined {
  return /^(true|false)$/i.test(cell) ? cell.toLowerCase() : undefined;
}

/** In ISO 8601, which dynamic mapping takes for a date. */
export function readDate(cell: string, order: DateOrder): string | undefined {
  const yearFirst = YEAR_FIRST.exec(cell);
  const [, a, b, c, hour, minute, second = '00', half, zone = ''] = yearFirst ?? YEAR_LAST.exec(cell) ?? [];
  if (a === undefined) return undefined;
  const [year, month, day] = yearFirst ? [a, b, c] : order === 'dmy' ? [c, b, a] : [c, a, b];
  const date = `${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`;
  const hours = half ? (Number(hour) % 12) + (/^p/i.test(half) ? 12 : 0) : hour;
  const local = hour === undefined ? date : `${date}T${String(hours).padStart(2, '0')}:${minute}:${second}`;
  try {
    Temporal.PlainDateTime.from(local);
    return `"${local}${zone.toUpperCase()}"`;
  } catch {
    return undefined;
  }
}
