import { type JsonObject, stringifyJson } from '../base/json.ts';
import { DocumentParser, type SourceDocument } from './document-parser.ts';
import type { DocumentSink } from './document-sink.ts';
import type { Mapping } from './mapping.ts';
import { extendMapping } from './merge-mappings.ts';
import { parseRoot } from './parse-definition.ts';

export type { SourceDocument } from './document-parser.ts';

const ignore = (): void => {};
const DISCARD: DocumentSink = {
  startDocument: ignore,
  startNestedDocument: ignore,
  addTerm: ignore,
  addTokens: ignore,
  addLong: ignore,
  addDouble: ignore,
  addBytes: ignore,
  addStored: ignore,
};

/** The documents of a bulk mostly bring the same new fields, so each mapping remembers how it was last extended. */
const LAST_EXTENSION = new WeakMap<Mapping, { readonly key: string; readonly extended: Mapping }>();

/**
 * Feeds a document to the sink, or throws the client's error. If the document has fields that the mapping lacks, the
 * sink's block is incomplete and must be dropped, and the result is the update to merge (as `dynamic`) before trying
 * again. An update is only returned once the document has parsed under it, so a bad document adds no field.
 */
export function parseDocument(mapping: Mapping, document: SourceDocument, sink: DocumentSink): JsonObject | undefined {
  let parser = new DocumentParser(mapping, document, sink);
  parser.parse();
  if (!parser.newFields) return undefined;

  // Each round maps one more level of new objects.
  const added: [string, JsonObject][] = [];
  for (let trial = mapping; parser.newFields; ) {
    added.push(...parser.newFields);
    try {
      trial = extend(trial, { properties: Object.fromEntries(parser.newFields) });
    } catch (error) {
      throw parser.failure(error);
    }
    parser = new DocumentParser(trial, document, DISCARD);
    parser.parse();
  }
  return { properties: Object.fromEntries(added) };
}

function extend(mapping: Mapping, update: JsonObject): Mapping {
  const key = stringifyJson(update);
  const last = LAST_EXTENSION.get(mapping);
  if (last?.key === key) return last.extended;
  const extended = extendMapping(mapping, parseRoot(update));
  LAST_EXTENSION.set(mapping, { key, extended });
  return extended;
}
