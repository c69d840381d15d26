import { extendMapping } from '../mapping/merge-mappings.ts';
import { parseRoot } from '../mapping/parse-definition.ts';
import { parseDocument, type SourceDocument } from '../mapping/parse-document.ts';
import { SegmentBuilder } from '../segment/segment-builder.ts';
import { transientSegment } from '../segment/transient-segment.ts';
import type { ShardSearchRequest } from './request.ts';
import { ShardSearch } from './shard-search.ts';
import type { SearchRuntime, ShardView } from './shard-view.ts';
import { collectBits } from './weights/weight.ts';

/** Whether the request would find each document if the shard held it; or the reason why the shard would not take it. */
export function matchDocuments(
  view: ShardView,
  request: ShardSearchRequest,
  documents: readonly SourceDocument[],
  runtime: SearchRuntime,
): (boolean | { readonly rejection: unknown })[] {
  const builder = new SegmentBuilder();
  let { mapping } = view;
  const slots = documents.map((document) => {
    try {
      for (;;) {
        const newFields = parseDocument(mapping, document, builder);
        if (!newFields) return builder.slotCount - 1;
        mapping = extendMapping(mapping, parseRoot(newFields));
      }
    } catch (rejection) {
      return { rejection };
    }
  });
  if (slots.every((slot) => typeof slot !== 'number')) return slots;

  const parsed = new Set(slots);
  const { reader, docs } = transientSegment(builder, (slot) => parsed.has(slot));
  const segments = [{ reader, live: undefined }];
  const { searcher, plan } = new ShardSearch({ ...view, mapping, segments }, request, runtime);
  const { bits } = collectBits(
    searcher.weigh(plan, false).scorer(searcher.segments[0]),
    reader.docCount,
    searcher.guard,
  );
  const matches = (doc: number): boolean => ((bits[doc >>> 5] ?? 0) & (1 << doc)) !== 0;
  return slots.map((slot) => (typeof slot === 'number' ? matches(docs[slot]) : slot));
}
