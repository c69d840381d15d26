import { errorJson } from '../../base/errors.ts';
import { stringifyJson } from '../../base/json.ts';
import type { BulkResult } from '../../coordinator/documents/bulk.ts';
import { ByteWriter } from '../../segment/file/byte-writer.ts';
import { RestReply } from '../route.ts';
import type { AcceptedItem, ParsedItem } from './bulk-body.ts';
import { writeStatus, writtenMembers } from './write-reply.ts';

type Success = Exclude<BulkResult, { error: object }>;

const USUAL_ITEM_BYTES = 176;
const MAX_DIGITS = 16;

/** A bulk's reply, as bytes. It is often longer than the request, and text of that length is slow to join and encode. */
export class BulkReply {
  readonly #pieces: Buffer[] = [];
  #errors = false;
  #form: ItemForm | undefined;

  /** `results` are those of the items that were not refused. */
  add(items: readonly ParsedItem[], results: readonly BulkResult[]): void {
    const out = new ByteWriter();
    out.reserve(USUAL_ITEM_BYTES * items.length);
    let next = 0;
    for (const item of items) {
      if (out.length > 0 || this.#pieces.length > 0) out.byte(0x2c);
      const result = item.error ? { index: item.target, error: item.error } : results[next++];
      this.#errors ||= result.error !== undefined;
      if (!item.error && !result.error && this.#writeByForm(out, item, result)) continue;
      const json = Buffer.from(itemJson(item, result));
      out.append(json, 0, json.length);
    }
    this.#pieces.push(out.bytes.subarray(0, out.length));
  }

  finish(took: number): RestReply {
    const start = Buffer.from(`{"errors":${this.#errors},"took":${took},"items":[`);
    return new RestReply(200, { jsonPieces: [start, ...this.#pieces, Buffer.from(']}')] });
  }

  #writeByForm(out: ByteWriter, item: AcceptedItem, result: Success): boolean {
    if (item.source || result.written.seqNo < 0) return false;
    if (!this.#form?.fits(item, result)) this.#form = new ItemForm(item, result);
    return this.#form.write(out, result.id ?? item.write.id, result.written.seqNo);
  }
}

/** An item's JSON around its id and its sequence number, which are mostly all that sets it apart from the one before. */
class ItemForm {
  readonly #action: string;
  readonly #result: Success;
  readonly #head: Buffer;
  readonly #middle: Buffer;
  readonly #tail: Buffer;

  constructor({ target, write }: AcceptedItem, result: Success) {
    this.#action = write.action;
    this.#result = result;
    const parts = itemJson({ target, write: { ...write, id: '' } }, { ...result, id: undefined }).split(
      /(?<="_id":")|(?<="_seq_no":)\d+/,
    );
    [this.#head, this.#middle, this.#tail] = parts.map((part) => Buffer.from(part));
  }

  fits({ write }: AcceptedItem, { index, written, copies, forcedRefresh }: Success): boolean {
    const model = this.#result;
    return (
      write.action === this.#action &&
      index === model.index &&
      written.result === model.written.result &&
      written.version === model.written.version &&
      written.primaryTerm === model.written.primaryTerm &&
      copies.total === model.copies.total &&
      copies.successful === model.copies.successful &&
      copies.failed === model.copies.failed &&
      forcedRefresh === model.forcedRefresh
    );
  }

  /** Writes nothing, and returns false, if the id is more than plain ASCII. */
  write(out: ByteWriter, id: string, seqNo: number): boolean {
    out.reserve(this.#head.length + id.length + this.#middle.length + MAX_DIGITS + this.#tail.length);
    const { bytes } = out;
    bytes.set(this.#head, out.length);
    let at = out.length + this.#head.length;
    for (let index = 0; index < id.length; index++) {
      const code = id.charCodeAt(index);
      if (code < 0x20 || code > 0x7e || code === 0x22 || code === 0x5c) return false;
      bytes[at++] = code;
    }
    bytes.set(this.#middle, at);
    at = writeDigits(bytes, at + this.#middle.length, seqNo);
    bytes.set(this.#tail, at);
    out.length = at + this.#tail.length;
    return true;
  }
}

/** Returns where they end. */
function writeDigits(bytes: Buffer, start: number, value: number): number {
  let end = start + 1;
  for (let limit = 10; limit <= value; limit *= 10) end++;
  for (let at = end, rest = value; at > start; ) {
    const higher = Math.floor(rest / 10);
    bytes[--at] = 0x30 + (rest - 10 * higher);
    rest = higher;
  }
  return end;
}

function itemJson(item: ParsedItem, result: BulkResult): string {
  const { action } = item.write;
  const id = result.id ?? item.write.id;
  if (result.error) {
    const { index, error } = result;
    return stringifyJson({ [action]: { _index: index, _id: id, status: error.status, error: errorJson(error) } });
  }
  const members = writtenMembers(id ?? '', result, item.error ? undefined : item.source);
  return `{"${action}":{${members},"status":${writeStatus(result.written)}}}`;
}
