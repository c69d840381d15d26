import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { restClient } from '../../testing/client.ts';
import { startProxy } from './tcp-proxy.ts';

const MAIN = join(import.meta.dirname, '../../../cli/main.ts');
const PRELOADS = ['full-disk.ts', 'held-step.ts'].flatMap((file) => ['--import', new URL(file, import.meta.url).href]);

/** One `sherd master` or `sherd node`, which can be killed and started again on the same data. */
class SherdProcess {
  args = [];
  /** Neither is set while it is not running. */
  port;
  transportPort;
  child;

  constructor(name, folder, log) {
    Object.assign(this, { name, log, data: join(folder, name), fullDiskMarker: join(folder, `${name}.full`) });
  }

  get rest() {
    return restClient(`http://127.0.0.1:${this.port}`);
  }

  async start() {
    const options = { silent: true, execArgv: PRELOADS };
    const env = { ...process.env, FULL_DISK_MARKER: this.fullDiskMarker, HELD_STEP_MARKER: join(this.data, '../held') };
    const child = fork(MAIN, [...this.args, '--data', this.data, '--port', '0'], { ...options, env });
    this.child = child;
    this.exited = once(child, 'close').then(() => Object.assign(this, { port: undefined, transportPort: undefined }));
    createInterface(child.stderr).on('line', (line) => this.log.push(`${this.name}: ${line}`));
    createInterface(child.stdout).on('line', (line) => {
      this.log.push(line);
      if (line.includes('"msg":"listening for other nodes"')) this.transportPort = JSON.parse(line).port;
    });
    const died = this.exited.then(() => Promise.reject(new Error(`${this.name} exited:\n${this.log.join('\n')}`)));
    [this.port] = await Promise.race([once(child, 'message'), died]);
  }

  async stop(signal = 'SIGKILL') {
    this.child?.kill(signal);
    await this.exited;
  }
}

/** A master and nodes as real processes. Each node reaches the master, and is reached, through proxies of its own. */
export class ProcessCluster {
  folder = mkdtempSync(join(tmpdir(), 'sherd-cluster-'));
  log = [];
  master = new SherdProcess('master', this.folder, this.log);
  nodes = [];

  async start(count) {
    this.master.args = ['master'];
    await this.master.start();
    await Promise.all(Array.from({ length: count }, () => this.addNode()));
    return this;
  }

  async addNode(...args) {
    const node = new SherdProcess(`node-${this.nodes.length}`, this.folder, this.log);
    this.nodes.push(node);
    node.proxies = [await startProxy(() => this.master.port), await startProxy(() => node.transportPort)];
    const [toMaster, fromNodes] = node.proxies.map(({ port }) => String(port));
    node.args = ['node', '--name', node.name, '--master', `127.0.0.1:${toMaster}`, '--publish-port', fromNodes];
    node.args.push('--memory', '256mb', ...args);
    await node.start();
    return node;
  }

  async stop() {
    await Promise.all([this.master, ...this.nodes].map((process) => process.stop()));
    for (const proxy of this.nodes.flatMap(({ proxies }) => proxies)) proxy.close();
    rmSync(this.folder, { recursive: true, force: true });
  }

  /** No live reindex takes this step until another is held instead. */
  holdStep(step) {
    writeFileSync(join(this.folder, 'held.new'), step);
    renameSync(join(this.folder, 'held.new'), join(this.folder, 'held'));
  }

  /** Waits until every node has joined, every copy is started, and each node knows it. */
  async settled() {
    const quiet = 'wait_for_status=green&wait_for_no_relocating_shards=true&timeout=60s';
    for (const { rest } of this.nodes) await rest.get(`/_cluster/health?wait_for_nodes=${this.nodes.length}&${quiet}`);
  }

  /** Each copy of an index, as `{ shard, primary, node }`. */
  async copies(index) {
    const rows = await this.nodes[0].rest.get(`/_cat/shards/${index}?format=json`);
    const named = (name) => this.nodes.find((node) => node.name === name);
    return rows.map(({ shard, prirep, node }) => ({
      shard: Number(shard),
      primary: prirep === 'p',
      node: named(node),
    }));
  }

  async primaryOf(index, shard) {
    return (await this.copies(index)).find((copy) => copy.primary && copy.shard === shard).node;
  }
}
