import { isAbsolute, relative, resolve, sep } from 'node:path';
import type { Clock } from '../base/clock.ts';
import { reasonOf } from '../base/errors.ts';
import { Limiter } from '../base/limiter.ts';
import { Throttle } from '../base/throttle.ts';
import type { RepositoryDefinition } from '../cluster/snapshots/entries.ts';
import {
  location,
  repositoryError,
  restoreBytesPerSecond,
  snapshotBytesPerSecond,
} from '../cluster/snapshots/repository-settings.ts';
import type { BlobStore } from './blob-store.ts';
import { FileStore } from './file-store.ts';
import { naming, Repository } from './repository.ts';
import { readS3Access } from './s3-access.ts';

const SHARDS_AT_ONCE = 4;
const RATES = { snapshot: snapshotBytesPerSecond, restore: restoreBytesPerSecond };

/** The repositories that this node's own configuration lets it reach, and the pace at which it uses them. */
export class Repositories {
  /** `path.repo`: the directories in which a repository of type `fs` may be. */
  readonly paths: readonly string[];
  readonly uploads = new Limiter(SHARDS_AT_ONCE);
  readonly downloads = new Limiter(SHARDS_AT_ONCE);
  readonly #throttles = new Map<string, Throttle>();
  readonly #environment: NodeJS.ProcessEnv;
  readonly #clock: Clock;

  constructor(paths: readonly string[], environment: NodeJS.ProcessEnv, clock: Clock) {
    this.paths = paths;
    this.#environment = environment;
    this.#clock = clock;
  }

  /** Touches no file and calls nobody. */
  async open(definition: RepositoryDefinition): Promise<Repository> {
    try {
      return new Repository(definition, naming(definition.name, await this.#storeOf(definition)));
    } catch (error) {
      throw repositoryError(definition.name, reasonOf(error));
    }
  }

  /** Shared by all of this node's transfers to the repository, or from it. */
  throttle({ definition: { name, settings } }: Repository, direction: keyof typeof RATES): Throttle {
    const rate = RATES[direction].get(settings);
    return this.#throttles.getOrInsertComputed(
      `${direction}/${rate}/${name}`,
      () => new Throttle(this.#clock, () => rate),
    );
  }

  async #storeOf({ type, settings }: RepositoryDefinition): Promise<BlobStore> {
    if (type === 'fs') return new FileStore(this.#directoryOf(location.get(settings)));
    const access = readS3Access(this.#environment);
    const { S3Store } = await import('./s3-store.ts');
    return new S3Store(access, settings, this.#clock);
  }

  #directoryOf(given: string): string {
    for (const root of this.paths) {
      const directory = resolve(root, given);
      const path = relative(root, directory);
      if (path.split(sep)[0] !== '..' && !isAbsolute(path)) return directory;
    }
    const advice = this.paths.length === 0 ? ' because this setting is empty; start each node with --path-repo' : '';
    throw new Error(`location [${given}] doesn't match any of the locations specified by path.repo${advice}`);
  }
}
