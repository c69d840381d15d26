import { sleep } from '../../../engine/base/clock.ts';
import type { JsonObject } from '../../../engine/base/json.ts';
import { selectIndices } from '../../../engine/cluster/metadata/resolve.ts';
import { isFinished, type ReindexJob } from '../../../engine/cluster/reindex/job.ts';
import { parseReindexJob } from '../../../engine/cluster/reindex/job-json.ts';
import { multiGet } from '../../../engine/coordinator/documents/multi-get.ts';
import type { Machine } from '../machine.ts';
import { Violation } from '../rules.ts';
import { INDEX, World } from '../world.ts';
import { contentOf, isPossible, TenantClients } from './tenant-clients.ts';

export const DEST = 'next';
const TENANTS = ['baking', 'cooking'];
/** Longer than any message is late, or any request is retried. */
const AFTERMATH = 25_000;

export const JOBS = {
  resharding: {
    source: { index: INDEX },
    dest: { index: DEST },
    cutover: { all_aliases: true, cleanup: 'delete_source_indices' },
  },
  'moving a tenant': {
    source: { index: 'baking' },
    dest: { index: DEST, routing: 'discard' },
    cutover: { alias: 'baking', drop_filter: true, cleanup: 'delete_copied_documents' },
  },
} satisfies Record<string, JsonObject>;

/** Two tenants in one index of two shards, an empty index of three beside it, and clients at work. */
export class Stage {
  readonly world: World;
  readonly clients: TenantClients;

  private constructor(seed: number) {
    this.world = new World(seed);
    this.clients = new TenantClients(this.world, TENANTS);
  }

  static async set(seed: number, meanPause = 120): Promise<Stage> {
    const stage = new Stage(seed);
    const { world, clients } = stage;
    const settings = {
      'index.number_of_replicas': '1',
      'index.allocation.max_retries': '1000',
      'index.unassigned.node_left.delayed_timeout': world.random.pick(['0s', '1m']),
      'index.translog.flush_threshold_size': '2kb',
    };
    await world.start(3, { ...settings, 'index.number_of_shards': '2' });
    const mappings = { properties: { tenant: { type: 'keyword' }, count: { type: 'long' } } };
    const actions = TENANTS.map((tenant) => {
      const metadata = { filter: { term: { tenant } }, indexRouting: tenant, searchRouting: tenant };
      return { type: 'add', indices: [INDEX], aliases: [tenant], metadata } as const;
    });
    const definition = { settings: { ...settings, 'index.number_of_shards': '3' }, mappings, aliases: new Map() };
    await world.clock.run(world.master.submit('createIndex', { name: DEST, definition }));
    await world.clock.run(world.master.submit('putMapping', { selection: selectIndices([INDEX]), mapping: mappings }));
    await world.clock.run(world.master.submit('updateAliases', { actions }));
    await stage.settle();
    await world.clock.run(clients.fill(30));
    for (let client = 0; client < 3; client++) void clients.run(meanPause);
    return stage;
  }

  get job(): ReindexJob {
    return this.world.state.reindexJobs.get('job') as ReindexJob;
  }

  get runner(): Machine {
    return this.#machine(this.job.runner?.id);
  }

  get sourcePrimary(): Machine {
    const [shard] = this.job.plan.sources[0].shards;
    return this.#machine(this.world.shards()[shard].copies[0].node);
  }

  get destPrimary(): Machine {
    return this.#machine(this.world.state.routing.get(DEST)?.shards[0][0].node);
  }

  start(body: JsonObject): Promise<unknown> {
    const { clock, master } = this.world;
    return clock.run(master.submit('startReindex', { id: 'job', ...parseReindexJob(body) }));
  }

  settle(): Promise<void> {
    const { world } = this;
    const isStarted = (): boolean =>
      world.state.routing.values().every(({ shards }) => shards.flat().every(({ state }) => state === 'started'));
    const isInformed = (): boolean =>
      world.machines.every(({ node }) => node.cluster.state.version === world.state.version);
    return world.clock.until(() => isStarted() && isInformed(), 300_000);
  }

  /** Lets the job end, and checks the clients' record against what their aliases now lead to. */
  async finish(): Promise<void> {
    const { world, clients } = this;
    const { clock } = world;
    await clock.until(() => isFinished(this.job), 300_000);
    await clock.advance(500);
    clients.stop();
    await clock.run(sleep(clock, AFTERMATH));
    await this.settle();
    if (clients.violations.length > 0) throw new Violation(clients.violations.join('\n'));
    const lookups = clients.documents.map(({ tenant, id }) => ({ target: tenant, id }));
    const results = await clock.run(multiGet(world.machines[0].node, lookups));
    const found = results.map(({ index, result }) => ({ index, content: contentOf(result) }));
    for (const [at, document] of clients.documents.entries()) {
      const { content } = found[at];
      if (!isPossible(document, content))
        throw new Violation(`${JSON.stringify(document)} ended as ${JSON.stringify(content)}`);
    }
    for (const index of this.job.phase === 'succeeded' ? world.state.indices.keys() : [INDEX]) {
      const expected = found.filter((one) => one.index === index && one.content).length;
      this.#checkCopies(index, expected);
    }
  }

  /** An index holds nothing but what the aliases lead to, and no job keeps its log any more. */
  #checkCopies(index: string, expected: number): void {
    const { world } = this;
    const open = world.openCopies();
    const shards = (world.state.routing.get(index)?.shards ?? []).map((copies) =>
      copies.flatMap(({ id }) => open.find((copy) => copy.id === id)?.copy ?? []),
    );
    for (const place of [0, -1]) {
      const count = shards.reduce((sum, copies) => sum + (copies.at(place)?.stats().docs.count ?? 0), 0);
      if (count !== expected) throw new Violation(`${index} holds ${count} documents, and not ${expected}`);
    }
    if (shards.flat().some(({ leases }) => leases.size > 0))
      throw new Violation(`a lease on ${index} outlives its job`);
  }

  #machine(id: string | undefined): Machine {
    return this.world.machines.find((machine) => machine.id === id) as Machine;
  }
}
