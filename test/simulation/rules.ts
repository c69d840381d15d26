import { isDeepStrictEqual } from 'node:util';
import { isActive } from '../../engine/cluster/routing.ts';
import type { Shard } from '../../engine/cluster/shard-changes.ts';
import type { ShardCopy } from '../../engine/shard/copy.ts';
import type { Lineage } from '../../engine/shard/log/lineage.ts';
import { compareManifests, filesOf, type Manifest } from '../../engine/shard/manifest.ts';
import type { OpenCopy } from './machine.ts';
import type { World } from './world.ts';

export class Violation extends Error {}

/** By term, the first and the last of some operations. A log that has both has those between. */
type Spans = Map<number, readonly [number, number]>;

/** What clients and searches have been promised about one shard. */
class Promises {
  readonly acknowledged: Spans = new Map();
  readonly shown: Spans = new Map();
  readonly manifests = new Map<string, Manifest>();
  readonly promotedTerms = new Set<number>();
  refreshedSeqNo = -1;
  leasedSeqNo = Infinity;
}

function termAt({ terms, lastSeqNo }: Lineage, seqNo: number): number | undefined {
  return seqNo > lastSeqNo ? undefined : terms.findLast(({ firstSeqNo }) => firstSeqNo <= seqNo)?.term;
}

function widen(spans: Spans, term: number, seqNo: number): void {
  const [first, last] = spans.get(term) ?? [seqNo, seqNo];
  spans.set(term, [Math.min(first, seqNo), Math.max(last, seqNo)]);
}

/** Checks the rules of replication from outside: against the committed state, and inside every open copy. */
export class Rules {
  readonly #world: World;
  readonly #promises = new Map<number, Promises>();
  readonly #lastShown = new WeakMap<ShardCopy, Manifest>();
  #broken: string | undefined;

  constructor(world: World) {
    this.#world = world;
    world.openListeners.push((open) => this.#watchPromotions(open));
    world.onCommit = (state, previous) => {
      const before = previous ? world.shards(previous) : [];
      for (const [at, shard] of world.shards(state).entries()) if (before[at]) this.#checkCommit(at, shard, before[at]);
    };
  }

  acknowledged(shard: number, term: number, seqNo: number): void {
    widen(this.#of(shard).acknowledged, term, seqNo);
  }

  lastAcknowledged(shard: number): number {
    return Math.max(
      -1,
      ...this.#of(shard)
        .acknowledged.values()
        .map(([, last]) => last),
    );
  }

  refreshed(shard: number, seqNo: number): void {
    const promises = this.#of(shard);
    promises.refreshedSeqNo = Math.max(promises.refreshedSeqNo, seqNo);
  }

  leased(shard: number, fromSeqNo: number): void {
    this.#of(shard).leasedSeqNo = fromSeqNo;
  }

  /** After every step. */
  check(): void {
    const copies = this.#world.openCopies();
    const shards = this.#world.shards();
    const isInSync = ({ shard, id = '' }: OpenCopy): boolean => shards[shard].inSync.includes(id);
    for (const open of copies) this.#noteManifest(open, isInSync(open));
    for (const open of copies.filter(isInSync)) {
      const isServing = shards[open.shard].copies.some((copy) => copy.id === open.id && isActive(copy));
      this.#checkInSync(open, isServing);
    }
    if (this.#broken) throw new Violation(this.#broken);
  }

  #of(shard: number): Promises {
    return this.#promises.getOrInsertComputed(shard, () => new Promises());
  }

  #break(rule: number, shard: number, how: string): void {
    this.#broken ??= `rule ${rule} is broken in shard ${shard}: ${how}`;
  }

  #checkCommit(shard: number, { copies, inSync, primaryTerm }: Shard, before: Shard): void {
    const [primary, former] = [copies[0], before.copies[0]];
    const nodes = copies.flatMap(({ node }) => node ?? []);
    const isNew = primary.id !== undefined && (primary.id !== former.id || primary.node !== former.node);
    if (new Set(nodes).size < nodes.length) this.#break(1, shard, 'two copies share a node');
    if (copies.filter(isActive).some(({ id }) => !inSync.includes(id))) this.#break(1, shard, 'a stale copy serves');
    if (primaryTerm < before.primaryTerm + Number(isNew)) this.#break(2, shard, 'a primary starts without a new term');
    if (before.inSync.length > 0 && primary.id !== undefined && !inSync.includes(primary.id)) {
      this.#break(3, shard, 'a copy that is not in sync is the primary');
    }
  }

  #watchPromotions({ shard, copy }: OpenCopy): void {
    const promote = copy.promote.bind(copy);
    copy.promote = (term, hooks) => {
      const { promotedTerms } = this.#of(shard);
      if (promotedTerms.has(term)) this.#break(2, shard, `term ${term} has a second primary`);
      promotedTerms.add(term);
      return promote(term, hooks);
    };
  }

  #noteManifest({ shard, copy, machine }: OpenCopy, isInSync: boolean): void {
    const { manifest } = copy;
    const before = this.#lastShown.get(copy);
    if (manifest === before) return;
    this.#lastShown.set(copy, manifest);
    const { shown, manifests } = this.#of(shard);
    const term = termAt(copy.lineage(), manifest.seqNo);
    if (term !== undefined) widen(shown, term, manifest.seqNo);
    const name = `${manifest.term}.${manifest.generation}`;
    const first = manifests.getOrInsert(name, manifest);
    if (first.seqNo !== manifest.seqNo || !isDeepStrictEqual(filesOf(first), filesOf(manifest))) {
      this.#break(5, shard, `there are two manifests ${name}`);
    }
    if (before && (compareManifests(manifest, before) < 0 || manifest.seqNo < before.seqNo) && isInSync) {
      this.#break(5, shard, `${machine.name} has gone back to manifest ${name}`);
    }
  }

  #checkInSync({ shard, copy, machine }: OpenCopy, isServing: boolean): void {
    const { acknowledged, shown, refreshedSeqNo, leasedSeqNo } = this.#of(shard);
    const lineage = copy.lineage();
    const require = (rule: number, spans: Spans, state: string): void => {
      for (const [term, ends] of spans) {
        const seqNo = ends.find((end) => termAt(lineage, end) !== term || copy.syncedSeqNo < end);
        if (seqNo === undefined) continue;
        this.#break(rule, shard, `operation ${seqNo} of term ${term} was ${state}, but ${machine.name} lacks it`);
      }
    };
    require(1, acknowledged, 'acknowledged');
    require(4, shown, 'shown');
    if (isServing && copy.manifest.seqNo < refreshedSeqNo) {
      this.#break(6, shard, `operation ${refreshedSeqNo} was refreshed, but ${machine.name} does not show it`);
    }
    if (copy.firstSeqNo > leasedSeqNo) {
      this.#break(
        10,
        shard,
        `the log is leased from ${leasedSeqNo}, but starts at ${copy.firstSeqNo} on ${machine.name}`,
      );
    }
  }
}
