import type { TermInfo } from '../segment/terms/term-info.ts';
import { type FieldTerm, type Plan, scoredTermsOf, walkPlan } from './plan.ts';
import { termKey } from './plan-key.ts';
import type { TermStatistics } from './request.ts';
import type { SearchSegment } from './search-segment.ts';

export type FieldStatistics = TermStatistics['fields'][number];

/** A term, looked up in every segment. */
export interface FoundTerm extends FieldTerm {
  /** By segment ordinal. */
  readonly infos: readonly (TermInfo | undefined)[];
  /** In this shard, or after a dfs phase in all. */
  readonly docFreq: number;
}

/** What BM25 needs to know of a shard, or of all shards where a dfs phase has gathered it. Deleted documents count. */
export class Statistics {
  readonly #segments: readonly SearchSegment[];
  readonly #fields: Map<string, FieldStatistics>;
  readonly #globalDocFreqs: ReadonlyMap<string, number> | undefined;

  constructor(segments: readonly SearchSegment[], global: TermStatistics | undefined) {
    this.#segments = segments;
    this.#fields = new Map(global?.fields.map((each) => [each.field, each]));
    this.#globalDocFreqs = global && new Map(global.terms.map(({ key, docFreq }) => [key, docFreq]));
  }

  field(field: string): FieldStatistics {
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

  lookup(fieldTerm: FieldTerm): FoundTerm {
    const { field, term } = fieldTerm;
    const infos: (TermInfo | undefined)[] = [];
    let docFreq = 0;
    for (const { reader } of this.#segments) {
      const info = reader.terms(field)?.lookup(term);
      infos.push(info);
      if (info) docFreq += info.docFreq;
    }
    return { field, term, infos, docFreq: this.#globalDocFreqs?.get(termKey(fieldTerm)) ?? docFreq };
  }

  /** This shard's part of the statistics behind the plans' scores. */
  gather(plans: readonly Plan[]): TermStatistics {
    const terms = new Map<string, FieldTerm>();
    for (const root of plans) {
      walkPlan(root, (plan) => {
        for (const term of scoredTermsOf(plan)) terms.set(termKey(term), term);
        return plan.kind !== 'constant';
      });
    }
    return {
      fields: Array.from(new Set(Array.from(terms.values(), (term) => term.field)), (field) => this.field(field)),
      terms: Array.from(terms, ([key, term]) => ({ key, docFreq: this.lookup(term).docFreq })),
    };
  }
}
