import { createRequire } from 'node:module';
import type * as Croner from 'croner';
import { illegalArgument, reasonOf } from '../../base/errors.ts';
import { parseDuration } from '../../base/units.ts';

/** The first time after `after`; infinite if there is none. */
export type Schedule = (after: number) => number;

/**
 * An interval such as `6h`, or a cron expression in UTC. With six or seven fields it is Elasticsearch's, which starts
 * with seconds and counts Sunday as 1; with five it is crontab's.
 */
export function parseSchedule(text: string): Schedule {
  const fields = text.trim().split(/\s+/).length;
  try {
    if (fields === 1 && !text.startsWith('@')) {
      const interval = parseDuration(text, 'schedule');
      return (after) => after + interval;
    }
    // Most clusters have no schedule, and need not load the library.
    const { Cron } = createRequire(import.meta.url)('croner') as typeof Croner;
    const options = { utcOffset: 0, alternativeWeekdays: fields > 5, sloppyRanges: true };
    const cron = new Cron(text.replaceAll('?', '*'), options);
    return (after) => cron.nextRun(new Date(after))?.getTime() ?? Number.POSITIVE_INFINITY;
  } catch (error) {
    throw illegalArgument(
      `invalid schedule [${text}]: it must be a cron expression or an interval (${reasonOf(error)})`,
    );
  }
}
