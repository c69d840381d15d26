import type { Answer } from '../copy.ts';
import type { GetItem, GetResult } from '../documents.ts';
import type { Storage } from '../storage.ts';
import type { Indexer } from './indexer.ts';
import { conflictError, findReadConflict } from './versioning.ts';
import type { WorkingSet } from './working-set.ts';

/** Reads recent writes from the log, and the rest from the working set, as both stand at one moment. */
export async function getInRealTime(
  items: readonly GetItem[],
  storage: Storage,
  working: WorkingSet,
  indexer: Indexer,
): Promise<Answer<GetResult>> {
  // The log has only the source as it came. For anything that the mapping derives from it, the document is written out.
  const needsSegment = ({ storedFields }: GetItem): boolean =>
    storage.index.mapping._source !== undefined || (storedFields?.length ?? 0) > 0;
  if (items.some((item) => needsSegment(item) && indexer.unwritten(item.id))) await indexer.cut();

  const seqNo = storage.log.lastSeqNo;
  using view = working.acquire();
  const recent = items.map((item): GetResult | undefined => {
    const document = needsSegment(item) ? undefined : indexer.unwritten(item.id);
    if (document === undefined) return undefined;
    if (document === 'deleted') return { found: false };
    const conflict = findReadConflict(item.version, document);
    return conflict ? { error: conflictError(item.id, conflict, storage.name) } : { found: true, ...document };
  });
  const older = items.filter((_, at) => !recent[at]);
  const stored = older.length > 0 && view.manifest.segments.length > 0 ? await storage.store.pool.get(view, older) : [];
  let next = 0;
  return { results: recent.map((result) => result ?? stored[next++] ?? { found: false }), seqNo };
}
