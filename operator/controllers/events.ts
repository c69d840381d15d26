import { randomUUID } from 'node:crypto';
import type { Surroundings } from '../kube/informer.ts';
import { EVENTS, type Kind, type KubeObject, keyOf } from '../kube/kinds.ts';
import { type Reason, shortened, timestamp } from './conditions.ts';

/** Tells the log and `kubectl describe`. An event that cannot be stored holds nothing up. */
export async function recordEvent(
  { api, clock, logger }: Surroundings,
  { apiVersion, kind }: Kind,
  { metadata: { namespace, name, uid } }: KubeObject,
  { reason, message, warning }: Reason & { readonly warning?: boolean },
): Promise<void> {
  logger[warning ? 'warn' : 'info']({ kind, resource: keyOf({ namespace, name }), reason }, message);
  const now = timestamp(clock.now());
  await api
    .create(EVENTS, {
      metadata: { namespace, name: `sherd.${randomUUID()}` },
      involvedObject: { apiVersion, kind, namespace, name, uid },
      type: warning ? 'Warning' : 'Normal',
      reason,
      message: shortened(message),
      source: { component: 'sherd-operator' },
      firstTimestamp: now,
      lastTimestamp: now,
    })
    .catch((err) => logger.debug({ err }, 'could not store an event'));
}
