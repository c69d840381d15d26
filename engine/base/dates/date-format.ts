import { illegalArgument, reasonOf } from '../errors.ts';
import { ENGLISH_WEEKS, ISO_WEEKS, type WeekRules } from './calendar.ts';
import { type ParsedFields, type ParseOptions, resolveFields, zonedTime } from './date-fields.ts';
import { EpochFormat } from './epoch-format.ts';
import type { Instant } from './instant.ts';
import { scanIsoDate } from './iso-scanner.ts';
import { NAMED_FORMATS, readsIsoDates } from './named-formats.ts';
import { compilePattern } from './pattern.ts';
import type { Element } from './pattern-elements.ts';
import { type TimeZone, UTC } from './time-zone.ts';

interface Alternative {
  parse(text: string, options: ParseOptions): Instant | undefined;
  print(instant: Instant, zone: TimeZone): string;
}

const MAX_CACHED_FORMATS = 256;
const cache = new Map<string, DateFormat>();

/** `pattern` is a named format or a Java pattern, or several joined by `||`. */
export function dateFormat(pattern: string): DateFormat {
  if (cache.size > MAX_CACHED_FORMATS) cache.clear();
  return cache.getOrInsertComputed(pattern, () => new DateFormat(pattern));
}

/** Reads with the first alternative that fits the whole text, and prints with the first of all. */
export class DateFormat {
  readonly pattern: string;
  readonly #alternatives: readonly Alternative[];
  readonly #scansIso: boolean;

  constructor(pattern: string) {
    // A leading 8 once told Java's patterns from Joda's.
    const names = pattern.replace(/^8/, '').split('||');
    this.pattern = pattern;
    this.#scansIso = readsIsoDates(names.find((name) => !name.startsWith('epoch_')) ?? '');
    try {
      this.#alternatives = names.map(alternative);
    } catch (cause) {
      throw illegalArgument(`Invalid format: [${pattern}]: ${reasonOf(cause)}`, { cause });
    }
  }

  parse(text: string, options?: ParseOptions): Instant {
    const instant = this.tryParse(text, options);
    if (instant) return instant;
    if (text === '') throw illegalArgument('cannot parse empty datetime');
    throw illegalArgument(`failed to parse date field [${text}] with format [${this.pattern}]`);
  }

  tryParse(text: string, options: ParseOptions = {}): Instant | undefined {
    for (const candidate of this.#alternatives) {
      const instant = candidate.parse(text, options);
      if (instant) return instant;
    }
    return undefined;
  }

  /** A shortcut for common ISO dates. Where it gives `undefined`, `parse` may still succeed. */
  parseBytes(bytes: Uint8Array, start: number, end: number): Instant | undefined {
    return this.#scansIso ? scanIsoDate(bytes, start, end) : undefined;
  }

  print(instant: Instant, zone: TimeZone = UTC): string {
    return this.#alternatives[0].print(instant, zone);
  }
}

function alternative(name: string): Alternative {
  if (name.trim() === '') throw illegalArgument('No date pattern provided');
  if (name === 'epoch_millis') return new EpochFormat(6);
  if (name === 'epoch_second') return new EpochFormat(9);
  const named = NAMED_FORMATS.get(name);
  if (named) {
    const reader = compilePattern(named.reads, named.dialect);
    return patterned(reader, compilePattern(named.prints, 'printer'), ISO_WEEKS);
  }
  const element = compilePattern(name, 'java');
  return patterned(element, element, ENGLISH_WEEKS);
}

function patterned(reader: Element, printer: Element, weeks: WeekRules): Alternative {
  return {
    parse(text, options) {
      const fields: ParsedFields = {};
      const whole = text !== '' && reader.parse(text, 0, fields, 0) === text.length;
      return whole ? resolveFields(fields, weeks, options) : undefined;
    },
    print: (instant, zone) => printer.print(zonedTime(instant, zone), weeks),
  };
}
