import type { Dialect } from './pattern.ts';

export interface NamedFormat {
  readonly reads: string;
  readonly dialect: Dialect;
  /** In the `printer` dialect. */
  readonly prints: string;
}

const DATE = 'uuuu-MM-dd';
const ORDINAL = 'uuuu-DDD';
const WEEK = "YYYY-'W'ww";
const TIME = 'HH:mm:ss';
const OPTIONAL_TIME = "uuuu[-MM[-dd]]['T'[HH[:mm[:ss[.S]]][X]]]";

/** What each format prints, and what it reads where that is more. Each also has a `strict_` form. */
const SEPARATED: Record<string, string | readonly [prints: string, reads: string]> = {
  date_optional_time: [`${DATE}'T'${TIME}.SSSXXX`, OPTIONAL_TIME],
  date: DATE,
  date_hour: `${DATE}'T'HH`,
  date_hour_minute: `${DATE}'T'HH:mm`,
  date_hour_minute_second: `${DATE}'T'${TIME}`,
  date_hour_minute_second_fraction: `${DATE}'T'${TIME}.f`,
  date_hour_minute_second_millis: `${DATE}'T'${TIME}.SSS`,
  date_time: [`${DATE}'T'${TIME}.fXXX`, `${DATE}'T'${TIME}[.S]X`],
  date_time_no_millis: `${DATE}'T'${TIME}XXX`,
  hour: 'HH',
  hour_minute: 'HH:mm',
  hour_minute_second: TIME,
  hour_minute_second_fraction: `${TIME}.f`,
  hour_minute_second_millis: `${TIME}.SSS`,
  ordinal_date: ORDINAL,
  ordinal_date_time: [`${ORDINAL}'T'${TIME}.fXXX`, `${ORDINAL}'T'HH:mm[:ss[.S]]X`],
  ordinal_date_time_no_millis: `${ORDINAL}'T'${TIME}XXX`,
  time: `${TIME}.SSSXXX`,
  time_no_millis: `${TIME}XXX`,
  t_time: `'T'${TIME}.SSSXXX`,
  t_time_no_millis: `'T'${TIME}XXX`,
  week_date: `${WEEK}-e`,
  week_date_time: `${WEEK}-e'T'${TIME}.SSSXXX`,
  week_date_time_no_millis: `${WEEK}-e'T'${TIME}XXX`,
  weekyear: 'YYYY',
  weekyear_week: WEEK,
  weekyear_week_day: `${WEEK}-e`,
  year: 'uuuu',
  year_month: 'uuuu-MM',
  year_month_day: [DATE, 'uuuu[-MM[-dd]]'],
  basic_week_date: "YYYY'W'wwe",
  basic_week_date_time: "YYYY'W'wwe'T'HHmmss.SSSXXX",
  basic_week_date_time_no_millis: "YYYY'W'wwe'T'HHmmssXXX",
};

/** Formats with one form only, whose numbers have their full width. */
const FIXED_WIDTH: typeof SEPARATED = {
  strict_date_optional_time_nanos: [`${DATE}'T'${TIME}.fXXX`, OPTIONAL_TIME],
  iso8601: [`${DATE}'T'${TIME}.SSSXXX`, OPTIONAL_TIME],
  basic_date: 'uuuuMMdd',
  basic_date_time: "uuuuMMdd'T'HHmmss.SSSXXX",
  basic_date_time_no_millis: "uuuuMMdd'T'HHmmssXXX",
  basic_ordinal_date: 'uuuuDDD',
  basic_ordinal_date_time: "uuuuDDD'T'HHmmss.SSSXXX",
  basic_ordinal_date_time_no_millis: "uuuuDDD'T'HHmmssXXX",
  basic_time: 'HHmmss.SSSXXX',
  basic_time_no_millis: 'HHmmssXXX',
  basic_t_time: "'T'HHmmss.SSSXXX",
  basic_t_time_no_millis: "'T'HHmmssXXX",
};

function formats(table: typeof SEPARATED, prefix: string, dialect: Dialect): [string, NamedFormat][] {
  return Object.entries(table).map(([name, entry]) => {
    const [prints, reads] = typeof entry === 'string' ? [entry, entry.replace('f', 'S')] : entry;
    return [prefix + name, { prints, reads, dialect }];
  });
}

export const NAMED_FORMATS: ReadonlyMap<string, NamedFormat> = new Map([
  ...formats(SEPARATED, '', 'lenient'),
  ...formats(SEPARATED, 'strict_', 'strict'),
  ...formats(FIXED_WIDTH, '', 'strict'),
]);

/** Whether the format reads every shape that `scanIsoDate` does. */
export function readsIsoDates(name: string): boolean {
  return NAMED_FORMATS.get(name)?.reads === OPTIONAL_TIME;
}
