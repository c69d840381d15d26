import { Option } from 'commander';
import { pino } from 'pino';
import type { Logger } from '../engine/base/logger.ts';

export function logLevelOption(): Option {
  return new Option('--log-level <level>', 'the least that is logged')
    .choices(['debug', 'info', 'warn', 'error', 'silent'])
    .env('SHERD_LOG_LEVEL')
    .default('info');
}

/** JSON lines on standard output. */
export function createLogger(name: string, level: string): Logger {
  const formatters = { level: (label: string) => ({ level: label }) };
  return pino({ level, base: { name }, timestamp: pino.stdTimeFunctions.isoTime, formatters });
}

/** Stops in order at the first SIGINT or SIGTERM. */
export function stopOnSignal(logger: Logger, stop: () => void | Promise<void>): void {
  let stopping = false;
  const onSignal = async (signal: string): Promise<void> => {
    // A terminal signals the whole process group, and a launcher passes the signal on as well.
    if (stopping) return;
    stopping = true;
    logger.info({ signal }, 'stopping');
    try {
      await stop();
      process.exit(0);
    } catch (err) {
      logger.error({ err }, 'failed to stop in order');
      process.exit(1);
    }
  };
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, onSignal);
}
