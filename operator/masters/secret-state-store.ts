import { hash } from 'node:crypto';
import { zstdCompressSync, zstdDecompressSync } from 'node:zlib';
import type { Logger } from '../../engine/base/logger.ts';
import { formatTooNew } from '../../engine/base/record-file.ts';
import type { ClusterState } from '../../engine/cluster/state.ts';
import { decodeState, encodeState } from '../../engine/cluster/state-codec.ts';
import type { StateStore } from '../../engine/cluster/state-store.ts';
import { CONFLICT, type KubeApi, NOT_FOUND, unless } from '../kube/api.ts';
import { type Name, ownerReference, SECRETS, type Secret, secretBytes, secretData } from '../kube/kinds.ts';
import { CLUSTER_LABEL, labelsOf, partOf } from '../resources/names.ts';
import { splitIntoChunks } from './chunks.ts';

/*
 * The head is the Secret `<cluster>-state`, and replacing it is the commit. It holds the first chunk, which every
 * commit changes and which is all of a small state, and names the others: immutable Secrets that it owns.
 *
 * A chunk's name, `<head>-<epoch>-<version>-<digest>`, tells which commit wrote it. No name is ever used again, so a
 * delete that arrives late, even from a deposed master, cannot hit a chunk that is in use.
 */

interface Manifest {
  /** The version of this layout. */
  readonly format: number;
  readonly epoch: number;
  readonly version: number;
  readonly chunks: readonly string[];
}

const FORMAT = 1;
const TYPE = 'sherd.dev/state';
const EPOCH_LABEL = 'sherd.dev/epoch';

export class SecretStateStore implements StateStore {
  readonly #api: KubeApi;
  readonly #logger: Logger;
  readonly #cluster: Name;
  readonly #name: Name;
  /** As last read or written. */
  #head: Secret | undefined;

  constructor(api: KubeApi, cluster: Name, logger: Logger) {
    this.#api = api;
    this.#logger = logger;
    this.#cluster = cluster;
    this.#name = partOf(cluster, 'state');
  }

  async load(): Promise<ClusterState | undefined> {
    for (let head = await this.#readHead(); head; ) {
      const { chunks: names } = manifestOf(head);
      const chunks = await Promise.all(names.map((name) => this.#api.get(SECRETS, { ...this.#name, name })));
      const missing = names.find((_, position) => !chunks[position]);
      if (missing === undefined)
        return decodeState(
          Buffer.concat([head, ...chunks].map((part) => zstdDecompressSync(secretBytes(part, 'chunk')))),
        );
      // A commit may have dropped it since the head was read.
      head = await this.#readHead();
      if (head && manifestOf(head).chunks.includes(missing))
        throw new Error(`Secret [${missing}], a part of the cluster state, is missing`);
    }
    return undefined;
  }

  async commit(previous: ClusterState | undefined, next: ClusterState): Promise<boolean> {
    if (!holds(this.#head, previous) && !holds(await this.#readHead(), previous)) return false;
    const before = this.#head ? manifestOf(this.#head).chunks : [];
    const [first, ...rest] = splitIntoChunks(encodeState(next));
    const chunks = await Promise.all(rest.map((bytes) => this.#store(bytes, before, next)));
    const manifest: Manifest = { format: FORMAT, epoch: next.epoch, version: next.version, chunks };
    const data = secretData({ manifest: JSON.stringify(manifest), chunk: zstdCompressSync(first) });
    // The swap also fails after a change that left the state alone, such as a new owner.
    while (!(await this.#swap(data))) if (!holds(await this.#readHead(), previous)) return false;
    this.#tidy(before, manifest, next.epoch !== previous?.epoch).catch((err) =>
      this.#logger.warn({ err }, 'could not delete chunks of an old state; the next master will'),
    );
    return true;
  }

  async #readHead(): Promise<Secret | undefined> {
    const head = await this.#api.get(SECRETS, this.#name);
    if (head && head.type !== TYPE) throw new Error(`Secret [${this.#name.name}] exists, and is not a cluster state`);
    this.#head = head;
    return head;
  }

  async #store(bytes: Buffer, stored: readonly string[], { epoch, version }: ClusterState): Promise<string> {
    const digest = hash('sha256', bytes).slice(0, 32);
    const known = stored.find((name) => name.endsWith(digest));
    if (known) return known;
    const metadata = {
      namespace: this.#name.namespace,
      name: `${this.#name.name}-${epoch}-${version}-${digest}`,
      labels: { [CLUSTER_LABEL]: this.#cluster.name, [EPOCH_LABEL]: String(epoch) },
      ownerReferences: this.#head && [ownerReference(SECRETS, this.#head)],
    };
    const data = secretData({ chunk: zstdCompressSync(bytes) });
    await unless([CONFLICT], this.#api.create(SECRETS, { metadata, type: TYPE, immutable: true, data }));
    return metadata.name;
  }

  async #swap(data: Secret['data']): Promise<boolean> {
    const resourceVersion = this.#head?.metadata.resourceVersion;
    const metadata = { ...this.#name, labels: labelsOf(this.#cluster) };
    const head = await (this.#head
      ? unless([CONFLICT, NOT_FOUND], this.#api.patch(SECRETS, this.#name, { metadata: { resourceVersion }, data }))
      : unless([CONFLICT], this.#api.create(SECRETS, { metadata, type: TYPE, data })));
    if (head) this.#head = head;
    return head !== undefined;
  }

  /** A master's first commit also clears what earlier masters, who can commit no more, left unnamed. */
  async #tidy(before: readonly string[], { epoch, chunks }: Manifest, tookOffice: boolean): Promise<void> {
    const { namespace } = this.#name;
    const labelSelector = `${CLUSTER_LABEL}=${this.#cluster.name},${EPOCH_LABEL}<${epoch}`;
    const older = tookOffice ? (await this.#api.list(SECRETS, { namespace, labelSelector })).items : [];
    const unnamed = new Set([...before, ...older.map(({ metadata }) => metadata.name)]).difference(new Set(chunks));
    for (const name of unnamed) await this.#api.delete(SECRETS, { namespace, name });
  }
}

function manifestOf(head: Secret): Manifest {
  const manifest: Manifest = JSON.parse(secretBytes(head, 'manifest').toString());
  if (manifest.format > FORMAT) throw formatTooNew(`Secret [${head.metadata.name}]`, manifest.format, FORMAT);
  return manifest;
}

function holds(head: Secret | undefined, state: ClusterState | undefined): boolean {
  const stored = head && manifestOf(head);
  return stored?.epoch === state?.epoch && stored?.version === state?.version;
}
