import type { ColumnCursor } from '../columns/column-cursor.ts';
import { COLUMN_BLOCK } from '../columns/column-layout.ts';
import type { Column } from '../columns/column-reader.ts';
import type { ColumnWriter } from '../columns/column-writer.ts';
import { DROPPED } from '../segment-writer.ts';
import type { DictionaryWriter } from '../terms/dictionary-writer.ts';
import type { Checkpoint, MappedSource } from './merge-source.ts';
import { TermUnion } from './term-union.ts';

export interface ColumnSource extends MappedSource {
  readonly column: Column;
}

export function mergeColumns(
  sources: readonly ColumnSource[],
  writer: ColumnWriter,
  dictionary: DictionaryWriter,
  check: Checkpoint,
): void {
  const ordinalMaps = sources[0].column.kind === 'bytes' ? mergeDictionaries(sources, dictionary, check) : undefined;
  sources.forEach((source, rank) => {
    const ordinals = ordinalMaps?.[rank];
    forEachLiveValue(source, check, (doc, cursor, index) => {
      const value = cursor.values[index];
      writer.add(doc, ordinals ? ordinals[value | 0] : value, cursor.residualAt(index));
    });
  });
}

/** Returns the new ordinal of each source's terms. Terms that only deleted documents had are left out. */
function mergeDictionaries(sources: readonly ColumnSource[], dictionary: DictionaryWriter, check: Checkpoint) {
  const ordinalMaps = sources.map((source) => {
    const ordinals = new Int32Array(source.column.termCount);
    if (!source.hasDeletes) return ordinals;
    ordinals.fill(DROPPED);
    forEachLiveValue(source, check, (_doc, cursor, index) => {
      ordinals[cursor.values[index] | 0] = 0;
    });
    return ordinals;
  });
  const union = new TermUnion(sources.map(({ column }, rank) => ({ cursor: column.terms(), rank })));
  while (union.next()) {
    let isUsed = false;
    for (let index = 0; index < union.holderCount; index++) {
      const { cursor, rank } = union.holders[index];
      isUsed ||= ordinalMaps[rank][cursor.ordinal] !== DROPPED;
      ordinalMaps[rank][cursor.ordinal] = dictionary.termCount;
    }
    const { bytes, length } = union.holders[0].cursor;
    if (isUsed) dictionary.add(bytes, 0, length);
    check();
  }
  return ordinalMaps;
}

function forEachLiveValue(
  { column, docMap }: ColumnSource,
  check: Checkpoint,
  visit: (newDoc: number, cursor: ColumnCursor, index: number) => void,
): void {
  const cursor = column.cursor();
  column.blocks.docCounts.forEach((docCount, block) => {
    if (docCount === 0) return;
    cursor.load(block);
    const { starts } = cursor;
    const first = block * COLUMN_BLOCK;
    for (let slot = 0, span = Math.min(COLUMN_BLOCK, docMap.length - first); slot < span; slot++) {
      const doc = docMap[first + slot];
      if (doc !== DROPPED) for (let index = starts[slot]; index < starts[slot + 1]; index++) visit(doc, cursor, index);
    }
    check();
  });
}
