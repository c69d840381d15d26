import { sleep, type Timer } from '../../engine/base/clock.ts';
import { CONFLICT, unless } from './api.ts';
import type { Surroundings } from './informer.ts';
import { LEASES, type Lease, type Name } from './kinds.ts';

export interface Candidate {
  readonly identity: string;
  /** Where the others send the nodes while this one leads. */
  readonly address: string;
  elected(): void;
  /** It does not stand again. */
  deposed(): void;
}

const LEASE_SECONDS = 10;
const ROUND_MILLIS = 2000;
const ADDRESS = 'sherd.dev/address';

/**
 * Picks the one operator that acts. It only keeps two from getting in each other's way: what protects the data from a
 * leader that has yet to notice its fall is the compare-and-swap of each cluster's state.
 */
export class Election {
  readonly #surroundings: Surroundings;
  readonly #name: Name;
  readonly #candidate: Candidate;
  readonly #ended = new AbortController();
  #rounds: Promise<void> | undefined;
  /** The Lease as last read, and when it was first seen so. Only this process's clock is trusted. */
  #seen: { readonly lease: Lease; readonly since: number } | undefined;
  /** Set while this one leads. */
  #expiry: Timer | undefined;

  constructor(surroundings: Surroundings, name: Name, candidate: Candidate) {
    this.#surroundings = surroundings;
    this.#name = name;
    this.#candidate = candidate;
  }

  /** The address of the leader, if that is another. */
  get leaderElsewhere(): string | undefined {
    const lease = this.#seen?.lease;
    const holder = lease?.spec.holderIdentity;
    return holder && holder !== this.#candidate.identity ? lease.metadata.annotations?.[ADDRESS] : undefined;
  }

  start(): void {
    this.#rounds = this.#run();
  }

  /** Frees the Lease, so that a standby need not wait for it to run out. */
  async resign(): Promise<void> {
    this.#ended.abort();
    await this.#rounds;
    this.#expiry?.cancel();
    const lease = this.#seen?.lease;
    if (lease?.spec.holderIdentity !== this.#candidate.identity) return;
    const patch = { metadata: { resourceVersion: lease.metadata.resourceVersion }, spec: { holderIdentity: null } };
    await unless([CONFLICT], this.#surroundings.api.patch(LEASES, this.#name, patch));
  }

  async #run(): Promise<void> {
    const { clock, logger } = this.#surroundings;
    while (!this.#ended.signal.aborted) {
      await this.#round().catch((err) => logger.warn({ err }, 'could not read or write the Lease'));
      await sleep(clock, ROUND_MILLIS, this.#ended.signal);
    }
  }

  async #round(): Promise<void> {
    const { api, clock } = this.#surroundings;
    const lease = await api.get(LEASES, this.#name);
    if (lease && this.#isHeldByAnother(lease)) {
      if (this.#expiry) this.#fall();
      return;
    }
    const began = clock.elapsed();
    const claim = this.#claim(lease);
    const held = await unless([CONFLICT], lease ? api.patch(LEASES, this.#name, claim) : api.create(LEASES, claim));
    if (!held) return;
    this.#seen = { lease: held, since: began };
    if (this.#ended.signal.aborted) return;
    const renewed = this.#expiry;
    renewed?.cancel();
    this.#expiry = clock.after(began + LEASE_SECONDS * 1000 - clock.elapsed(), () => this.#fall());
    if (!renewed) this.#candidate.elected();
  }

  #isHeldByAnother(lease: Lease): boolean {
    const now = this.#surroundings.clock.elapsed();
    if (!this.#seen || this.#seen.lease.metadata.resourceVersion !== lease.metadata.resourceVersion)
      this.#seen = { lease, since: now };
    const { holderIdentity: holder, leaseDurationSeconds = LEASE_SECONDS } = lease.spec;
    return (
      Boolean(holder) && holder !== this.#candidate.identity && now - this.#seen.since < leaseDurationSeconds * 1000
    );
  }

  #claim(lease: Lease | undefined): Lease {
    const { identity, address } = this.#candidate;
    // The API takes this time only with six decimals.
    const renewTime = new Date(this.#surroundings.clock.now()).toISOString().replace('Z', '000Z');
    return {
      metadata: {
        ...this.#name,
        resourceVersion: lease?.metadata.resourceVersion,
        annotations: { [ADDRESS]: address },
      },
      spec: { holderIdentity: identity, leaseDurationSeconds: LEASE_SECONDS, renewTime },
    };
  }

  #fall(): void {
    this.#expiry?.cancel();
    this.#ended.abort();
    this.#candidate.deposed();
  }
}
