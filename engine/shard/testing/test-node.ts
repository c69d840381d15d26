import { silentLogger } from '../../base/logger.ts';
import { MemoryDisk } from '../../base/testing/memory-disk.ts';
import { SeededRandom } from '../../base/testing/random.ts';
import { SimulatedClock } from '../../base/testing/simulated-clock.ts';
import { mergeMappings } from '../../mapping/merge-mappings.ts';
import { filesOf } from '../manifest.ts';
import { ShardStore } from '../shard-store.ts';
import { inlineWorkers } from '../workers/inline-pool.ts';
import { Pool } from '../workers/lanes.ts';

export const DIRECTORY = '/data/books/0';

export const bytes = (value) => Buffer.from(JSON.stringify(value));
export const parsed = (source) => source && JSON.parse(Buffer.from(source).toString());
export const index = (id, source, options = {}) => ({ action: 'index', id, source: bytes(source), ...options });
export const update = (id, doc, options = {}) => ({ action: 'update', id, doc: bytes(doc), ...options });
export const remove = (id, options = {}) => ({ action: 'delete', id, ...options });

let lastRequest = 0;

/** One copy on a simulated disk and clock, whose workers and syncs take random times. */
export class TestNode {
  disk = new MemoryDisk();
  term = 0;
  failures = [];
  /** Replaces some of the primary's hooks. */
  hooks = {};

  constructor({ seed = 1, clock = new SimulatedClock(), mapping = {}, settings = {}, memoryBytes = 2 ** 30 } = {}) {
    this.random = new SeededRandom(seed);
    this.clock = clock;
    this.memoryBytes = memoryBytes;
    this.config = { name: 'books', uuid: 'u', shardCount: 1, mapping: mergeMappings({}, mapping, settings), settings };
  }

  static async withPrimary(options) {
    const node = new TestNode(options);
    await node.open();
    await node.promote();
    return node;
  }

  run(work) {
    return this.clock.run(work);
  }

  async open() {
    const { disk, clock, memoryBytes } = this;
    const delay = () => this.random.integer(0, 4);
    disk.syncDelay = () => new Promise((resolve) => clock.after(delay(), resolve));
    const spawnInline = inlineWorkers({ nodeId: 'node', disk, clock, delay });
    this.killers = [];
    const spawn = (lane, events) => {
      const port = spawnInline(lane, events);
      this.killers.push(() => {
        port.stop();
        events.died('killed');
      });
      return port;
    };
    this.pool = new Pool({ spawn, cores: 2, clock, logger: silentLogger });
    const store = new ShardStore({ disk, clock, logger: silentLogger, pool: this.pool, memoryBytes });
    const failures = [];
    this.failures = failures;
    const onFailure = (error) => failures.push(error);
    this.copy = await this.run(store.open({ directory: DIRECTORY, shard: 0, config: this.config, onFailure }));
  }

  async promote(term = this.term + 1) {
    this.term = term;
    const done = async () => {};
    const commitMapping = async (update) =>
      this.configure({ mapping: mergeMappings(this.config.mapping, update, this.config.settings, 'dynamic') });
    const usual = { logged() {}, awaitHeld: done, published: done, copyMerged: done, commitMapping };
    const hooks = Object.keys(usual).map((name) => [name, (value) => (this.hooks[name] ?? usual[name])(value)]);
    this.primary = await this.run(this.copy.promote(term, Object.fromEntries(hooks)));
    await this.refresh();
  }

  configure(changes) {
    this.config = { ...this.config, ...changes };
    this.copy.configure(this.config);
  }

  /** Loses power, and leaves the copy unopened. */
  crash() {
    this.disk = this.disk.crash(this.random);
    this.copy.close().catch(() => {});
  }

  async restart() {
    this.crash();
    await this.open();
    await this.promote();
  }

  killWorkers() {
    for (const kill of this.killers.splice(0)) kill();
  }

  send(items, requestId = `request-${++lastRequest}`) {
    return this.primary.write({ requestId, items }).then(({ results }) => results);
  }

  write(...items) {
    return this.run(this.send(items));
  }

  refresh() {
    return this.run(this.primary.refresh());
  }

  async get(id) {
    return (await this.run(this.primary.get([{ id }]))).results[0];
  }

  async visible(id) {
    return (await this.run(this.copy.getVisible([{ id }])))[0];
  }

  files(extension) {
    return this.disk.list(DIRECTORY).filter((name) => name.endsWith(extension));
  }

  appendFrom(other) {
    while (this.copy.lastSeqNo < other.copy.lastSeqNo) {
      for (const batch of other.copy.readLog(this.copy.lastSeqNo + 1, 500)) this.copy.append(batch);
    }
  }

  fetchFrom(other, manifest) {
    for (let { file, offset } of this.copy.missingFiles(filesOf(manifest))) {
      while (offset < file.size) {
        offset = this.copy.receiveFile(
          file,
          offset,
          other.copy.readFile(file.name, offset, this.random.integer(1, 300)),
        );
      }
    }
  }
}
