import type { Clock } from '../base/clock.ts';
import type { Link, MasterMessage } from './link.ts';
import type { NodeReport } from './report.ts';
import type { ClusterNode } from './state.ts';

/** A node that is connected to the master. */
export class Member {
  readonly node: ClusterNode;
  readonly link: Link<MasterMessage>;
  report: NodeReport;
  /** It has been sent a whole state, and gets every diff from there on. */
  following = false;
  silentBeats = 0;
  #appliedVersion = 0;
  #waiters: { readonly version: number; readonly wake: () => void }[] = [];

  constructor(node: ClusterNode, link: Link<MasterMessage>, report: NodeReport) {
    this.node = node;
    this.link = link;
    this.report = report;
  }

  hasApplied(version: number): boolean {
    return this.#appliedVersion >= version;
  }

  applied(version: number): void {
    this.#appliedVersion = Math.max(this.#appliedVersion, version);
    const woken = this.#waiters.filter((waiter) => this.hasApplied(waiter.version));
    this.#waiters = this.#waiters.filter((waiter) => !this.hasApplied(waiter.version));
    for (const { wake } of woken) wake();
  }

  /** Resolves too when the node is gone, since only the live ones are waited for. */
  whenApplied(version: number): Promise<void> {
    return new Promise((wake) => this.#waiters.push({ version, wake }));
  }

  disconnect(): void {
    this.link.close();
    this.applied(Infinity);
  }
}

/** Whether all of the members apply a version within the time. */
export async function allApply(members: Member[], version: number, clock: Clock, timeout: number): Promise<boolean> {
  const behind = members.filter((member) => !member.hasApplied(version));
  if (behind.length === 0 || timeout === 0) return behind.length === 0;
  const expiry = Promise.withResolvers<boolean>();
  const timer = timeout < 0 ? undefined : clock.after(timeout, () => expiry.resolve(false));
  const applied = Promise.all(behind.map((member) => member.whenApplied(version))).then(() => true);
  return Promise.race([applied, expiry.promise]).finally(() => timer?.cancel());
}
