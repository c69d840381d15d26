import type { Analyzer } from '../../analysis/analyzer.ts';
import type { TermVectorContent } from '../../mapping/document-sink.ts';
import type { FieldType } from '../../mapping/field-type.ts';
import { ByteWriter } from '../../segment/file/byte-writer.ts';
import { OffsetTable, writeOffsetTable } from '../../segment/tokens/offset-table.ts';
import { TermVector, writeTermVector } from '../../segment/tokens/term-vector.ts';
import type { Hit } from '../fetch/hit.ts';
import { analyseValues } from '../highlight/sources/analysis-source.ts';
import type { Text } from '../highlight/text.ts';

export interface VectorToken {
  readonly position?: number;
  readonly start_offset?: number;
  readonly end_offset?: number;
  /** In Base64. */
  readonly payload?: string;
}

export interface VectorTerm {
  readonly term: Buffer;
  readonly freq: number;
  /** Absent where nothing about them is both known and wanted. */
  readonly tokens: readonly VectorToken[] | undefined;
}

/** `content` is no more than the field stores. */
export function storedVector(
  { segment: { reader }, doc }: Hit,
  field: string,
  content: TermVectorContent,
): VectorTerm[] {
  const vector = reader.tokenRecords(field, 'vectors')?.get(doc);
  return vector ? readVector(vector, reader.tokenRecords(field, 'offsets')?.get(doc), content) : [];
}

/** What a field would have stored of these values. */
export function analysedVector(
  { positionGap }: FieldType,
  analyzer: Analyzer,
  values: readonly Text[],
  content: TermVectorContent,
): VectorTerm[] {
  const tokens = analyseValues(analyzer, values, positionGap, Number.POSITIVE_INFINITY);
  const out = new ByteWriter();
  writeOffsetTable(out, tokens);
  const split = out.length;
  writeTermVector(out, tokens, { ...content, positions: true });
  return readVector(out.bytes.subarray(split, out.length), out.bytes.subarray(0, split), content);
}

function readVector(record: Buffer, offsetsRecord: Buffer | undefined, content: TermVectorContent): VectorTerm[] {
  const terms = [];
  const occurrences = [];
  const hasTokens = content.positions || content.offsets || content.payloads;
  for (const vector = new TermVector(record); vector.next(); ) {
    const term = vector.term();
    const payloads = content.payloads ? vector.payloads() : [];
    const tokens: { -readonly [Key in keyof VectorToken]: VectorToken[Key] }[] = [];
    const positions = hasTokens ? vector.positions() : [];
    for (let at = 0, repeat = 0; at < positions.length; at++) {
      repeat = at > 0 && positions[at - 1] === positions[at] ? repeat + 1 : 0;
      const position = content.positions ? positions[at] : undefined;
      const payload = payloads[at]?.toString('base64') || undefined;
      tokens.push({ position, start_offset: undefined, end_offset: undefined, payload });
      occurrences.push({ term, position: positions[at], repeat, token: tokens[at] });
    }
    const saysAnything = content.positions || content.offsets || payloads.length > 0;
    terms.push({ term, freq: vector.freq, tokens: saysAnything ? tokens : undefined });
  }
  if (!content.offsets || !offsetsRecord) return terms;
  // By position, the table is decoded once.
  const table = new OffsetTable(offsetsRecord);
  for (const { term, position, repeat, token } of occurrences.sort((a, b) => a.position - b.position)) {
    if (!table.find(position, term, repeat)) continue;
    token.start_offset = table.start;
    token.end_offset = table.end;
  }
  return terms;
}
