import type { Disk } from '../../base/disk.ts';
import { toErrorRecord } from '../../base/errors.ts';
import { buildMapping } from '../../mapping/build-mapping.ts';
import type { Mapping } from '../../mapping/mapping.ts';
import type { SearchRuntime, ShardView } from '../../search/shard-view.ts';
import type { BlockCache } from '../../segment/block-cache.ts';
import { readDeletes } from '../../segment/live-docs.ts';
import { SegmentReader } from '../../segment/segment-reader.ts';
import type { Definition, DefinitionOf, TaskReply, ToWorker } from './protocol.ts';

export interface Surroundings {
  readonly nodeId: string;
  readonly disk: Disk;
  readonly cache: BlockCache;
  isCancelled(taskId: number): boolean;
  elapsed(): number;
}

export type TaskTable = { readonly [name: string]: (state: WorkerState, input: never) => unknown };

/** One worker: runs tasks, and keeps what it has built from definitions until it is told to drop it. */
export class WorkerState implements SearchRuntime {
  readonly disk: Disk;
  readonly elapsed: () => number;
  readonly #surroundings: Surroundings;
  readonly #tasks: TaskTable;
  readonly #entries = new Map<number, { readonly definition: Definition; built?: unknown }>();
  #taskId = 0;

  constructor(surroundings: Surroundings, tasks: TaskTable) {
    this.disk = surroundings.disk;
    this.elapsed = surroundings.elapsed;
    this.#surroundings = surroundings;
    this.#tasks = tasks;
  }

  handle(message: ToWorker): TaskReply | undefined {
    if (!('name' in message)) {
      for (const id of message) this.#drop(id);
      return undefined;
    }
    for (const [id, definition] of message.define ?? []) this.#entries.set(id, { definition });
    this.#taskId = message.id;
    try {
      return { output: this.#tasks[message.name](this, message.input as never) };
    } catch (error) {
      return { error: toErrorRecord(error) };
    }
  }

  isCancelled(): boolean {
    return this.#surroundings.isCancelled(this.#taskId);
  }

  view(id: number): ShardView {
    return this.built(id, ({ config: configId, shard, segments }: DefinitionOf<'view'>): ShardView => {
      const { name, uuid, shardCount, settings } = this.definition<'config'>(configId).config;
      return {
        ...{ index: name, indexUuid: uuid, shard, shardCount, nodeId: this.#surroundings.nodeId, settings },
        mapping: this.#mapping(configId),
        segments: segments.map(({ file, deletes }) => {
          const reader = this.#reader(file);
          return { reader, live: deletes === undefined ? undefined : this.#liveBits(deletes, reader.docCount) };
        }),
      };
    });
  }

  definition<Kind extends Definition['kind']>(id: number): DefinitionOf<Kind> {
    return this.#entry(id).definition as DefinitionOf<Kind>;
  }

  /** What `build` made of the definition the first time. Every caller for one id must build the same thing. */
  built<Kind extends Definition['kind'], T>(id: number, build: (definition: DefinitionOf<Kind>) => T): T {
    const entry = this.#entry(id);
    entry.built ??= build(entry.definition as DefinitionOf<Kind>);
    return entry.built as T;
  }

  close(): void {
    for (const id of this.#entries.keys()) this.#drop(id);
  }

  #mapping(id: number): Mapping {
    return this.built(id, ({ config }: DefinitionOf<'config'>) => buildMapping(config.mapping, config.settings));
  }

  #reader(id: number): SegmentReader {
    return this.built(id, ({ path }: DefinitionOf<'file'>) =>
      SegmentReader.open(this.disk, path, this.#surroundings.cache),
    );
  }

  #liveBits(id: number, docCount: number): Int32Array {
    return this.built(id, ({ path }: DefinitionOf<'file'>) => readDeletes(this.disk, path, docCount));
  }

  #entry(id: number): { readonly definition: Definition; built?: unknown } {
    const entry = this.#entries.get(id);
    if (!entry) throw new Error(`a task named resource [${id}], which this worker was never told of`);
    return entry;
  }

  #drop(id: number): void {
    const built = this.#entries.get(id)?.built;
    if (built instanceof SegmentReader) built.close();
    this.#entries.delete(id);
  }
}
