import { sleep } from '../../../engine/base/clock.ts';
import type { SeededRandom } from '../../../engine/base/testing/random.ts';
import { bulk } from '../../../engine/coordinator/documents/bulk.ts';
import { multiGet } from '../../../engine/coordinator/documents/multi-get.ts';
import type { RoutingContext } from '../../../engine/coordinator/node-context.ts';
import { parseScript } from '../../../engine/script/script.ts';
import type { GetResult, WriteItem } from '../../../engine/shard/documents.ts';
import { Violation } from '../rules.ts';
import type { World } from '../world.ts';

/** What a document holds; none if there is no such document. */
type Content = { readonly count: number; readonly version: number } | undefined;

interface Tracked {
  readonly tenant: string;
  readonly id: string;
  /** Two, once a write has had no clear answer. Such a document is left alone. */
  possible: Content[];
  isBusy: boolean;
}

const INCREMENT = parseScript('ctx._source.count += 1');
const PATIENCE = 5_000;

export function contentOf(result: GetResult): Content {
  if (result.error) throw new Violation(`a read failed: ${result.error.reason}`);
  if (!result.found) return undefined;
  return { count: JSON.parse(Buffer.from(result.source ?? []).toString()).count, version: Number(result.version) };
}

export function isPossible({ possible }: Tracked, found: Content): boolean {
  return possible.some((one) => one?.count === found?.count && (one?.version ?? 0) <= (found?.version ?? 0));
}

/**
 * Clients that create, increment, replace, delete and read documents through their tenants' aliases. A document has one
 * request under way at most, so each answer has one right value: a write that is lost or applied twice shows.
 */
export class TenantClients {
  readonly documents: Tracked[] = [];
  readonly failures: string[] = [];
  readonly violations: string[] = [];
  readonly #world: World;
  readonly #random: SeededRandom;
  readonly #tenants: readonly string[];
  #isStopped = false;

  constructor(world: World, tenants: readonly string[]) {
    this.#world = world;
    this.#random = world.random.fork();
    this.#tenants = tenants;
  }

  async fill(count: number): Promise<void> {
    const documents = Array.from({ length: count }, () => this.#newDocument());
    const items = documents.map(({ tenant, id }) => ({ target: tenant, write: this.#indexing(tenant, id, 0) }));
    const results = await bulk(this.#world.machines[0].node, items);
    if (results.some(({ error }) => error)) throw new Error('the index could not be filled');
    for (const document of documents) document.possible = [{ count: 0, version: 1 }];
  }

  async run(meanPause: number): Promise<void> {
    const { clock, machines } = this.#world;
    const random = this.#random;
    while (!this.#isStopped) {
      await sleep(clock, -meanPause * Math.log(1 - random.fraction()));
      const { process, node } = random.pick(machines);
      if (!process.isRunning || node.cluster.state.version === 0) continue;
      const free = this.documents.filter(({ isBusy, possible }) => !isBusy && possible.length === 1);
      // The latest few are the most used, so that one document is often written on both sides of the fence.
      const document = random.chance(0.1) ? undefined : random.pick(random.chance(0.7) ? free.slice(-4) : free);
      const answered = new AbortController();
      void this.#use(node, document ?? this.#newDocument()).finally(() => answered.abort());
      await sleep(clock, PATIENCE, answered.signal);
    }
  }

  stop(): void {
    this.#isStopped = true;
  }

  async #use(node: RoutingContext, document: Tracked): Promise<void> {
    document.isBusy = true;
    await (this.#random.chance(0.25) ? this.#read(node, document) : this.#write(node, document));
    document.isBusy = false;
  }

  async #read(node: RoutingContext, document: Tracked): Promise<void> {
    const [{ result }] = await multiGet(node, [{ target: document.tenant, id: document.id }]);
    if (result.error) this.failures.push(result.error.reason);
    else if (!isPossible(document, contentOf(result))) this.#violate(document, 'read', contentOf(result));
  }

  async #write(node: RoutingContext, document: Tracked): Promise<void> {
    const {
      tenant,
      id,
      possible: [before],
    } = document;
    const kind = before ? this.#random.pick(['increment', 'increment', 'index', 'delete']) : 'index';
    const count = (before?.count ?? 0) + (kind === 'increment' ? 1 : this.#random.integer(10, 1000));
    const version = (before?.version ?? 0) + 1;
    const writes: Record<string, WriteItem> = {
      increment: { action: 'update', id, script: INCREMENT },
      index: this.#indexing(tenant, id, count),
      delete: { action: 'delete', id },
    };
    document.possible = [before, kind === 'delete' ? undefined : { count, version }];
    const [result] = await bulk(node, [{ target: tenant, write: writes[kind] }], { timeout: 20_000 });
    this.#world.note(
      `${kind} ${id} in ${result.index}: ${result.error?.reason ?? `version ${result.written.version}`}`,
    );
    if (result.error) {
      this.failures.push(result.error.reason);
      if (result.error.status < 429) this.#violate(document, kind, result.error);
      return;
    }
    const { written } = result;
    const expected = kind === 'delete' ? 'deleted' : before ? 'updated' : 'created';
    if (written.result !== expected || (before && written.version !== version)) this.#violate(document, kind, written);
    document.possible = [kind === 'delete' ? undefined : { count, version: Number(written.version) }];
  }

  #indexing(tenant: string, id: string, count: number): WriteItem {
    return { action: 'index', id, source: Buffer.from(JSON.stringify({ tenant, count })) };
  }

  #newDocument(): Tracked {
    const tenant = this.#random.pick(this.#tenants);
    const document = { tenant, id: `${tenant}-${this.documents.length}`, possible: [undefined], isBusy: false };
    this.documents.push(document);
    return document;
  }

  #violate({ id, possible }: Tracked, request: string, answer: unknown): void {
    this.violations.push(
      `${request} of ${id} gave ${JSON.stringify(answer)}, with ${JSON.stringify(possible)} on record`,
    );
  }
}
