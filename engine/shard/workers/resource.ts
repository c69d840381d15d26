import type { Definition } from './protocol.ts';

export interface ResourceHolder {
  drop(resource: Resource): void;
}

let lastId = 0;

/** The main thread's count of references to something that workers cache. It starts with one, its creator's. */
export class Resource {
  readonly id = ++lastId;
  readonly definition: Definition;
  /** What the definition names. This holds a reference to each. */
  readonly parts: readonly Resource[];
  /** The workers that have been told of it. */
  readonly holders = new Set<ResourceHolder>();
  readonly #onFree: (() => void) | undefined;
  #references = 1;

  constructor(definition: Definition, parts: readonly Resource[] = [], onFree?: () => void) {
    this.definition = definition;
    this.parts = parts;
    this.#onFree = onFree;
    for (const part of parts) part.retain();
  }

  retain(): this {
    if (this.#references === 0) throw new Error(`a released ${this.definition.kind} was used`);
    this.#references++;
    return this;
  }

  release(): void {
    if (this.#references === 0) throw new Error(`a ${this.definition.kind} was released twice`);
    if (--this.#references > 0) return;
    for (const holder of this.holders) holder.drop(this);
    for (const part of this.parts) part.release();
    this.#onFree?.();
  }

  [Symbol.dispose](): void {
    this.release();
  }
}
