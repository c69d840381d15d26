import { fromErrorRecord, reasonOf, SherdError } from '../../base/errors.ts';
import type { Definition, TaskInput, TaskName, TaskOutput, TaskReply, WorkerEvents, WorkerPort } from './protocol.ts';
import type { Resource, ResourceHolder } from './resource.ts';

export class WorkerLostError extends SherdError {
  constructor(cause: unknown) {
    super('exception', `a worker thread died: ${reasonOf(cause)}`);
  }
}

export interface Task<Name extends TaskName = TaskName> {
  readonly name: Name;
  readonly input: TaskInput<Name>;
  /** What the input names. The caller keeps them alive until the task ends. */
  readonly uses: readonly Resource[];
  /** Roughly how much work it is, in bytes of documents. */
  readonly weight?: number;
  readonly signal?: AbortSignal;
}

interface Running {
  readonly weight: number;
  settle(reply: TaskReply | WorkerLostError): void;
}

export interface HandleEvents {
  /** It has started, or finished a task. */
  progressed(milliseconds?: number): void;
  died(error: unknown): void;
  elapsed(): number;
}

/** The main thread's side of one worker: what it has been told, and what it has yet to answer. */
export class WorkerHandle implements ResourceHolder {
  isReady = false;
  /** The weight of its unanswered tasks. */
  load = 0;
  /** Builders live only here, so a worker that has any is not stopped for being idle. */
  builders = 0;
  idleSince: number;
  readonly #port: WorkerPort;
  readonly #events: HandleEvents;
  readonly #known = new Set<Resource>();
  readonly #running: Running[] = [];
  #dropped: number[] = [];
  #lastTaskId = 0;
  #startedAt = 0;
  #loss: WorkerLostError | undefined;

  constructor(spawn: (events: WorkerEvents) => WorkerPort, events: HandleEvents) {
    this.#events = events;
    this.idleSince = events.elapsed();
    this.#port = spawn({
      ready: () => {
        this.isReady = true;
        this.#startedAt = events.elapsed();
        events.progressed();
      },
      reply: (reply) => this.#receive(reply),
      died: (error) => {
        if (this.#loss) return;
        this.#abandon(error);
        events.died(error);
      },
    });
  }

  get tasks(): number {
    return this.#running.length;
  }

  get isLost(): boolean {
    return this.#loss !== undefined;
  }

  run<Name extends TaskName>(task: Task<Name>): Promise<TaskOutput<Name>> {
    const { name, input, signal, weight = 1 } = task;
    return new Promise((resolve, reject) => {
      if (this.#loss) throw this.#loss;
      const id = ++this.#lastTaskId;
      const untold = new Set<Resource>();
      this.#findUntold(task.uses, untold);
      const define =
        untold.size > 0 ? [...untold].map((one): [number, Definition] => [one.id, one.definition]) : undefined;
      this.#port.post({ id, name, input, define });
      for (const resource of untold) {
        this.#known.add(resource);
        resource.holders.add(this);
        if (resource.definition.kind === 'builder') this.builders++;
      }
      const cancel = (): void => this.#port.cancel(id);
      signal?.addEventListener('abort', cancel);
      if (this.#running.length === 0) this.#startedAt = this.#events.elapsed();
      this.load += weight;
      this.#running.push({
        weight,
        settle(reply) {
          signal?.removeEventListener('abort', cancel);
          if (reply instanceof WorkerLostError) reject(reply);
          else if (reply.error) reject(fromErrorRecord(reply.error));
          else resolve(reply.output as TaskOutput<Name>);
        },
      });
    });
  }

  drop(resource: Resource): void {
    this.#known.delete(resource);
    if (resource.definition.kind === 'builder') this.builders--;
    // A view's files go with it, so they share one message.
    if (this.#dropped.push(resource.id) > 1) return;
    queueMicrotask(() => {
      if (!this.#loss) this.#port.post(this.#dropped);
      this.#dropped = [];
    });
  }

  stop(): Promise<void> {
    this.#abandon('it was stopped');
    return this.#port.stop();
  }

  #findUntold(resources: readonly Resource[], untold: Set<Resource>): void {
    for (const resource of resources) {
      if (this.#known.has(resource)) continue;
      untold.add(resource);
      this.#findUntold(resource.parts, untold);
    }
  }

  #receive(reply: TaskReply): void {
    const running = this.#running.shift();
    if (!running) return;
    const now = this.#events.elapsed();
    const milliseconds = now - this.#startedAt;
    this.#startedAt = now;
    this.idleSince = now;
    this.load -= running.weight;
    running.settle(reply);
    this.#events.progressed(milliseconds);
  }

  #abandon(cause: unknown): void {
    this.#loss ??= new WorkerLostError(cause);
    for (const resource of this.#known) resource.holders.delete(this);
    this.#known.clear();
    for (const running of this.#running.splice(0)) running.settle(this.#loss);
  }
}
