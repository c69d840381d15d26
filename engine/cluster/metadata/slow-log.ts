import type { Logger } from '../../base/logger.ts';
import { durationSetting, type Setting, type Settings } from '../../base/setting.ts';

const LEVELS = ['warn', 'info', 'debug', 'trace'] as const;

/** Logs the work on an index that takes longer than one of the index's thresholds. */
class SlowLog {
  readonly thresholds: readonly Setting<number>[];
  readonly #message: string;
  readonly #limits = new WeakMap<Settings, readonly number[]>();

  constructor(prefix: string, message: string) {
    this.thresholds = LEVELS.map((level) => durationSetting(`${prefix}.${level}`, '-1', 'dynamic'));
    this.#message = message;
  }

  /** Whoever sets a threshold wants to see what passes it, so no line is logged below `info`. */
  record(logger: Logger, settings: Settings, took: number, describe: () => Record<string, unknown>): void {
    const limits = this.#limits.getOrInsertComputed(settings, () => this.thresholds.map((each) => each.get(settings)));
    const threshold = LEVELS[limits.findIndex((limit) => limit >= 0 && took >= limit)];
    if (threshold === undefined) return;
    const fields = { threshold, took_millis: Math.round(took), ...describe() };
    logger[threshold === 'warn' ? 'warn' : 'info'](fields, this.#message);
  }
}

export const slowQueries = new SlowLog('index.search.slowlog.threshold.query', 'slow query');
export const slowFetches = new SlowLog('index.search.slowlog.threshold.fetch', 'slow fetch');
export const slowWrites = new SlowLog('index.indexing.slowlog.threshold.index', 'slow write');

export const indexSettings = [slowQueries, slowFetches, slowWrites].flatMap(({ thresholds }) => thresholds);
