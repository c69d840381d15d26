import type { Timer } from '../../base/clock.ts';
import { addTimed } from '../activity.ts';
import type { ForceMergeOptions } from '../copy.ts';
import type { FileInfo, SegmentInfo } from '../manifest.ts';
import { Serial } from '../serial.ts';
import { codec } from '../settings.ts';
import type { Storage } from '../storage.ts';
import { findForcedMerge, findMerge, findTidyingMerge } from './merge-policy.ts';
import { type WorkingSet, withDeletes } from './working-set.ts';

/** A shard is at rest once its segments have not changed for this long. */
const REST_MILLISECONDS = 10_000;

export interface MergerEvents {
  /** Never rejects. */
  copy(files: readonly FileInfo[]): Promise<void>;
  failed(error: unknown): void;
}

/** Runs a shard's merges, one at a time. Writes and cuts go on meanwhile; only a merge's last step takes a turn with them. */
export class Merger {
  readonly #storage: Storage;
  readonly #working: WorkingSet;
  readonly #events: MergerEvents;
  readonly #merges = new Serial();
  readonly #stopped = new AbortController();
  #isPlanned = false;
  #rest: Timer | undefined;

  constructor(storage: Storage, working: WorkingSet, events: MergerEvents) {
    this.#storage = storage;
    this.#working = working;
    this.#events = events;
  }

  /** Starts a merge if one is due. Its result is a change, after which this is called again. */
  consider(): void {
    this.#rest?.cancel();
    if (this.#isPlanned) return;
    this.#isPlanned = true;
    const merged = this.#merges.run(async () => {
      this.#isPlanned = false;
      const sources = findMerge(this.#working.manifest.segments, this.#storage.index.settings);
      if (sources) await this.#merge(sources);
      else this.#tidyAtRest();
    });
    merged.catch((error) => this.#events.failed(error));
  }

  /** Leaves alone the segments that are cut while it runs, or it might never end. */
  force(options: ForceMergeOptions): Promise<void> {
    return this.#merges.run(async () => {
      const chosen = new Set(this.#working.manifest.segments.map(nameOf));
      const made = new Set<string>();
      for (;;) {
        const candidates = this.#working.manifest.segments.filter((segment) => chosen.has(nameOf(segment)));
        const settled = candidates.map((segment) =>
          made.has(nameOf(segment)) ? { ...segment, deletedCount: 0 } : segment,
        );
        const sources = findForcedMerge(settled, options, this.#storage.index.settings);
        if (!sources) return;
        const name = await this.#merge(sources);
        chosen.add(name);
        made.add(name);
      }
    });
  }

  stop(): void {
    this.#stopped.abort();
    this.#rest?.cancel();
  }

  #tidyAtRest(): void {
    const find = () =>
      this.#stopped.signal.aborted
        ? undefined
        : findTidyingMerge(this.#working.manifest.segments, this.#storage.index.settings);
    const tidy = async (): Promise<void> => {
      const sources = find();
      if (sources) await this.#merge(sources);
    };
    this.#rest?.cancel();
    if (!find()) return;
    this.#rest = this.#storage.store.clock.after(REST_MILLISECONDS, () => {
      this.#merges.run(tidy).catch((error) => this.#events.failed(error));
    });
  }

  /** Returns the new segment's name. */
  async #merge(chosen: readonly SegmentInfo[]): Promise<string> {
    const { store, activity } = this.#storage;
    const names = new Set(chosen.map(nameOf));
    const isSource = (segment: SegmentInfo): boolean => names.has(nameOf(segment));
    const started = store.clock.elapsed();
    using draft = this.#working.draft();
    const sources = this.#working.manifest.segments.filter(isSource);
    using before = this.#storage.createView({ ...this.#working.manifest, segments: sources });
    activity.merge.current++;
    try {
      const path = draft.reserve('seg');
      const input = { view: before.id, path, compression: codec.get(this.#storage.index.settings) };
      const output = await store.pool.merges.run({
        name: 'merge',
        input,
        uses: [before],
        signal: this.#stopped.signal,
      });
      const merged = { file: draft.written(path, output), docCount: output.docCount, deletedCount: 0 };
      await this.#events.copy([merged.file]);

      await this.#working.change(async (view) => {
        const { seqNo, segments } = view.manifest;
        // A source that is gone has lost all of its documents.
        const places = sources.map((source) => segments.findIndex((segment) => nameOf(segment) === nameOf(source)));
        let result: SegmentInfo = merged;
        if (sources.some((source, at) => segments[places[at]] !== source)) {
          const path = draft.reserve('del');
          const input = { before: before.id, after: view.id, places, docCount: merged.docCount, path };
          const deletes = await store.pool.writes
            .leastLoaded()
            .run({ name: 'carryDeletes', input, uses: [before, view] });
          result = withDeletes(merged, draft, path, deletes);
        }
        const first = segments.findIndex(isSource);
        return {
          seqNo,
          segments: segments.flatMap((segment, at) => (at === first ? [result] : isSource(segment) ? [] : [segment])),
        };
      });
      addTimed(activity.merge, store.clock.elapsed() - started);
      activity.merge.docs += merged.docCount;
      activity.merge.bytes += merged.file.size;
      return merged.file.name;
    } finally {
      activity.merge.current--;
    }
  }
}

function nameOf({ file }: SegmentInfo): string {
  return file.name;
}
