import { slabInt32s } from '../../../segment/arrays.ts';
import { OffsetTable } from '../../../segment/tokens/offset-table.ts';
import type { Hit } from '../../fetch/hit.ts';
import type { Match } from '../matches.ts';
import { type FieldTokens, NO_TOKENS, type TokenSpans } from './token-source.ts';

/** Tokens whose positions came from the index, and whose offsets are in the hit's offset table. */
export function storedTokens({ segment, doc }: Hit, field: string, found: FieldTokens['found']): FieldTokens {
  const record = segment.reader.tokenRecords(field, 'offsets')?.get(doc);
  return record ? new StoredTokens(record, found) : NO_TOKENS;
}

class StoredTokens implements FieldTokens {
  readonly found: FieldTokens['found'];
  readonly #record: Buffer;
  #table: OffsetTable | undefined;

  constructor(record: Buffer, found: FieldTokens['found']) {
    this.#record = record;
    this.found = found;
  }

  locate(match: Match): void {
    const { occurrences, index, position } = match;
    let repeat = 0;
    while (repeat < index && occurrences.positions[index - repeat - 1] === position) repeat++;
    this.#table ??= new OffsetTable(this.#record);
    if (!this.#table.find(position, occurrences.term, repeat)) return;
    match.start = this.#table.start;
    match.end = this.#table.end;
  }

  spans(): TokenSpans {
    const table = new OffsetTable(this.#record);
    const { count } = table;
    const [positions, startOffsets, endOffsets] = [slabInt32s(count), slabInt32s(count), slabInt32s(count)];
    for (let token = 0; table.next(); token++) {
      positions[token] = table.position;
      startOffsets[token] = table.start;
      endOffsets[token] = table.end;
    }
    return { count, positions, startOffsets, endOffsets };
  }
}
