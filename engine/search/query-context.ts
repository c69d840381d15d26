import { SherdError } from '../base/errors.ts';
import type { Settings } from '../base/setting.ts';
import type { Mapping } from '../mapping/mapping.ts';
import { Guard } from './guard.ts';
import type { Term, TermMatcher } from './plan.ts';
import type { ShardSearchRequest } from './request.ts';
import { placeSegments, type SearchSegment } from './search-segment.ts';
import { LOW_LEVEL_CANCELLATION } from './settings.ts';
import type { SearchRuntime, ShardView } from './shard-view.ts';
import { Statistics } from './statistics.ts';
import { dictionaryOf, TermScan } from './term-scan.ts';

const NO_SETTINGS: Settings = {};

/** What a query is compiled against, and what its plan then reads. */
export class QueryContext {
  readonly shard: ShardView;
  readonly mapping: Mapping;
  readonly settings: Settings;
  readonly clusterSettings: Settings;
  /** In milliseconds since the epoch. */
  readonly now: number;
  readonly runtime: SearchRuntime;
  readonly guard: Guard;
  readonly segments: readonly SearchSegment[];
  readonly statistics: Statistics;

  constructor(
    shard: ShardView,
    request: Pick<ShardSearchRequest, 'now' | 'clusterSettings' | 'statistics'>,
    runtime: SearchRuntime,
  ) {
    this.shard = shard;
    this.mapping = shard.mapping;
    this.settings = shard.settings;
    this.clusterSettings = request.clusterSettings ?? NO_SETTINGS;
    this.now = request.now;
    this.runtime = runtime;
    this.guard = new Guard(runtime, LOW_LEVEL_CANCELLATION.get(this.clusterSettings));
    this.segments = placeSegments(shard.segments);
    this.statistics = new Statistics(this.segments, request.statistics);
  }

  /** Throws if the search is cancelled or out of time. */
  check(): void {
    this.guard.check();
  }

  /** The documents that a script or a score function may be run on; undefined where that is all of them. */
  docsInScope(segment: SearchSegment, path: string | undefined): Int32Array | undefined {
    return segment.docsInScope(path);
  }

  docFreq(field: string, term: Term): number {
    return this.statistics.lookup({ field, term }).docFreq;
  }

  /** Visits the shard's distinct terms that the matcher accepts, ascending, until `visit` returns false. */
  expandTerms(field: string, matcher: TermMatcher, visit: (term: Term, docFreq: number) => boolean): void {
    let scans = this.segments.flatMap(({ reader }) => {
      const cursor = dictionaryOf(reader, field);
      const scan = cursor && new TermScan(cursor, matcher, this.guard);
      return scan?.next() ? [{ scan, term: scan.cursor.term(), hasPostings: reader.terms(field) !== undefined }] : [];
    });
    while (scans.length > 0) {
      const { term } = scans.reduce((least, each) => (Buffer.compare(each.term, least.term) < 0 ? each : least));
      let docFreq = 0;
      scans = scans.filter((each) => {
        if (Buffer.compare(each.term, term) !== 0) return true;
        docFreq += each.hasPostings ? each.scan.cursor.info.docFreq : 1;
        if (!each.scan.next()) return false;
        each.term = each.scan.cursor.term();
        return true;
      });
      if (!visit(term, docFreq)) return;
    }
  }

  error(reason: string, cause?: unknown): SherdError {
    const { index, indexUuid } = this.shard;
    return new SherdError('query_shard_exception', reason, { details: { index_uuid: indexUuid, index }, cause });
  }
}
