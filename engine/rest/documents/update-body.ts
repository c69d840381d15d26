import { validationFailed } from '../../base/errors.ts';
import { type JsonValue, readJson, requireUtf8, setOwn } from '../../base/json.ts';
import { JsonCursor } from '../../base/json-cursor.ts';
import { ObjectReader } from '../../base/object-reader.ts';
import { validated } from '../../coordinator/documents/write-validation.ts';
import { parseScript } from '../../script/script.ts';
import { parseSourceRequest } from '../../search/parse/hits-request.ts';
import type { UpdateItem } from '../../shard/documents.ts';
import type { SourceOption } from './source-option.ts';
import type { Conditions } from './write-item.ts';

export interface Update {
  readonly write: UpdateItem;
  /** What to show of the resulting document. */
  readonly source: SourceOption | undefined;
}

export interface UpdateTarget extends Conditions {
  readonly id: string;
  readonly routing: string | undefined;
}

/** `doc` and `upsert` stay the bytes that came; `source` is the request's choice, unless the body makes its own. */
export function parseUpdate(body: Uint8Array, target: UpdateTarget, source: SourceOption | undefined): Update {
  requireUtf8(body);
  const cursor = new JsonCursor(body);
  const documents = new Map<string, Uint8Array>();
  const options: Record<string, JsonValue> = {};
  for (cursor.enterObject(); cursor.nextKey(); ) {
    const key = cursor.text();
    if (documents.has(key) || Object.hasOwn(options, key)) throw cursor.error(`Duplicate field '${key}'`);
    if (key !== 'doc' && key !== 'upsert') {
      setOwn(options, key, readJson(cursor));
      continue;
    }
    if (cursor.peek() !== 'object') throw cursor.error(`[UpdateRequest] ${key} must be an object`);
    const start = cursor.offset;
    cursor.skipValue();
    documents.set(key, body.subarray(start, cursor.offset));
  }
  cursor.expectEnd();

  const reader = new ObjectReader(options, 'UpdateRequest', 'x_content_parse_exception');
  const ownSource = reader.value('_source');
  const shown = ownSource === undefined ? source : parseSourceRequest(ownSource);
  const script = reader.value('script');
  const write: UpdateItem = {
    ...target,
    action: 'update',
    doc: documents.get('doc'),
    upsert: documents.get('upsert'),
    script: script === undefined ? undefined : parseScript(script),
    scriptedUpsert: reader.boolean('scripted_upsert'),
    docAsUpsert: reader.boolean('doc_as_upsert'),
    detectNoop: reader.boolean('detect_noop'),
    ifSeqNo: reader.integer('if_seq_no') ?? target.ifSeqNo,
    ifPrimaryTerm: reader.integer('if_primary_term') ?? target.ifPrimaryTerm,
    returnSource: Boolean(shown),
  };
  reader.finish(['doc', 'upsert']);
  if (write.doc && write.script) throw validationFailed("can't provide both script and doc");
  if (!write.doc && !write.script) throw validationFailed('script or doc is missing');
  if (!write.doc && write.docAsUpsert) throw validationFailed('doc must be specified if doc_as_upsert is enabled');
  return { write: validated(write), source: shown };
}
