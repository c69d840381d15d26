import { type Clock, sleep } from '../../engine/base/clock.ts';
import type { Logger } from '../../engine/base/logger.ts';
import { hasStatus, type KubeApi, type Scope } from './api.ts';
import type { Kind, KubeObject, Name } from './kinds.ts';

export interface Surroundings {
  readonly api: KubeApi;
  readonly clock: Clock;
  readonly logger: Logger;
}

const RETRY_MILLIS = 1000;
const VERSION_EXPIRED = 410;

/** A copy of the objects of one kind, kept current by a watch that starts over after any error. */
export class Informer<T extends KubeObject> {
  readonly #surroundings: Surroundings;
  readonly #kind: Kind<T>;
  readonly #scope: Scope;
  readonly #changed: (object: T) => void;
  readonly #synced = Promise.withResolvers<void>();
  /** By namespace, then by name. */
  #objects = new Map<string, Map<string, T>>();
  /** How far the watch has come. */
  #version = '0';

  constructor(surroundings: Surroundings, kind: Kind<T>, scope: Scope, changed: (object: T) => void) {
    this.#surroundings = surroundings;
    this.#kind = kind;
    this.#scope = scope;
    this.#changed = changed;
  }

  /** Resolves once the objects have been listed. */
  start(signal: AbortSignal): Promise<void> {
    void this.#run(signal);
    return this.#synced.promise;
  }

  get({ namespace, name }: Name): T | undefined {
    return this.#objects.get(namespace)?.get(name);
  }

  list(namespace?: string): T[] {
    const groups = namespace === undefined ? [...this.#objects.values()] : [this.#objects.get(namespace)];
    return groups.flatMap((group) => [...(group?.values() ?? [])]);
  }

  /** Takes in the answer to a write ahead of the watch, so that the writer never acts on what it has just replaced. */
  note(object: T): void {
    if (isAfter(versionOf(object), this.#version)) this.#put(object);
  }

  async #run(signal: AbortSignal): Promise<void> {
    const { api, clock, logger } = this.#surroundings;
    while (!signal.aborted) {
      try {
        await this.#relist();
        this.#synced.resolve();
        while (!signal.aborted) {
          for await (const { type, object } of api.watch(this.#kind, this.#scope, this.#version, signal)) {
            this.#version = versionOf(object);
            if (type === 'BOOKMARK') continue;
            if (type === 'DELETED') this.#remove(object);
            else this.#put(object);
            this.#changed(object);
          }
        }
      } catch (err) {
        if (!signal.aborted && !hasStatus(err, VERSION_EXPIRED))
          logger.warn({ err, kind: this.#kind.kind, ...this.#scope }, 'a watch failed; starting it again');
        await sleep(clock, RETRY_MILLIS, signal);
      }
    }
  }

  async #relist(): Promise<void> {
    const { items, metadata } = await this.#surroundings.api.list(this.#kind, this.#scope);
    const before = this.list();
    this.#objects = new Map();
    this.#version = metadata.resourceVersion;
    for (const object of items) this.#put(object);
    for (const object of before) this.note(object);
    for (const object of [...before, ...items]) this.#changed(object);
  }

  #put(object: T): void {
    if (this.#knowsBetter(object)) return;
    const { namespace, name } = object.metadata;
    this.#objects.getOrInsertComputed(namespace, () => new Map()).set(name, object);
  }

  #remove(object: T): void {
    if (this.#knowsBetter(object)) return;
    const { namespace, name } = object.metadata;
    const group = this.#objects.get(namespace);
    if (group?.delete(name) && group.size === 0) this.#objects.delete(namespace);
  }

  #knowsBetter(object: T): boolean {
    const known = this.get(object.metadata);
    return known !== undefined && isAfter(versionOf(known), versionOf(object));
  }
}

function versionOf({ metadata }: KubeObject): string {
  return metadata.resourceVersion ?? '0';
}

/** Within one kind, resource versions are rising decimal numbers. */
function isAfter(version: string, other: string): boolean {
  return BigInt(version) > BigInt(other);
}
