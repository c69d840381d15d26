import type { Clock } from '../base/clock.ts';
import type { RecoverySource } from '../cluster/routing.ts';
import type { FileInfo } from '../shard/manifest.ts';

export type RecoveryStage = 'init' | 'index' | 'translog' | 'finalize' | 'done';

export interface FileProgress {
  readonly name: string;
  readonly size: number;
  /** The copy had it whole already. */
  readonly reused: boolean;
  readonly recoveredBytes: number;
}

/** How a copy came, or is coming, to hold its data. Times are in milliseconds. */
export interface RecoveryReport {
  readonly source: RecoverySource;
  /** The id of the primary's node, for a recovery from a peer. */
  readonly sourceNode?: string;
  readonly stage: RecoveryStage;
  readonly startedAt: number;
  readonly stoppedAt?: number;
  readonly totalTime: number;
  readonly files: readonly FileProgress[];
  readonly filesTime: number;
  readonly throttleTime: number;
  readonly operations: { readonly total: number; readonly totalOnStart: number; readonly recovered: number };
  readonly operationsTime: number;
}

/** Keeps a copy's `RecoveryReport`. Once done, it takes no more notice of what the copy receives. */
export class RecoveryProgress {
  readonly #clock: Clock;
  readonly #origin: Pick<RecoveryReport, 'source' | 'sourceNode' | 'startedAt'>;
  readonly #files = new Map<string, FileProgress>();
  readonly #timeIn: Record<RecoveryStage, number> = { init: 0, index: 0, translog: 0, finalize: 0, done: 0 };
  #stage: RecoveryStage = 'init';
  #stageSince: number;
  #throttleTime = 0;
  #expectedOperations = 0;
  #operations = 0;

  constructor(clock: Clock, source: RecoverySource, sourceNode: string | undefined) {
    this.#clock = clock;
    this.#origin = { source, sourceNode, startedAt: clock.now() };
    this.#stageSince = clock.elapsed();
  }

  get done(): boolean {
    return this.#stage === 'done';
  }

  enter(stage: RecoveryStage): void {
    if (this.done) return;
    const now = this.#clock.elapsed();
    this.#timeIn[this.#stage] += now - this.#stageSince;
    this.#stage = stage;
    this.#stageSince = now;
  }

  needs(files: readonly FileInfo[], missing: readonly { readonly file: FileInfo }[]): void {
    if (this.done) return;
    const absent = new Set(missing.map(({ file }) => file.name));
    for (const { name, size } of files) {
      if (!this.#files.has(name)) this.#files.set(name, { name, size, reused: !absent.has(name), recoveredBytes: 0 });
    }
  }

  received(name: string, recoveredBytes: number, throttleTime: number): void {
    const file = this.#files.get(name);
    if (this.done || !file) return;
    this.#files.set(name, { ...file, recoveredBytes });
    this.#throttleTime += throttleTime;
  }

  expects(operations: number): void {
    if (this.done) return;
    this.enter('translog');
    this.#expectedOperations = operations;
  }

  recovered(operations: number): void {
    if (!this.done) this.#operations += operations;
  }

  report(): RecoveryReport {
    this.enter(this.#stage);
    const { init, index, translog, finalize } = this.#timeIn;
    const totalTime = Math.round(init + index + translog + finalize);
    const [totalOnStart, recovered] = [this.#expectedOperations, this.#operations];
    return {
      ...this.#origin,
      stage: this.#stage,
      stoppedAt: this.done ? this.#origin.startedAt + totalTime : undefined,
      totalTime,
      files: [...this.#files.values()],
      filesTime: Math.round(index),
      throttleTime: Math.round(this.#throttleTime),
      operations: { total: Math.max(totalOnStart, recovered), totalOnStart, recovered },
      operationsTime: Math.round(translog),
    };
  }
}
