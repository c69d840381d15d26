import { DROPPED } from '../segment-writer.ts';
import type { RecordKind, RecordSink } from '../tokens/token-records.ts';
import type { Checkpoint, MappedSource } from './merge-source.ts';

export function mergeTokenRecords(
  field: string,
  kind: RecordKind,
  sources: readonly MappedSource[],
  add: RecordSink,
  check: Checkpoint,
): void {
  for (const { reader, docMap } of sources) {
    const records = reader.tokenRecords(field, kind);
    for (let doc = 0; records && doc < docMap.length; doc++) {
      const record = docMap[doc] === DROPPED ? undefined : records.get(doc);
      if (record) add(docMap[doc], record, 0, record.length);
      check();
    }
  }
}
