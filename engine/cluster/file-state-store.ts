import { join } from 'node:path';
import type { Disk } from '../base/disk.ts';
import { type FileFormat, readRecordFile, writeRecordFile } from '../base/record-file.ts';
import type { ClusterState } from './state.ts';
import { decodeState, encodeState } from './state-codec.ts';
import type { StateStore } from './state-store.ts';

const FORMAT: FileFormat = { magic: 'SHCS', version: 1 };

/** One file, replaced atomically. The process must hold the directory's lock: only then is the comparison sound. */
export class FileStateStore implements StateStore {
  readonly #disk: Disk;
  readonly #path: string;
  #version: number | undefined;
  #turn: Promise<unknown> = Promise.resolve();

  constructor(disk: Disk, directory: string) {
    disk.makeDirectory(directory);
    this.#disk = disk;
    this.#path = join(directory, 'cluster-state');
  }

  load(): Promise<ClusterState | undefined> {
    return this.#inTurn(async () => {
      const stored = this.#disk.exists(this.#path);
      const state = stored ? decodeState(readRecordFile(this.#disk, this.#path, FORMAT)) : undefined;
      this.#version = state?.version;
      return state;
    });
  }

  commit(previous: ClusterState | undefined, next: ClusterState): Promise<boolean> {
    return this.#inTurn(async () => {
      if (previous?.version !== this.#version) return false;
      await writeRecordFile(this.#disk, this.#path, FORMAT, encodeState(next));
      this.#version = next.version;
      return true;
    });
  }

  #inTurn<T>(action: () => Promise<T>): Promise<T> {
    const result = this.#turn.then(action, action);
    this.#turn = result;
    return result;
  }
}
