import { SherdError } from '../../base/errors.ts';
import type { Manifest, SegmentInfo } from '../manifest.ts';
import { Serial } from '../serial.ts';
import type { Draft } from '../shard-files.ts';
import type { Storage } from '../storage.ts';
import { type View, ViewSlot } from '../view.ts';
import type { NewDeletes } from '../workers/deletes.ts';

export type Change = (view: View) => Promise<Pick<Manifest, 'seqNo' | 'segments'>>;

/** A primary's newest segments: what lookups and merges read, and what a refresh then publishes. */
export class WorkingSet {
  readonly #storage: Storage;
  readonly #slot: ViewSlot;
  readonly #changes = new Serial();
  readonly #onChange: () => void;
  #isClosed = false;

  constructor(storage: Storage, term: number, onChange: () => void) {
    const { manifest } = storage.visible;
    this.#storage = storage;
    this.#slot = new ViewSlot(storage, { ...manifest, term, generation: manifest.generation + 1 });
    this.#onChange = onChange;
  }

  get manifest(): Manifest {
    return this.#slot.manifest;
  }

  acquire(): View {
    this.requireOpen();
    return this.#slot.acquire();
  }

  draft(): Draft {
    this.requireOpen();
    return this.#storage.files.draft(this.manifest.term);
  }

  /** Changes run one at a time, in the order of the calls, each on the result of the one before. */
  change(change: Change): Promise<void> {
    return this.#changes.run(async () => {
      using view = this.acquire();
      const { seqNo, segments } = await change(view);
      this.requireOpen();
      const { term, generation } = view.manifest;
      const alive = segments.filter(({ docCount, deletedCount }) => deletedCount < docCount);
      this.#slot.set({ term, generation: generation + 1, seqNo, segments: alive });
      this.#onChange();
    });
  }

  requireOpen(): void {
    if (this.#isClosed) throw this.#storage.ending ?? notPrimary(this.#storage);
  }

  close(): void {
    this.#isClosed = true;
    this.#slot.release();
  }
}

export function notPrimary({ index, shard }: Storage): SherdError {
  return new SherdError(
    'shard_not_in_primary_mode_exception',
    `shard [${index.name}][${shard}] is no longer the primary`,
  );
}

export function withDeletes(
  segment: SegmentInfo,
  draft: Draft,
  path: string,
  deletes: NewDeletes | undefined,
): SegmentInfo {
  return deletes ? { ...segment, deletedCount: deletes.deletedCount, deletes: draft.written(path, deletes) } : segment;
}
