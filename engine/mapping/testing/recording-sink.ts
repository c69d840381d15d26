import { buildMapping } from '../build-mapping.ts';
import { mergeMappings } from '../merge-mappings.ts';
import { parseDocument } from '../parse-document.ts';

/** Keeps each document of a block as `{ 'terms name': [...], 'column name': [...], 'stored name': [...] }`. */
class RecordingSink {
  documents = [];
  source;

  startDocument(_id, _routing, source) {
    this.source = source && Buffer.from(source).toString();
    this.documents = [{}];
  }

  startNestedDocument() {
    this.documents.push({});
  }

  addTerm(field, bytes, start, end) {
    this.#add('terms', field, shown(field, bytes.subarray(start, end)));
  }

  addTokens(field, tokens) {
    for (let index = 0; index < tokens.count; index++) this.#add('terms', field, tokens.term(index));
  }

  addLong(field, value) {
    this.#add('column', field, value);
  }

  addDouble(field, value) {
    this.#add('column', field, value);
  }

  addBytes(field, bytes, start, end) {
    this.#add('column', field, shown(field, bytes.subarray(start, end)));
  }

  addStored(field, value) {
    this.#add('stored', field, field.displayStored(value));
  }

  #add(what, field, value) {
    const document = this.documents.at(-1);
    const key = `${what} ${field.name}`;
    document[key] = [...(document[key] ?? []), value];
  }
}

function shown(field, bytes) {
  return field.column === 'long' ? Buffer.from(bytes).toString() : field.valueFormat({ now: 0 }).format(bytes);
}

/** Indexes one document as a shard would, taking the dynamic update if there is one. */
export function indexDocument(mappingJson, document, settings = {}, routing = undefined) {
  const source = Buffer.isBuffer(document) || typeof document === 'string' ? document : JSON.stringify(document);
  const given = { id: '1', routing, source: Buffer.from(source) };
  const sink = new RecordingSink();
  let mapping = mergeMappings({}, mappingJson, settings);
  const update = parseDocument(buildMapping(mapping, settings), given, sink);
  if (update) {
    mapping = mergeMappings(mapping, update, settings, 'dynamic');
    if (parseDocument(buildMapping(mapping, settings), given, sink)) throw new Error('one update was not enough');
  }
  return { mapping, documents: sink.documents, root: sink.documents[0], source: sink.source };
}

/** The error that a call throws. */
export function failure(call) {
  try {
    call();
  } catch (error) {
    return error;
  }
  throw new Error('expected a failure');
}
