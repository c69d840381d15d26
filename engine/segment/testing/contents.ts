import { decodeLength, encodeLength } from '../norms/length-norm.ts';
import { END } from '../postings/postings-cursor.ts';
import { OffsetTable } from '../tokens/offset-table.ts';
import { TermVector } from '../tokens/term-vector.ts';
import { FIELDS, tokensOf } from './model.ts';

// All that a segment holds, as lines of text: once from a reader, and once worked out from the documents.

const byBytes = (left, right) => Buffer.compare(Buffer.from(left), Buffer.from(right));
const show = (value) => (value instanceof Uint8Array ? `bytes:${value.join()}` : `${typeof value}:${value}`);

export function contentsOf(reader): string[] {
  const lines = [];
  for (let doc = 0; doc < reader.docCount; doc++) {
    const { id, routing, source, values } = reader.document(doc);
    const stamp = reader.rootOf(doc) === doc && [reader.seqNo(doc), reader.version(doc), reader.blockEnd(doc)];
    lines.push(`${doc} ${id} ${routing} ${source} ${stamp} ${values.map(({ value }) => show(value))}`);
  }
  for (const { name, column } of Object.values(FIELDS)) {
    lines.push(...(column ? readColumn(reader, name) : readTerms(reader, name)));
  }
  return lines;
}

function* readColumn(reader, name) {
  const column = reader.column(name);
  if (!column) return;
  const cursor = column.cursor();
  const terms = column.kind === 'bytes' && column.terms();
  const valueAt = (index) => {
    if (terms) return terms.seekOrdinal(cursor.values[index]) && terms.term().toString();
    return column.kind === 'long' ? cursor.longAt(index) : cursor.values[index];
  };
  for (let doc = 0; doc < reader.docCount; doc++) {
    const values = Array.from({ length: cursor.seek(doc) }, (_, index) => show(valueAt(cursor.start + index)));
    if (values.length > 0) yield `${name} ${doc} ${values}`;
  }
  yield `${name} ${column.docCount} ${column.valueCount} ${column.termCount}`;
}

function* readTerms(reader, name) {
  for (let doc = 0; doc < reader.docCount; doc++) {
    const norm = reader.norms(name)?.get(doc);
    if (norm) yield `${name} length ${doc} ${decodeLength(norm)}`;
    const record = reader.tokenRecords(name, 'vectors')?.get(doc);
    for (const vector = record && new TermVector(record); vector?.next(); ) {
      yield `${name} vector ${doc} ${vector.term()} ${vector.positions()}`;
    }
  }
  const terms = reader.terms(name);
  if (!terms) return;
  for (const cursor = terms.cursor(); cursor.next(); ) {
    const postings = terms.postings(cursor.info);
    const entries = [];
    while (postings.next() !== END) {
      const { doc, index } = postings;
      const freq = postings.freqs()[index];
      const hasPositions = ['positions', 'offsets'].includes(terms.indexOptions);
      const positions = hasPositions ? postings.positionsAt(index).slice(0, freq) : '';
      const offsets = terms.indexOptions === 'offsets' ? readOffsets(reader, name, doc, cursor.term(), positions) : '';
      entries.push(`${doc}:${freq}:${positions}:${offsets}`);
    }
    yield `${name} ${cursor.term()} ${cursor.info.docFreq} ${cursor.info.totalTermFreq} ${entries.join(' ')}`;
  }
  yield `${name} ${terms.docCount} ${terms.sumDocFreq} ${terms.sumTotalTermFreq} ${terms.termCount}`;
}

function readOffsets(reader, name, doc, term, positions) {
  const table = new OffsetTable(reader.tokenRecords(name, 'offsets').get(doc));
  return [...positions].flatMap((position) => table.find(position, term) && [table.start, table.end]);
}

export function expectedContents(blocks): string[] {
  const lines = [];
  for (const { id, routing, source, seqNo, version, docs } of blocks) {
    docs.forEach(({ stored }, index) => {
      const doc = lines.length;
      const head = `${id} ${routing} ${source} ${[seqNo, version, doc + docs.length]}`;
      lines.push(`${doc} ${index === 0 ? head : ' undefined undefined false'} ${stored.map(show)}`);
    });
  }
  for (const field of Object.values(FIELDS)) {
    const values = blocks.flatMap(({ docs }) => docs.map((doc) => doc[field.name]));
    lines.push(...(field.column ? expectColumn(field, values) : expectTerms(field, values)));
  }
  return lines;
}

function* expectColumn({ name, column }, documents) {
  const sorted = documents.map((values) =>
    column === 'bytes' ? [...new Set(values)].sort(byBytes) : values.toSorted((a, b) => (a < b ? -1 : +(a > b))),
  );
  for (const [doc, values] of sorted.entries()) if (values.length > 0) yield `${name} ${doc} ${values.map(show)}`;
  const all = sorted.flat();
  const docCount = sorted.filter((values) => values.length > 0).length;
  if (docCount > 0) yield `${name} ${docCount} ${all.length} ${column === 'bytes' ? new Set(all).size : 0}`;
}

function* expectTerms({ name, indexOptions, norms, positionGap, termVector }, documents) {
  const index = new Map();
  let [docCount, sumDocFreq, sumFreq] = [0, 0, 0];
  for (const [doc, values] of documents.entries()) {
    const all = joinValues(values, positionGap);
    const byTerm = Map.groupBy(all, ({ term }) => term);
    const length = indexOptions === 'docs' ? byTerm.size : all.length;
    if (norms && values.length > 0) yield `${name} length ${doc} ${decodeLength(encodeLength(length))}`;
    for (const term of termVector ? [...byTerm.keys()].sort(byBytes) : []) {
      yield `${name} vector ${doc} ${term} ${byTerm.get(term).map(({ position }) => position)}`;
    }
    for (const [term, tokens] of byTerm) {
      const freq = indexOptions === 'docs' ? 1 : tokens.length;
      const positions = ['positions', 'offsets'].includes(indexOptions) ? tokens.map(({ position }) => position) : '';
      const offsets = indexOptions === 'offsets' ? tokens.flatMap(({ start, end }) => [start, end]) : '';
      index.getOrInsert(term, []).push({ freq, text: `${doc}:${freq}:${positions}:${offsets}` });
    }
    docCount += +(length > 0);
    sumDocFreq += byTerm.size;
    sumFreq += length;
  }
  for (const term of [...index.keys()].sort(byBytes)) {
    const entries = index.get(term);
    const total = entries.reduce((sum, { freq }) => sum + freq, 0);
    yield `${name} ${term} ${entries.length} ${total} ${entries.map(({ text }) => text).join(' ')}`;
  }
  if (docCount > 0) yield `${name} ${docCount} ${sumDocFreq} ${sumFreq} ${index.size}`;
}

function joinValues(values, positionGap) {
  let [firstPosition, firstOffset] = [0, 0];
  return values.flatMap((words) => {
    const { tokens, textLength } = tokensOf(words);
    const shifted = tokens.map(({ term, position, start, end }) => ({
      term,
      position: firstPosition + position,
      start: firstOffset + start,
      end: firstOffset + end,
    }));
    firstPosition += words.length + positionGap;
    firstOffset += textLength + 1;
    return shifted;
  });
}
