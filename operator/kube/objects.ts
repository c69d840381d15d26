import { hash } from 'node:crypto';
import { type JsonOutput, stringifyJson } from '../../engine/base/json.ts';
import { Informer, type Surroundings } from './informer.ts';
import type { Kind, KubeObject, Name } from './kinds.ts';

type Listener = (kind: Kind, object: KubeObject) => void;

/** The objects that the operator watches. Reads come from memory, and show its own writes at once. */
export class Objects {
  readonly #surroundings: Surroundings;
  /** The empty one stands for all. */
  readonly #namespaces: readonly string[];
  readonly #informers = new Map<Kind, Map<string, Informer<KubeObject>>>();
  readonly #listeners = new Set<Listener>();
  /** By uid: what was last applied, and the revision that came of it. */
  readonly #applied = new Map<string | undefined, string>();

  constructor(surroundings: Surroundings, namespaces: readonly string[]) {
    this.#surroundings = surroundings;
    this.#namespaces = namespaces.length > 0 ? namespaces : [''];
  }

  /** Resolves once the kind can be read. */
  async watch(kind: Kind, labelSelector: string | undefined, signal: AbortSignal): Promise<void> {
    const changed = (object: KubeObject): void => {
      if (!this.get(kind, object.metadata)) this.#applied.delete(object.metadata.uid);
      for (const listener of this.#listeners) listener(kind, object);
    };
    const informers = new Map(
      this.#namespaces.map((namespace) => [
        namespace,
        new Informer(this.#surroundings, kind, { namespace, labelSelector }, changed),
      ]),
    );
    this.#informers.set(kind, informers);
    await Promise.all(informers.values().map((informer) => informer.start(signal)));
  }

  /** The listener hears of each object that comes, changes or goes. */
  subscribe(listener: Listener): void {
    this.#listeners.add(listener);
  }

  get<T extends KubeObject>(kind: Kind<T>, name: Name): T | undefined {
    return this.#informer(kind, name.namespace)?.get(name);
  }

  /** Also finds an object that lacks the labels that are watched for. */
  async find<T extends KubeObject>(kind: Kind<T>, name: Name): Promise<T | undefined> {
    return this.get(kind, name) ?? this.#surroundings.api.get(kind, name);
  }

  list<T extends KubeObject>(kind: Kind<T>, namespace?: string): T[] {
    if (namespace !== undefined) return this.#informer(kind, namespace)?.list(namespace) ?? [];
    return this.#namespaces.flatMap((watched) => this.#informer(kind, watched)?.list() ?? []);
  }

  /** Applies the manifest, unless it is the one last applied and nobody has changed the object since. */
  async ensure<T extends KubeObject>(kind: Kind<T>, manifest: NoInfer<T>): Promise<T> {
    const digest = hash('sha256', stringifyJson(manifest as unknown as JsonOutput));
    const stamp = ({ metadata }: T): string => `${digest} ${metadata.generation ?? metadata.resourceVersion}`;
    const known = this.get(kind, manifest.metadata);
    if (known && this.#applied.get(known.metadata.uid) === stamp(known)) return known;
    const object = this.#note(kind, await this.#surroundings.api.apply(kind, manifest));
    this.#applied.set(object.metadata.uid, stamp(object));
    return object;
  }

  async create<T extends KubeObject>(kind: Kind<T>, object: NoInfer<T>): Promise<T> {
    return this.#note(kind, await this.#surroundings.api.create(kind, object));
  }

  async patch<T extends KubeObject>(kind: Kind<T>, name: Name, patch: object): Promise<T> {
    return this.#note(kind, await this.#surroundings.api.patch(kind, name, patch));
  }

  async setStatus(kind: Kind, { metadata: { namespace, name, uid } }: KubeObject, status: object): Promise<void> {
    const manifest = { metadata: { namespace, name, uid }, status };
    this.#note(kind, await this.#surroundings.api.apply(kind, manifest, 'status'));
  }

  async delete(kind: Kind, { metadata }: KubeObject): Promise<void> {
    const lingering = await this.#surroundings.api.delete(kind, metadata);
    if (lingering) this.#note(kind, lingering);
  }

  #note<T extends KubeObject>(kind: Kind<T>, object: T): T {
    this.#informer(kind, object.metadata.namespace)?.note(object);
    return object;
  }

  #informer<T extends KubeObject>(kind: Kind<T>, namespace: string): Informer<T> | undefined {
    const informers = this.#informers.get(kind);
    return (informers?.get('') ?? informers?.get(namespace)) as Informer<T> | undefined;
  }
}
