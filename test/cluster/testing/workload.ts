import { EventEmitter, once } from 'node:events';
import { setTimeout as pause } from 'node:timers/promises';
import { expect } from 'vitest';

const WRITERS = 3;
const COUNTERS = 3;
const WRITES_A_DOCUMENT = 8;
const PACE_MILLIS = 10;
const LONGEST_WAIT = 60_000;
const ABSENT = null;

/**
 * Clients that write, update, delete, compare-and-set, read and search through random nodes, and keep a record of what they
 * were told. A request with no clear answer may take effect at any later time, so its document is left alone after it.
 */
export class Workload {
  /** The nodes that requests go to. */
  targets;
  /** Requests that got an error, or no answer. */
  failures = [];
  #violations = [];
  /** By id: the values that the document may end with. */
  #documents = new Map();
  /** The values that a search has returned. */
  #searched = new Set();
  /** By token: whether its compare-and-set was acknowledged, or refused. */
  #tokens = new Map();
  #events = new EventEmitter();
  #serial = 0;
  #running = true;
  #clients;

  /**
   * A client waits `patience` milliseconds for an answer, and `pace` before a request. Documents also get `fields`.
   * Workloads that share an index keep apart by the `prefix` of their ids.
   */
  constructor(cluster, index, random, patience = LONGEST_WAIT, { pace = PACE_MILLIS, fields = {}, prefix = '' } = {}) {
    Object.assign(this, { cluster, index, random, patience, pace, fields, prefix, targets: cluster.nodes });
    const steps = [
      ...Array.from({ length: WRITERS }, () => () => this.#liveOneDocument()),
      ...Array.from({ length: 2 }, () => () => this.#compareAndSet()),
      () => this.#search(),
    ];
    this.#clients = steps.map(async (step) => {
      while (this.#running) await step();
    });
  }

  /** Resolves once this many more writes have been acknowledged. */
  async progress(writes = 40) {
    const signal = AbortSignal.timeout(LONGEST_WAIT);
    for (let count = 0; count < writes; count++) await once(this.#events, 'acknowledged', { signal });
  }

  async stop() {
    this.#running = false;
    await Promise.all(this.#clients);
  }

  /** Checks the record against what every copy holds. */
  async verify() {
    await this.stop();
    expect(this.#violations).toEqual([]);
    await this.cluster.settled();
    const stored = await this.#readEveryCopy();
    const wrong = [...this.#documents].flatMap(([id, allowed]) => {
      const value = stored.get(id)?.value ?? ABSENT;
      // What a search has shown may not be lost, even if its writer never heard.
      const required = this.#searched.has(allowed.at(-1)) ? allowed.slice(-1) : allowed;
      return required.includes(value) ? [] : [{ id, value, required }];
    });
    expect(wrong).toEqual([]);
    const tokens = [...stored.values()].flatMap((source) => source.tokens ?? []);
    const kept = new Set(tokens);
    expect(tokens.length).toBe(kept.size);
    expect([...this.#tokens].filter(([token, acknowledged]) => kept.has(token) !== acknowledged)).toEqual([]);
    expect(Math.min(kept.size, this.#searched.size)).toBeGreaterThan(0);
  }

  get #own() {
    return this.prefix ? { prefix: { id: this.prefix } } : { match_all: {} };
  }

  async #readEveryCopy() {
    const { rest } = this.cluster.nodes[0];
    const reached = (await rest.get(`/${this.index}/_search_shards`)).shards.map(([{ shard }]) => shard);
    const copies = (await this.cluster.copies(this.index)).filter(({ shard }) => reached.includes(shard));
    const read = async ({ shard, node }) => {
      const hits = [];
      for (let page = [undefined]; page.length > 0; hits.push(...page)) {
        const body = {
          size: 5000,
          query: this.#own,
          sort: ['id'],
          search_after: hits.at(-1)?.sort,
          version: true,
          seq_no_primary_term: true,
        };
        const path = `/${this.index}/_search?preference=_shards:${shard}|_only_nodes:${node.name}`;
        page = (await rest.post(`${path}&allow_partial_search_results=false`, body)).hits.hits;
      }
      return hits;
    };
    await rest.post(`/${this.index}/_refresh`);
    const stored = new Map();
    for (const [first, ...others] of Map.groupBy(copies, ({ shard }) => shard).values()) {
      const hits = await read(first);
      for (const other of others) expect(await read(other)).toEqual(hits);
      for (const { _id, _source } of hits) stored.set(_id, _source);
    }
    return stored;
  }

  async #liveOneDocument() {
    const id = `${this.prefix}document-${this.#serial++}`;
    let current = ABSENT;
    for (let writes = 0; writes < WRITES_A_DOCUMENT && this.#running; writes++) {
      const value = current !== ABSENT && this.random.chance(0.3) ? ABSENT : this.#serial++;
      this.#documents.set(id, [current, value]);
      const reply = await this.#write(id, current, value);
      if (!reply) return;
      const result = value === ABSENT ? 'deleted' : current === ABSENT ? 'created' : 'updated';
      if (reply.result !== result) this.#violations.push({ id, expected: result, reply });
      current = value;
      this.#documents.set(id, [current]);
      this.#events.emit('acknowledged');
    }
    const read = await this.#send('GET', `_doc/${id}`, undefined, [200, 404]);
    if (read && (read._source?.value ?? ABSENT) !== current) this.#violations.push({ id, expected: current, read });
  }

  #write(id, current, value) {
    if (value === ABSENT) return this.#send('DELETE', `_doc/${id}`, undefined, [200, 404]);
    if (current === ABSENT || this.random.chance(0.5)) {
      return this.#send('PUT', `_doc/${id}`, { ...this.fields, id, value }, [200, 201]);
    }
    // This gives another value if it is applied twice, or to an older document.
    const script = { source: 'ctx._source.value += params.by', params: { by: value - current } };
    return this.#send('POST', `_update/${id}`, { script }, [200]);
  }

  async #compareAndSet() {
    const id = `${this.prefix}counter-${Math.floor(this.#tokens.size / 500)}-${this.random.pick([...Array(COUNTERS).keys()])}`;
    const read = await this.#send('GET', `_doc/${id}`, undefined, [200, 404]);
    if (!read) return;
    const token = this.#serial++;
    const condition = read.found ? `if_seq_no=${read._seq_no}&if_primary_term=${read._primary_term}` : 'op_type=create';
    const tokens = [...(read._source?.tokens ?? []), token];
    const reply = await this.#send('PUT', `_doc/${id}?${condition}`, { ...this.fields, id, tokens }, [200, 201, 409]);
    if (reply) this.#tokens.set(token, reply.status !== 409);
  }

  async #search() {
    const query = { bool: { filter: [{ exists: { field: 'value' } }, this.#own] } };
    const body = { size: 50, sort: [{ value: 'desc' }], query };
    const reply = await this.#send('POST', '_search?allow_partial_search_results=false', body, [200]);
    for (const { _source } of reply?.hits.hits ?? []) this.#searched.add(_source.value);
  }

  async #send(method, path, body, clearStatuses) {
    await pause(this.pace);
    const node = this.random.pick(this.targets);
    let isAnswered = false;
    try {
      const reply = await fetch(`http://127.0.0.1:${node.port}/${this.index}/${path}`, {
        method,
        body: JSON.stringify(body),
        headers: { 'content-type': 'application/json' },
        signal: AbortSignal.timeout(this.patience),
      });
      const json = await reply.json();
      isAnswered = true;
      if (clearStatuses.includes(reply.status) && (!json.error || reply.status === 409)) return json;
      throw new Error(JSON.stringify(json));
    } catch (error) {
      this.failures.push({ node: node.name, method, path, isAnswered, error: error.message });
      return undefined;
    }
  }
}

export function createWorkloadIndex({ nodes: [{ rest }] }, index, shards) {
  const settings = { number_of_shards: shards, number_of_replicas: 1, refresh_interval: '200ms' };
  const properties = {
    id: { type: 'keyword' },
    tenant: { type: 'keyword' },
    value: { type: 'long' },
    tokens: { type: 'long' },
  };
  return rest.put(`/${index}`, { settings, mappings: { properties } });
}
