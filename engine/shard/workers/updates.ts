import { fromErrorRecord, illegalArgument, isError, toErrorRecord, validationFailed } from '../../base/errors.ts';
import type { Mapping } from '../../mapping/mapping.ts';
import { mergeSource } from '../../mapping/merge-source.ts';
import { isWithin, wouldMove } from '../../mapping/partition-value.ts';
import type { Script } from '../../script/script.ts';
import { type UpdateInput as ScriptInput, updateScript } from '../../script/update-script.ts';
import type { DeleteItem, IndexItem, Revision, ShardName, UpdateItem, WriteItem, WriteResult } from '../documents.ts';
import { conflictError, documentError, findConflict, nextVersion } from '../primary/versioning.ts';
import type { Inversion } from './chunk.ts';
import { Inverter, type InvertInput } from './inverter.ts';
import { nameOf, revisionAt } from './lookup.ts';
import type { WorkerState } from './worker-state.ts';

/** What Elasticsearch reports for an upsert that its script called off. */
const NO_REVISION: Revision = { version: -1, seqNo: -2, primaryTerm: 0 };

export interface KnownDocument extends Revision {
  readonly routing?: string;
  readonly source?: Uint8Array;
}

/** What an item comes to: a plain write, or an answer with nothing to write. */
export type Resolution =
  | (IndexItem & { readonly returnSource?: true })
  | DeleteItem
  | { readonly action: 'answer'; readonly result: WriteResult };

export interface UpdateInput extends InvertInput {
  readonly items: readonly WriteItem[];
  /** The writes that the view does not show. */
  readonly known: Map<string, KnownDocument | 'deleted'>;
  readonly tombstones: Map<string, Revision>;
  readonly term: number;
  readonly firstSeqNo: number;
  readonly now: number;
}

/**
 * Inverts a batch that has updates in it. The sequencer waits meanwhile, so this can foresee what it will decide for
 * each item, and so what the next update of that id will find.
 */
export function invertWithUpdates(
  state: WorkerState,
  input: UpdateInput,
): { inversion: Inversion; resolutions: Map<number, Resolution> } {
  const { items, known, tombstones, term: primaryTerm } = input;
  const inverter = new Inverter(state, input);
  const { view } = inverter;
  const circumstances = { name: nameOf(view), mapping: view.mapping, now: input.now };
  const resolutions = new Map<number, Resolution>();
  let seqNo = input.firstSeqNo;

  for (const [at, item] of items.entries()) {
    const { id } = item;
    const location = known.has(id) ? undefined : inverter.lookUp(id);
    const current = location ? { ...location.reader.document(location.doc), ...revisionAt(location) } : known.get(id);
    const live = current === 'deleted' ? undefined : current;
    const write = item.action === 'update' ? resolveUpdate(item, live, circumstances) : item;
    if (item.action === 'update') resolutions.set(at, write);

    const source = write.action === 'answer' || write.action === 'delete' ? undefined : write.source;
    const routing = write.action === 'answer' ? undefined : write.routing;
    const predecessor = { live, tombstone: tombstones.get(id) };
    if (!inverter.add(id, routing, source) || write.action === 'answer' || findConflict(write, predecessor)) continue;
    const revision = { version: nextVersion(write, predecessor), seqNo: seqNo++, primaryTerm };
    known.set(id, source ? { ...revision, routing, source } : 'deleted');
    if (!source) tombstones.set(id, revision);
  }
  return { inversion: inverter.finish(), resolutions };
}

interface Change {
  readonly op: 'index' | 'create' | 'noop' | 'delete';
  readonly source: Uint8Array;
}

interface Circumstances {
  readonly name: ShardName;
  readonly mapping: Mapping;
  readonly now: number;
}

export function resolveUpdate(
  item: UpdateItem,
  live: KnownDocument | undefined,
  circumstances: Circumstances,
): Resolution {
  const { id, returnSource, range } = item;
  const { name, mapping } = circumstances;
  const routing = live?.routing ?? item.routing;
  try {
    const { op, source } = live ? change(item, live, circumstances) : upsert(item, circumstances);
    if (op === 'delete' && live) return { action: 'delete', id, routing };
    if (op === 'index' || op === 'create') {
      if (range && !isWithin(range, name.index, mapping, source)) throw wouldMove(name.index, range.field, id);
      return { action: 'index', id, routing, source: new Uint8Array(source), ...(returnSource && { returnSource }) };
    }
    const { version, seqNo, primaryTerm } = live ?? NO_REVISION;
    const kept = returnSource && live?.source ? new Uint8Array(live.source) : undefined;
    return { action: 'answer', result: { result: 'noop', version, seqNo, primaryTerm, source: kept } };
  } catch (error) {
    return { action: 'answer', result: { error: toErrorRecord(error) } };
  }
}

function upsert(item: UpdateItem, { name, now }: Circumstances): Change {
  const { id, routing, script } = item;
  const source = item.docAsUpsert ? item.doc : item.upsert;
  if (!source) throw fromErrorRecord(documentError('document_missing_exception', id, 'document missing', name));
  if (!script || !item.scriptedUpsert) return { op: 'create', source };
  return runScript(script, { index: name.index, id, routing, source, op: 'create', now });
}

function change(item: UpdateItem, live: KnownDocument, { name, mapping, now }: Circumstances): Change {
  const { id, doc, script } = item;
  const { source, routing, version } = live;
  const conflict = findConflict(item, { live });
  if (conflict) throw fromErrorRecord(conflictError(id, conflict, name));
  if (!source || !mapping.source.enabled) {
    throw fromErrorRecord(documentError('document_source_missing_exception', id, 'document source missing', name));
  }
  if (script) return runScript(script, { index: name.index, id, routing, version, source, op: 'index', now });
  if (!doc) throw validationFailed('script or doc is missing');
  const merged = mergeSource(source, doc);
  return { op: merged.changed || item.detectNoop === false ? 'index' : 'noop', source: merged.source };
}

function runScript(script: Script, input: ScriptInput): Change {
  try {
    return updateScript(script, 'update')(input);
  } catch (cause) {
    throw isError(cause, 'script_exception') ? illegalArgument('failed to execute script', { cause }) : cause;
  }
}
