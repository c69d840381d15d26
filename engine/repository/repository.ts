import { reasonOf, SherdError } from '../base/errors.ts';
import { Limiter } from '../base/limiter.ts';
import { corruptFile } from '../base/record-file.ts';
import type { RepositoryDefinition } from '../cluster/snapshots/entries.ts';
import { compress, repositoryError } from '../cluster/snapshots/repository-settings.ts';
import { type BlobStore, sourceOf } from './blob-store.ts';
import {
  CATALOGUE,
  CONTENTS,
  decode,
  encode,
  keysOf,
  type RecordFormat,
  type SnapshotSummary,
  type Volume,
} from './records.ts';

export interface Catalogue {
  /** 0 in a repository that has none yet. */
  readonly generation: number;
  readonly snapshots: readonly SnapshotSummary[];
}

const GENERATION = /^catalogue\/(\d+)$/;
/** What a sweep may delete. Whatever else is in the directory or the bucket is somebody else's. */
const OWN_FILE = /^((contents|probes|shards\/[\w-]{22}\/\d+)\/[\w-]{22}(\.[\w.-]+)?|catalogue\/\d+\.[\w-]{22}\.tmp)$/;
const SWEPT_FOLDERS = ['catalogue', 'contents', 'probes', 'shards'];
const REMOVALS_AT_ONCE = 16;
const MAX_TRIES = 5;

/**
 * A repository changes only when the next generation of its catalogue is created, which one writer alone can do. Three
 * rules then keep every listed snapshot whole, through crashes, stalled nodes and a second cluster that writes here:
 *
 * 1. A snapshot reads the catalogue before it writes any file, and is committed only on top of that generation.
 * 2. It reuses only files that a snapshot of that generation names, and gives its own new names.
 * 3. A sweep deletes only files that it had listed before it committed a generation which does not name them.
 *
 * So a snapshot that was under way during a sweep loses its commit, and starts again.
 */
export class Repository {
  readonly definition: RepositoryDefinition;
  readonly store: BlobStore;

  constructor(definition: RepositoryDefinition, store: BlobStore) {
    this.definition = definition;
    this.store = store;
  }

  async catalogue(): Promise<Catalogue> {
    for (let tries = 1; ; tries++) {
      const generation = Math.max(0, ...(await this.#generations()));
      if (generation === 0) return { generation, snapshots: [] };
      const key = `catalogue/${generation}`;
      // It is gone if a writer has just superseded it.
      const bytes = await this.store.read(key);
      if (bytes) return { generation, snapshots: decode(CATALOGUE, bytes, key) };
      if (tries === MAX_TRIES) throw this.contended();
    }
  }

  /** False if another writer has come since `base`. The change may then have been made or not; the catalogue tells. */
  async commit(base: Catalogue, snapshots: readonly SnapshotSummary[]): Promise<boolean> {
    const generation = base.generation + 1;
    if (!(await this.store.create(`catalogue/${generation}`, this.encode(CATALOGUE, snapshots)))) return false;
    const generations = await this.#generations();
    // The name was also free if that generation had come and gone.
    if (generations.some((other) => other > generation)) return false;
    for (const old of generations) if (old < base.generation) await this.store.remove(`catalogue/${old}`);
    return true;
  }

  /** Drops the snapshots, and then every file that no other needs, such as those that a crash left. */
  async delete(uuids: readonly string[]): Promise<Volume> {
    for (let tries = 0; tries < MAX_TRIES; tries++) {
      const unneeded = new Map<string, number>();
      for (const folder of SWEPT_FOLDERS) {
        for (const [key, size] of await this.store.list(folder)) if (OWN_FILE.test(key)) unneeded.set(key, size);
      }
      const catalogue = await this.catalogue();
      const kept = catalogue.snapshots.filter(({ uuid }) => !uuids.includes(uuid));
      if (!(await this.commit(catalogue, kept))) continue;
      for (const { contents } of kept) {
        for (const key of [contents, ...keysOf(await this.read(CONTENTS, contents))]) unneeded.delete(key);
      }
      const removals = new Limiter(REMOVALS_AT_ONCE);
      await Promise.all(unneeded.keys().map((key) => removals.run(() => this.store.remove(key))));
      return { files: unneeded.size, bytes: unneeded.values().reduce((sum, size) => sum + size, 0) };
    }
    throw this.contended();
  }

  async read<Value>(format: RecordFormat<Value>, key: string): Promise<Value> {
    return decode(format, await this.readBytes(key), key);
  }

  async readBytes(...[key, range]: Parameters<BlobStore['read']>): Promise<Buffer> {
    const bytes = await this.store.read(key, range);
    if (!bytes?.length) throw corruptFile(key, `it is missing from repository [${this.definition.name}], or cut short`);
    return bytes;
  }

  write<Value>(format: RecordFormat<Value>, key: string, value: Value): Promise<void> {
    return this.store.write(key, sourceOf(this.encode(format, value)));
  }

  encode<Value>(format: RecordFormat<Value>, value: Value): Buffer {
    return encode(format, value, compress.get(this.definition.settings));
  }

  contended(): SherdError {
    return repositoryError(
      this.definition.name,
      'another cluster keeps writing here; register it as [readonly] in all but one',
    );
  }

  async #generations(): Promise<number[]> {
    return [...(await this.store.list('catalogue')).keys()].flatMap((key) => {
      const match = GENERATION.exec(key);
      return match ? Number(match[1]) : [];
    });
  }
}

/** Gives each failure of the store the repository's name. */
export function naming(name: string, store: BlobStore): BlobStore {
  const named = <T>(call: Promise<T>): Promise<T> =>
    call.catch((error) => Promise.reject(error instanceof SherdError ? error : repositoryError(name, reasonOf(error))));
  return {
    read: (key, range) => named(store.read(key, range)),
    write: (key, source) => named(store.write(key, source)),
    create: (key, bytes) => named(store.create(key, bytes)),
    list: (folder) => named(store.list(folder)),
    remove: (key) => named(store.remove(key)),
  };
}
