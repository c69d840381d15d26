import { dateFormat } from '../../base/dates/date-format.ts';
import { parseDateMath } from '../../base/dates/date-math.ts';
import { timeZone } from '../../base/dates/time-zone.ts';
import { SherdError } from '../../base/errors.ts';

const DEFAULT_FORMAT = 'uuuu.MM.dd';

/** An escaped character, `{math}`, `{math{format}}`, or a brace that is part of neither. */
const PIECE = /\\(.)|\{([^{}]*)(?:\{([^{}]+)\})?\}|[{}]/gs;

/** Turns `<logs-{now/d{yyyy.MM.dd|+01:00}}>` into `logs-2024.05.17`. Any other name stays as it is. */
export function expandDateMath(name: string, now: number): string {
  if (!isDateMathName(name)) return name;
  const inner = name.slice(1, -1);
  return inner.replace(PIECE, (piece: string, escaped?: string, math?: string, formatAndZone = DEFAULT_FORMAT) => {
    if (escaped !== undefined) return escaped;
    if (math === undefined) {
      const reason = `invalid dynamic name expression [${inner}]. [${piece}] is outside a date math placeholder, and must be escaped`;
      throw new SherdError('parse_exception', reason);
    }
    const [pattern, zoneId = 'UTC'] = formatAndZone.split('|');
    const format = dateFormat(pattern || DEFAULT_FORMAT);
    const zone = timeZone(zoneId);
    return format.print(parseDateMath(math, { format, zone, now }), zone);
  });
}

export function isDateMathName(name: string): boolean {
  return name.startsWith('<') && name.endsWith('>');
}
