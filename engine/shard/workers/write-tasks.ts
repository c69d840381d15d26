import { SherdError } from '../../base/errors.ts';
import { corruptFile } from '../../base/record-file.ts';
import { verifyFile } from '../../segment/file/verify-file.ts';
import { mergeSegments } from '../../segment/merge/merge-segments.ts';
import type { Sequencing } from '../../segment/segment-builder.ts';
import type { Codec } from '../settings.ts';
import { carryDeletes, deleteDocuments } from './deletes.ts';
import { builderOf, invertChunk } from './inverter.ts';
import { invertWithUpdates } from './updates.ts';
import type { WorkerState } from './worker-state.ts';

interface NewSegment {
  readonly size: number;
  readonly checksum: number;
  readonly docCount: number;
}

interface Output {
  readonly path: string;
  readonly compression: Codec;
}

interface FinishInput extends Output, Omit<Sequencing, 'compression'> {
  readonly builder: number;
}

function finish(state: WorkerState, { builder, path, ...options }: FinishInput): NewSegment {
  const { size, checksum, docCount } = builderOf(state, builder).finish(state.disk, path, options);
  return { size, checksum, docCount };
}

function merge(state: WorkerState, { view, path, compression }: Output & { readonly view: number }): NewSegment {
  const isCancelled = (): boolean => state.isCancelled();
  const merged = mergeSegments(state.disk, path, state.view(view).segments, { compression, isCancelled });
  if (!merged) throw new SherdError('task_cancelled_exception', 'the merge was cancelled');
  return { size: merged.size, checksum: merged.checksum, docCount: merged.docCount };
}

function verify(state: WorkerState, { file }: { readonly file: number }): void {
  const { path, info } = state.definition<'file'>(file);
  if (verifyFile(state.disk, path) !== info.checksum) throw corruptFile(path, "its checksum is not its manifest's");
}

/** What the write and merge lanes run. */
export const writeTasks = {
  invert: invertChunk,
  update: invertWithUpdates,
  finish,
  deleteDocuments,
  merge,
  carryDeletes,
  verify,
};
export type WriteTasks = typeof writeTasks;
