import type { TermInfo } from '../segment/terms/term-info.ts';
import type { FieldTerm } from './plan.ts';
import { termKey } from './plan-key.ts';
import type { TermStatistics } from './request.ts';
import type { SearchSegment } from './search-segment.ts';

export type FieldStatistics = TermStatistics['fields'][number];

/** A term, looked up in every segment. */
export interface FoundTerm extends FieldTerm {
  /** By segment ordinal. */
  readonly infos: readonly (TermInfo | undefined)[];
  /** In this shard. */
  readonly docFreq: number;
}

/** What BM25 needs to know of a shard, or of all shards where a dfs phase has gathered it. Deleted documents count. */
export class Statistics {
  readonly #segments: readonly SearchSegment[];
  readonly #fields = new Map<string, FieldStatistics>();
  readonly #globalFields: ReadonlyMap<string, FieldStatistics> | undefined;
  readonly #globalDocFreqs: ReadonlyMap<string, number> | undefined;

  constructor(segments: readonly SearchSegment[], global: TermStatistics | undefined) {
    this.#segments = segments;
    this.#globalFields = global && new Map(global.fields.map((each) => [each.field, each]));
    this.#globalDocFreqs = global && new Map(global.terms.map(({ key, docFreq }) => [key, docFreq]));
  }

  field(field: string): FieldStatistics {
    return this.#globalFields?.get(field) ?? this.ownField(field);
  }

  /** In this shard, even after a dfs phase. */
  ownField(field: string): FieldStatistics {
    const known = this.#fields.get(field);
    if (known) return known;
    const statistics = { field, docCount: 0, tokenCount: 0 };
    for (const { reader } of this.#segments) {
      const terms = reader.terms(field);
      statistics.docCount += terms?.docCount ?? 0;
      statistics.tokenCount += terms?.sumTotalTermFreq ?? 0;
    }
    this.#fields.set(field, statistics);
    return statistics;
  }

  lookup({ field, term }: FieldTerm): FoundTerm {
    const infos: (TermInfo | undefined)[] = [];
    let docFreq = 0;
    for (const { reader } of this.#segments) {
      const info = reader.terms(field)?.lookup(term);
      infos.push(info);
      if (info) docFreq += info.docFreq;
    }
    return { field, term, infos, docFreq };
  }

  /** What a term that this shard has is scored with, where on its own the shard would take `docFreq`. */
  scoredDocFreq(term: FieldTerm, docFreq: number): number {
    return this.#globalDocFreqs?.get(termKey(term)) ?? docFreq;
  }
}
