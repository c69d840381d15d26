import type { ErrorRecord } from '../base/errors.ts';
import type { Settings } from '../base/setting.ts';
import type { Activity } from './copy.ts';
import type { Manifest } from './manifest.ts';
import type { Snapshot } from './workers/pool.ts';
import type { DefinitionOf } from './workers/protocol.ts';
import { Resource } from './workers/resource.ts';

export interface ViewOwner {
  readonly shard: number;
  readonly activity: Activity;
  /** Hears of every error that reading gave, and fails the copy if it is corruption. */
  noticeError(error: ErrorRecord): void;
}

/** A manifest under one mapping, holding its files on disk. */
export class View extends Resource implements Snapshot {
  readonly manifest: Manifest;
  readonly owner: ViewOwner;
  readonly config: Resource;

  constructor(manifest: Manifest, owner: ViewOwner, config: Resource, fileNamed: (name: string) => Resource) {
    const parts = [config];
    const idOf = (name: string): number => parts[parts.push(fileNamed(name)) - 1].id;
    const segments = manifest.segments.map(({ file, deletes }) => ({
      file: idOf(file.name),
      deletes: deletes && idOf(deletes.name),
    }));
    super({ kind: 'view', config: config.id, shard: owner.shard, segments }, parts);
    this.manifest = manifest;
    this.owner = owner;
    this.config = config;
  }

  /** The index's. */
  get settings(): Settings {
    return (this.config.definition as DefinitionOf<'config'>).config.settings;
  }
}

export interface ViewSource {
  readonly config: Resource;
  createView(manifest: Manifest): View;
}

/** Holds one manifest at a time, and gives views of it under the latest mapping. */
export class ViewSlot {
  readonly #source: ViewSource;
  #view: View;

  constructor(source: ViewSource, manifest: Manifest) {
    this.#source = source;
    this.#view = source.createView(manifest);
  }

  get manifest(): Manifest {
    return this.#view.manifest;
  }

  /** The caller releases it. */
  acquire(): View {
    if (this.#view.config !== this.#source.config) this.set(this.manifest);
    return this.#view.retain();
  }

  set(manifest: Manifest): void {
    const previous = this.#view;
    this.#view = this.#source.createView(manifest);
    previous.release();
  }

  release(): void {
    this.#view.release();
  }
}
