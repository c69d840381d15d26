import { decodeLength } from '../../segment/norms/length-norm.ts';
import { Bm25, normInverses } from '../../segment/postings/bm25.ts';
import { type Explanation, explained } from '../explanation.ts';
import { describeFloat } from '../query/describe-plan.ts';
import type { FieldStatistics } from '../statistics.ts';

const { fround } = Math;
const K1 = fround(1.2);
const B = 0.75;
/** Lengths up to this one are stored exactly. */
const LAST_EXACT_NORM = 39;
const REMEMBERED_AVERAGES = 256;

const inversesByAverage = new Map<number, Float32Array>();

/** BM25 as Elasticsearch has it: Lucene's, in 32-bit floats, times k1 + 1. */
export class Similarity {
  readonly bm25: Bm25;
  /** What the score approaches as the frequency grows. */
  readonly weight: number;
  readonly #boost: number;
  readonly #docFreqs: readonly number[];
  readonly #docCount: number;
  readonly #averageLength: number;

  /** A phrase has the document frequency of each of its terms. */
  constructor({ docCount, tokenCount }: FieldStatistics, docFreqs: readonly number[], boost: number) {
    this.#boost = fround(boost * fround(1 + K1));
    this.#docFreqs = docFreqs;
    this.#docCount = docCount;
    this.#averageLength = docCount === 0 ? 1 : fround(tokenCount / docCount);
    this.weight = fround(this.#boost * this.#idfSum());
    this.bm25 = new Bm25(this.weight, inversesFor(this.#averageLength));
  }

  explain(subject: string, doc: number, freq: Explanation, norm: number): Explanation {
    const score = this.bm25.score(freq.value, norm);
    const length = decodeLength(norm);
    const tf = 1 - 1 / (1 + freq.value * inversesFor(this.#averageLength)[norm]);
    const idfs = this.#docFreqs.map((docFreq) =>
      explained(this.#idf(docFreq), 'idf, computed as log(1 + (N - n + 0.5) / (n + 0.5)) from:', [
        explained(docFreq, 'n, number of documents containing term'),
        explained(this.#docCount, 'N, total number of documents with field'),
      ]),
    );
    const factors = [
      explained(this.#boost, 'boost'),
      idfs.length === 1 ? idfs[0] : explained(this.#idfSum(), 'idf, sum of:', idfs),
      explained(tf, 'tf, computed as freq / (freq + k1 * (1 - b + b * dl / avgdl)) from:', [
        freq,
        explained(K1, 'k1, term saturation parameter'),
        explained(B, 'b, length normalization parameter'),
        explained(length, `dl, length of field${norm > LAST_EXACT_NORM ? ' (approximate)' : ''}`),
        explained(this.#averageLength, 'avgdl, average length of field'),
      ]),
    ];
    const computed = explained(
      score,
      `score(freq=${describeFloat(freq.value)}), computed as boost * idf * tf from:`,
      factors,
    );
    return explained(score, `weight(${subject} in ${doc}) [PerFieldSimilarity], result of:`, [computed]);
  }

  #idf(docFreq: number): number {
    return fround(Math.log(1 + (Math.max(0, this.#docCount - docFreq) + 0.5) / (docFreq + 0.5)));
  }

  #idfSum(): number {
    let sum = 0;
    for (const docFreq of this.#docFreqs) sum += this.#idf(docFreq);
    return fround(sum);
  }
}

function inversesFor(averageLength: number): Float32Array {
  let inverses = inversesByAverage.get(averageLength);
  if (!inverses) {
    if (inversesByAverage.size === REMEMBERED_AVERAGES) inversesByAverage.clear();
    inverses = normInverses(K1, B, averageLength);
    inversesByAverage.set(averageLength, inverses);
  }
  return inverses;
}
