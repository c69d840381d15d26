import type { ErrorRecord } from '../../base/errors.ts';
import type { IndexConfig } from '../copy.ts';
import type { FileInfo } from '../manifest.ts';
import type { ReadTasks } from './read-tasks.ts';
import type { WriteTasks } from './write-tasks.ts';

/** Something that a worker keeps from task to task. It is described once, and then named by its id. */
export type Definition =
  | { readonly kind: 'config'; readonly config: IndexConfig }
  | { readonly kind: 'file'; readonly path: string; readonly info: FileInfo }
  | { readonly kind: 'builder' }
  | {
      readonly kind: 'view';
      readonly config: number;
      readonly shard: number;
      readonly segments: readonly { readonly file: number; readonly deletes?: number }[];
    };

export type DefinitionOf<Kind extends Definition['kind']> = Extract<Definition, { kind: Kind }>;

type Tasks = ReadTasks & WriteTasks;
export type TaskName = keyof Tasks;
export type TaskInput<Name extends TaskName> = Parameters<Tasks[Name]>[1];
export type TaskOutput<Name extends TaskName> = ReturnType<Tasks[Name]>;

export interface TaskMessage {
  readonly id: number;
  readonly name: TaskName;
  readonly input: unknown;
  readonly define?: readonly (readonly [id: number, definition: Definition])[];
}

/** A task, or the ids of what to let go. */
export type ToWorker = TaskMessage | readonly number[];

export interface TaskReply {
  readonly output?: unknown;
  readonly error?: ErrorRecord;
}

export type LaneName = 'search' | 'write' | 'merge';

/** A thread, or something that acts like one. It answers its tasks in order. */
export interface WorkerPort {
  post(message: ToWorker): void;
  /** Asks the running task to stop, if it is this one. */
  cancel(taskId: number): void;
  stop(): Promise<void>;
}

export interface WorkerEvents {
  ready(): void;
  reply(reply: TaskReply): void;
  died(error: unknown): void;
}

export type SpawnWorker = (lane: LaneName, events: WorkerEvents) => WorkerPort;
