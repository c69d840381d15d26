import { fromErrorRecord, toErrorRecord } from '../../base/errors.ts';
import { stringifyJson } from '../../base/json.ts';
import { parseDocument } from '../../mapping/parse-document.ts';
import type { ShardView } from '../../search/shard-view.ts';
import { SegmentBuilder } from '../../segment/segment-builder.ts';
import { type Chunk, HAS_SOURCE, type Inversion, IS_NEW, type Unmapped } from './chunk.ts';
import { type Location, locate, narrowedTo, revisionAt } from './lookup.ts';
import type { WorkerState } from './worker-state.ts';

export interface InvertInput {
  readonly view: number;
  readonly builder: number;
  readonly unmapped: Unmapped;
}

export function builderOf(state: WorkerState, id: number): SegmentBuilder {
  return state.built(id, () => new SegmentBuilder());
}

/** Parses one task's documents into a builder, and notes how each fared. */
export class Inverter {
  readonly view: ShardView;
  readonly #builder: SegmentBuilder;
  readonly #unmapped: Unmapped;
  readonly #reported = new Set<string>();
  readonly #inversion: Inversion = {
    slots: [],
    found: new Map(),
    errors: new Map(),
    mappingUpdates: [],
    builderBytes: 0,
  };

  constructor(state: WorkerState, { view, builder, unmapped }: InvertInput) {
    this.view = state.view(view);
    this.#builder = builderOf(state, builder);
    this.#unmapped = unmapped;
  }

  /** Looks for the id of the item that `add` takes next. */
  lookUp(id: string, among: Pick<ShardView, 'segments'> = this.view): Location | undefined {
    const location = locate(among, id);
    if (location) this.#inversion.found.set(this.#inversion.slots.length, revisionAt(location));
    return location;
  }

  /** Takes the next item, and tells whether it can be written. */
  add(id: string, routing: string | undefined, source: Uint8Array | undefined): boolean {
    const { slots, errors } = this.#inversion;
    const builder = this.#builder;
    const slot = builder.slotCount;
    try {
      if (source) this.#parse(id, routing, source);
      slots.push(source ? slot : -1);
      return true;
    } catch (error) {
      errors.set(slots.length, toErrorRecord(error));
      if (this.#unmapped === 'keep')
        builder.startDocument(id, routing, this.view.mapping.source.enabled ? source : undefined);
      slots.push(this.#unmapped === 'keep' ? builder.slotCount - 1 : -1);
      return false;
    }
  }

  finish(): Inversion {
    this.#inversion.builderBytes = this.#builder.memoryBytes;
    return this.#inversion;
  }

  #parse(id: string, routing: string | undefined, source: Uint8Array): void {
    const update = parseDocument(this.view.mapping, { id, routing, source }, this.#builder);
    // A replayed document may have fields that were not dynamic when it came. Those that were indexed then are now.
    if (!update || this.#unmapped === 'keep') return;
    if (this.#unmapped !== 'report') throw fromErrorRecord(this.#unmapped);
    const key = stringifyJson(update);
    if (!this.#reported.has(key)) this.#inversion.mappingUpdates.push(update);
    this.#reported.add(key);
  }
}

export function invertChunk(state: WorkerState, input: InvertInput & { readonly chunk: Chunk }): Inversion {
  const { ids: joined, idEnds, routings, flags, sources, sourceEnds } = input.chunk;
  const ids = Array.from(idEnds, (end, at) => joined.slice(at > 0 ? idEnds[at - 1] : 0, end));
  const inverter = new Inverter(state, input);
  const suspects = narrowedTo(inverter.view, ids);
  const bytes = Buffer.from(sources);
  for (let at = 0, start = 0; at < ids.length; start = sourceEnds[at++]) {
    if (!(flags[at] & IS_NEW)) inverter.lookUp(ids[at], suspects);
    inverter.add(ids[at], routings?.[at], flags[at] & HAS_SOURCE ? bytes.subarray(start, sourceEnds[at]) : undefined);
  }
  return inverter.finish();
}
