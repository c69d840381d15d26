import { illegalArgument } from '../../base/errors.ts';
import type { TermVectorContent } from '../../mapping/document-sink.ts';
import type { FieldType } from '../../mapping/field-type.ts';
import type { Mapping } from '../../mapping/mapping.ts';
import { Hit } from '../fetch/hit.ts';
import { sourceTextsReader, valuesReader } from '../highlight/field-values.ts';
import type { QueryContext } from '../query-context.ts';
import { analysedVector, storedVector, type VectorTerm } from './document-vector.ts';
import type { Bounds, ShardTermVectorRequest, ShardTermVectors, TermFilter, TermVectorOptions } from './request.ts';

interface CountedTerm extends VectorTerm {
  readonly docFreq: number;
  readonly totalFreq: number;
  readonly score?: number;
}

/** A document that no segment holds yet is analysed, and counted into the statistics as if one did. */
export function termVectorsOf(context: QueryContext, request: ShardTermVectorRequest): ShardTermVectors {
  const hit = request.written && findWritten(context, request.written);
  const isPending = request.written !== undefined && !hit;
  const members: string[] = [];
  for (const field of chosenFields(context.mapping, request)) {
    const terms = vectorOf(context.mapping, field, request, hit);
    if (terms.length === 0) continue;
    members.push(`${JSON.stringify(field.name)}:${fieldJson(context, field.name, terms, request.options, isPending)}`);
  }
  return { isIndexed: hit !== undefined, json: `{${members}}` };
}

function findWritten({ segments, mapping }: QueryContext, { id, seqNo }: { id: string; seqNo: number }) {
  for (const segment of segments) {
    const doc = segment.reader.findId(id, segment.live);
    if (doc >= 0 && segment.reader.seqNo(doc) === seqNo) return new Hit(mapping, segment, doc, undefined, 0);
  }
  return undefined;
}

function chosenFields(mapping: Mapping, { options: { fields }, written }: ShardTermVectorRequest): FieldType[] {
  const named = (fields ?? ['*']).flatMap((pattern) => mapping.fieldNames(pattern));
  return [...new Set(named.flatMap((name) => mapping.field(name) ?? []))]
    .filter((field) => field.analyzers && field.indexOptions && !field.metadata && field.nestedPath === undefined)
    .filter((field) => fields !== undefined || written === undefined || field.termVector)
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}

function vectorOf(
  mapping: Mapping,
  field: FieldType,
  { options, source, written }: ShardTermVectorRequest,
  hit: Hit | undefined,
): VectorTerm[] {
  const name = options.analyzers?.find((each) => each.field === field.name)?.analyzer;
  const stores = written && name === undefined ? field.termVector : undefined;
  const content: TermVectorContent = {
    positions: options.positions && (stores?.positions ?? true),
    offsets: options.offsets && (stores?.offsets ?? true),
    payloads: options.payloads && (stores?.payloads ?? true),
  };
  if (hit && stores) return storedVector(hit, field.name, content);
  const analyzer = name === undefined ? field.analyzers?.index : mapping.analyzers.get(name);
  if (!analyzer) throw illegalArgument(`failed to find analyzer [${name}] for the field [${field.name}]`);
  const values = hit ? valuesReader(field, undefined, false)(hit) : source ? sourceTextsReader(field)(source) : [];
  return analysedVector(field, analyzer, values, content);
}

/** Text, since an object would put the terms that look like numbers first. */
function fieldJson(
  { statistics, segments, guard }: QueryContext,
  field: string,
  terms: readonly VectorTerm[],
  { termStatistics, fieldStatistics, filter }: TermVectorOptions,
  isPending: boolean,
): string {
  const own = isPending ? 1 : 0;
  const { docCount, tokenCount } = statistics.field(field);
  const counted = terms.map((each): CountedTerm => {
    guard.spend(16);
    const { infos = [], docFreq = 0 } = termStatistics || filter ? statistics.lookup({ field, term: each.term }) : {};
    const totalFreq = infos.reduce((sum, info) => sum + (info?.totalTermFreq ?? 0), own * each.freq);
    return { ...each, docFreq: docFreq + own, totalFreq };
  });
  const members = (filter ? mostTelling(counted, filter, docCount + own) : counted).map((each) => {
    const { term, docFreq, totalFreq, freq, tokens, score } = each;
    const counts = termStatistics && docFreq > 0 ? { doc_freq: docFreq, ttf: totalFreq } : undefined;
    return `${JSON.stringify(term.toString())}:${JSON.stringify({ ...counts, term_freq: freq, tokens, score })}`;
  });
  const totals = {
    sum_doc_freq: segments.reduce(
      (sum, { reader }) => sum + (reader.terms(field)?.sumDocFreq ?? 0),
      own * terms.length,
    ),
    doc_count: docCount + own,
    sum_ttf: terms.reduce((sum, { freq }) => sum + own * freq, tokenCount),
  };
  return `{${fieldStatistics ? `"field_statistics":${JSON.stringify(totals)},` : ''}"terms":{${members}}}`;
}

/** By tf-idf. They stay in order. */
function mostTelling(terms: readonly CountedTerm[], filter: TermFilter, docCount: number): CountedTerm[] {
  const within = (value: number, { min, max }: Bounds): boolean => value >= min && value <= max;
  const scored = terms
    .filter(({ freq, docFreq }) => within(freq, filter.termFreq) && within(docFreq, filter.docFreq))
    .filter(({ term }) => within(term.toString().length, filter.wordLength))
    .map((each) => ({ ...each, score: each.freq * (1 + Math.log((docCount + 1) / (each.docFreq + 1))) }));
  const best = new Set(scored.toSorted((a, b) => b.score - a.score).slice(0, filter.maxTerms));
  return scored.filter((each) => best.has(each)).map((each) => ({ ...each, score: Number(each.score.toPrecision(8)) }));
}
