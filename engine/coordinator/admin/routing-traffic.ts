import { defineAction } from '../../transport/transport.ts';

/** By index uuid, then by routing value. */
export type RoutingCounts = ReadonlyMap<string, ReadonlyMap<string, number>>;

export const describeRoutingTraffic = defineAction<void, RoutingCounts>('admin/routing-traffic');

const VALUES_KEPT = 64;
const LONGEST_VALUE = 256;

/**
 * The commonest routing values of the requests that this node has coordinated, by the Misra-Gries summary: any value
 * with more than one in 65 of an index's requests is kept, and no count is above the true one.
 */
export class RoutingTraffic {
  readonly #counts = new Map<string, Map<string, number>>();

  get counts(): RoutingCounts {
    return this.#counts;
  }

  record(uuid: string, value: string): void {
    if (value.length > LONGEST_VALUE) return;
    const counts = this.#counts.getOrInsertComputed(uuid, () => new Map());
    const count = counts.get(value);
    if (count !== undefined || counts.size < VALUES_KEPT) {
      counts.set(value, (count ?? 0) + 1);
      return;
    }
    for (const [other, seen] of counts) {
      if (seen === 1) counts.delete(other);
      else counts.set(other, seen - 1);
    }
  }

  forget(uuids: Iterable<string>): void {
    for (const uuid of uuids) this.#counts.delete(uuid);
  }
}
