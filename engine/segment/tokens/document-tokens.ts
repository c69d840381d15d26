import { TokenBuffer } from '../../analysis/token-buffer.ts';

/** The tokens of all of a field's values in one document. Positions and offsets run on as they do in the postings. */
export class DocumentTokens extends TokenBuffer {
  addValue(value: TokenBuffer, positionGap: number): void {
    const { count: first, positionCount: firstPosition, textLength: firstOffset } = this;
    const firstByte = this.termStarts[first];
    this.reserve(first + value.count, firstByte + value.termStarts[value.count]);
    value.bytes.copy(this.bytes, firstByte, 0, value.termStarts[value.count]);
    const { termStarts, positions, startOffsets, endOffsets } = this;
    for (let index = 0; index < value.count; index++) {
      termStarts[first + index + 1] = firstByte + value.termStarts[index + 1];
      positions[first + index] = firstPosition + value.positions[index];
      startOffsets[first + index] = firstOffset + value.startOffsets[index];
      endOffsets[first + index] = firstOffset + value.endOffsets[index];
    }
    for (const [index, payload] of value.payloads ?? []) {
      this.payloads ??= new Map();
      this.payloads.set(first + index, payload);
    }
    this.count += value.count;
    this.positionCount += value.positionCount + positionGap;
    this.textLength += value.textLength + 1;
  }
}
