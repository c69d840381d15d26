import type { WeekRules } from './calendar.ts';
import { FIELDS, type FieldName, type ParsedFields, type ZonedTime } from './date-fields.ts';
import { findTimeZone, printOffset } from './time-zone.ts';

export const NO_MATCH = -1;

/** One part of a date pattern. */
export interface Element {
  /** Set where the element is always this many digits. */
  readonly digits?: number;
  /**
   * Gives the place after what it read, or NO_MATCH. A number of varying width leaves `reserved` digits for the
   * fixed-width numbers right after it: that is how `yyyyMMdd` can be read.
   */
  parse(text: string, at: number, fields: ParsedFields, reserved: number): number;
  print(time: ZonedTime, weeks: WeekRules): string;
}

export function sequence(elements: readonly Element[]): Element {
  const reserved = elements.map(() => 0);
  for (let i = elements.length - 2; i >= 0; i--) {
    const { digits } = elements[i + 1];
    if (digits !== undefined) reserved[i] = digits + reserved[i + 1];
  }
  return {
    parse(text, start, fields) {
      let at = start;
      for (let i = 0; i < elements.length && at !== NO_MATCH; i++)
        at = elements[i].parse(text, at, fields, reserved[i]);
      return at;
    },
    print: (time, weeks) => elements.reduce((text, element) => text + element.print(time, weeks), ''),
  };
}

export function optional(element: Element): Element {
  return {
    parse(text, at, fields) {
      const found: ParsedFields = {};
      const end = element.parse(text, at, found, 0);
      if (end === NO_MATCH) return at;
      Object.assign(fields, found);
      return end;
    },
    print: element.print,
  };
}

/** Reads any of the spellings, and prints the first. */
export function literal(...spellings: string[]): Element {
  return {
    parse(text, at) {
      for (const spelling of spellings) if (text.startsWith(spelling, at)) return at + spelling.length;
      return NO_MATCH;
    },
    print: () => spellings[0],
  };
}

function countDigits(text: string, at: number, limit: number): number {
  let end = at;
  while (end - at < limit && text.charCodeAt(end) >= 0x30 && text.charCodeAt(end) <= 0x39) end++;
  return end - at;
}

export interface NumberShape {
  readonly min: number;
  readonly max: number;
  /** Added to what is read: the century of a two-digit year. */
  readonly base?: number;
  /** Whether a number wider than `min` has a plus sign before it, as a year has. */
  readonly signsExcess?: boolean;
}

export function number(field: FieldName, { min, max, base = 0, signsExcess = false }: NumberShape): Element {
  const rule = FIELDS[field];
  return {
    digits: min === max ? min : undefined,
    parse(text, start, fields, reserved) {
      const signed = (text[start] === '-' && rule.min < 0 && base === 0) || (text[start] === '+' && signsExcess);
      const at = signed ? start + 1 : start;
      const width = Math.min(max, countDigits(text, at, max + reserved) - (min === max ? 0 : reserved));
      if (width < min || (signsExcess && width > min && !signed)) return NO_MATCH;
      const value = base + Number(text.slice(start, at + width));
      fields[field] = value;
      return value < rule.min || value > rule.max ? NO_MATCH : at + width;
    },
    print(time, weeks) {
      const value = rule.of(time, weeks);
      const digits = String(Math.abs(value)).padStart(min, '0');
      if (base !== 0) return digits.slice(-min);
      return (value < 0 ? '-' : signsExcess && digits.length > min ? '+' : '') + digits;
    },
  };
}

/** The fraction of a second. Past `min` digits, it is printed without trailing zeros. */
export function fraction(min: number, max: number): Element {
  return {
    digits: min === max ? min : undefined,
    parse(text, at, fields) {
      const width = countDigits(text, at, max);
      if (width < min) return NO_MATCH;
      fields.nano = Number(text.slice(at, at + width)) * 10 ** (9 - width);
      return at + width;
    },
    print: (time) => String(time.nano).padStart(9, '0').slice(0, max).replace(/0+$/, '').padEnd(min, '0'),
  };
}

/** `names` start with the one for the field's lowest value. */
export function named(field: FieldName, names: readonly string[]): Element {
  const rule = FIELDS[field];
  return {
    parse(text, at, fields) {
      const index = names.findIndex((name) => text.startsWith(name, at));
      if (index < 0) return NO_MATCH;
      fields[field] = rule.min + index;
      return at + names[index].length;
    },
    print: (time, weeks) => names[rule.of(time, weeks) - rule.min],
  };
}

/** `syntax` is sticky. */
function zoneElement(syntax: RegExp, print: Element['print']): Element {
  return {
    parse(text, at, fields) {
      syntax.lastIndex = at;
      const id = syntax.exec(text)?.[0];
      fields.zone = id === undefined ? undefined : findTimeZone(id);
      return id === undefined || fields.zone === undefined ? NO_MATCH : at + id.length;
    },
    print,
  };
}

const OFFSET_SYNTAX = ['(?:\\d\\d)?', '\\d\\d', ':\\d\\d', '\\d\\d(?:\\d\\d)?', ':\\d\\d(?::\\d\\d)?'];

/** `style` is the number of letters in Java's `X` to `XXXXX`: `+01`, `+0100`, `+01:00`, and those two with seconds. */
export function offset(style: number, zeroIsZ: boolean): Element {
  const syntax = new RegExp(`${zeroIsZ ? 'Z|' : ''}[-+]\\d\\d${OFFSET_SYNTAX[style - 1]}`, 'y');
  const separator = style === 3 || style === 5 ? ':' : '';
  return zoneElement(syntax, (time) => {
    if (time.offset === 0 && zeroIsZ) return 'Z';
    const text = printOffset(time.offset, separator);
    if (style > 3) return text;
    return text.slice(0, style === 1 && text.slice(3, 5) === '00' ? 3 : 5 + separator.length);
  });
}

/** `GMT+01:00`. */
export function localizedOffset(): Element {
  const syntax = /GMT(?:[-+]\d\d?(?::\d\d){0,2})?/y;
  return zoneElement(syntax, (time) => (time.offset === 0 ? 'GMT' : `GMT${printOffset(time.offset, ':')}`));
}

/** Reads any offset or zone, and prints the zone's id. */
export function zoneId(): Element {
  const syntax = /(?:UTC|GMT|UT)?[-+]\d\d(?::?\d\d){0,2}|[A-Za-z][\w+-]*(?:\/[\w+-]+)*/y;
  return zoneElement(syntax, (time) => time.zone.id);
}
