import type { TokenBuffer } from '../analysis/token-buffer.ts';
import type { Long } from '../base/json.ts';
import type { SinkField, StoredValue, ValueSink } from './document-sink.ts';

/** Holds a nested document's values until its root is complete, as a sink takes one document at a time. */
export class BufferedValues implements ValueSink {
  readonly #calls: ((sink: ValueSink) => void)[] = [];

  addTerm(field: SinkField, bytes: Uint8Array, start: number, end: number): void {
    const term = Buffer.from(bytes.subarray(start, end));
    this.#calls.push((sink) => sink.addTerm(field, term, 0, term.length));
  }

  addTokens(field: SinkField, tokens: TokenBuffer): void {
    const copy = tokens.copy();
    this.#calls.push((sink) => sink.addTokens(field, copy));
  }

  addLong(field: SinkField, value: Long): void {
    this.#calls.push((sink) => sink.addLong(field, value));
  }

  addDouble(field: SinkField, value: number): void {
    this.#calls.push((sink) => sink.addDouble(field, value));
  }

  addBytes(field: SinkField, bytes: Uint8Array, start: number, end: number): void {
    const value = Buffer.from(bytes.subarray(start, end));
    this.#calls.push((sink) => sink.addBytes(field, value, 0, value.length));
  }

  addStored(field: SinkField, value: StoredValue): void {
    this.#calls.push((sink) => sink.addStored(field, value));
  }

  replay(sink: ValueSink): void {
    for (const call of this.#calls) call(sink);
  }
}
