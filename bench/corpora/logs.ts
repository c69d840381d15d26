import { pick, seededFractions } from '../random.ts';
import { spell } from './text.ts';

/** However many lines there are, they span these 30 days. */
export const LOG_START = Date.UTC(2026, 0, 1);
export const LOG_SPAN = 30 * 86_400_000;
/** Lines arrive in the order of their times, give or take this much. */
const LATENESS = 5000;

export const SERVICES = Array.from({ length: 20 }, (_, rank) => `${spell(rank + 100)}-api`);
export const HOSTS = Array.from({ length: 500 }, (_, rank) => `host-${rank}`);
const PATHS = Array.from({ length: 5000 }, (_, rank) => `/${spell(rank % 40)}/${spell(rank + 100)}`);
const METHODS = ['GET', 'GET', 'GET', 'POST', 'POST', 'PUT', 'DELETE'];

/** Each takes the lines up to its share that those before it left. */
const OUTCOMES = [
  { upTo: 0.8, status: 200, level: 'info', text: 'completed' },
  { upTo: 0.88, status: 304, level: 'info', text: 'not modified' },
  { upTo: 0.95, status: 404, level: 'warn', text: 'not found' },
  { upTo: 0.98, status: 403, level: 'warn', text: 'access denied' },
  { upTo: 0.995, status: 500, level: 'error', text: 'failed with an internal error' },
  { upTo: 1, status: 504, level: 'error', text: 'upstream timed out' },
];

export const LOG_MAPPINGS = {
  properties: {
    '@timestamp': { type: 'date' },
    service: { type: 'keyword' },
    host: { type: 'keyword' },
    level: { type: 'keyword' },
    client: { type: 'ip' },
    status: { type: 'integer' },
    bytes: { type: 'long' },
    message: { type: 'text' },
  },
};

/** Lines of an access log, in which a few services, hosts and paths get most of the traffic. */
export function* generateLogs(count: number): Iterable<string> {
  const random = seededFractions(5);
  const skewed = <T>(choices: readonly T[]): T => pick(choices, random() ** 2);
  const below = (limit: number): number => Math.floor(random() * limit);
  for (let made = 0; made < count; made++) {
    const share = random();
    const { status, level, text } = OUTCOMES.find(({ upTo }) => share < upTo) ?? OUTCOMES[0];
    yield JSON.stringify({
      '@timestamp': new Date(LOG_START + (made / count) * LOG_SPAN + below(LATENESS)).toISOString(),
      service: skewed(SERVICES),
      host: skewed(HOSTS),
      level,
      client: `10.${below(4)}.${below(256)}.${below(256)}`,
      status,
      bytes: Math.floor(100 * 1000 ** random()),
      message: `${pick(METHODS, random())} ${skewed(PATHS)} ${text}`,
    });
  }
}
