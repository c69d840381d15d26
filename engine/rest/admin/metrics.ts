import { illegalArgument } from '../../base/errors.ts';
import type { RestRequest } from '../rest-request.ts';

/** The parts of a reply that a request lists under `parameter`: all of them by default, or for `_all`. */
export function parseMetrics<const Metric extends string>(
  request: RestRequest,
  known: readonly Metric[],
  parameter = 'metric',
): Metric[] {
  const names = request.list(parameter) ?? ['_all'];
  const unknown = names.filter((name) => name !== '_all' && !known.some((metric) => metric === name));
  if (unknown.length === 0) return known.filter((metric) => names.includes(metric) || names.includes('_all'));
  throw illegalArgument(
    `request [${request.path}] contains unrecognized metric: [${unknown.join(', ')}]; Sherd has [${known.join(', ')}]`,
  );
}
