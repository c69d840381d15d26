import { EventEmitter, on } from 'node:events';
import { ApiError } from '../kube/api.ts';
import { keyOf } from '../kube/kinds.ts';
import { overlay } from '../resources/overlay.ts';

const MAX_OBJECT_BYTES = 2 ** 20;

/** The Kubernetes API in memory: versions, preconditions, label selectors, watches and the limit on an object's size. */
export class FakeApi {
  /** Each write, as `verb name`. */
  writes = [];
  /** Runs before each request. It may throw, or make the request wait. */
  before = async (_verb, _name) => {};
  /** Runs after each write. If it throws, the write has happened and its answer is lost. */
  after = (_verb, _name) => {};
  #objects = new Map();
  #history = [];
  #events = new EventEmitter();

  async get(kind, name) {
    await this.before('get', name.name);
    return this.#of(kind).get(keyOf(name));
  }

  async list(kind, scope) {
    await this.before('list');
    const items = [...this.#of(kind).values()].filter((object) => isIn(scope, object));
    return { items, metadata: { resourceVersion: String(this.#history.length) } };
  }

  async *watch(kind, scope, after, signal) {
    const [missed, live] = [this.#history.slice(Number(after)), on(this.#events, 'change', { signal })];
    const concerns = (event) => event.kind === kind && isIn(scope, event.object);
    yield* missed.filter(concerns);
    for await (const [event] of live) {
      await this.before('watch', event.object.metadata.name);
      if (concerns(event)) yield event;
    }
  }

  async create(kind, object) {
    await this.before('create', object.metadata.name);
    if (this.#of(kind).has(keyOf(object.metadata))) throw new ApiError(409, 'already exists');
    return this.#write('create', kind, object);
  }

  async apply(kind, object) {
    await this.before('apply', object.metadata.name);
    return this.#write('apply', kind, overlay(this.#of(kind).get(keyOf(object.metadata)) ?? {}, object));
  }

  async patch(kind, name, patch) {
    await this.before('patch', name.name);
    const stored = this.#of(kind).get(keyOf(name));
    if (!stored) throw new ApiError(404, 'not found');
    const { resourceVersion = stored.metadata.resourceVersion } = patch.metadata ?? {};
    if (resourceVersion !== stored.metadata.resourceVersion) throw new ApiError(409, 'the object has been modified');
    return this.#write('patch', kind, overlay(stored, patch));
  }

  async delete(kind, name) {
    await this.before('delete', name.name);
    const stored = this.#of(kind).get(keyOf(name));
    if (stored) this.#write('delete', kind, stored);
  }

  names(kind) {
    return [...this.#of(kind).values()].map(({ metadata }) => metadata.name).sort();
  }

  #of(kind) {
    return this.#objects.getOrInsert(kind, new Map());
  }

  #write(verb, kind, given) {
    if (JSON.stringify(given).length > MAX_OBJECT_BYTES) throw new ApiError(422, 'too long');
    const resourceVersion = String(this.#history.length + 1);
    const object = { ...given, metadata: { uid: `uid-${resourceVersion}`, ...given.metadata, resourceVersion } };
    if (verb === 'delete') this.#of(kind).delete(keyOf(object.metadata));
    else this.#of(kind).set(keyOf(object.metadata), object);
    const event = { kind, type: verb === 'delete' ? 'DELETED' : 'MODIFIED', object };
    this.#history.push(event);
    this.#events.emit('change', event);
    this.writes.push(`${verb} ${object.metadata.name}`);
    this.after(verb, object.metadata.name);
    return object;
  }
}

function isIn({ namespace, labelSelector }, { metadata }) {
  const holds = (term) => {
    const [key, operator, value] = term.split(/([=<])/);
    const label = metadata.labels?.[key];
    return operator === '=' ? label === value : Number(label) < Number(value);
  };
  return [metadata.namespace, ''].includes(namespace) && (labelSelector?.split(',').every(holds) ?? true);
}
