import { fromErrorRecord, SherdError } from '../../base/errors.ts';
import { isJsonObject, type JsonOutputObject, RawJson } from '../../base/json.ts';
import { JsonCursor } from '../../base/json-cursor.ts';
import { asLong } from '../../base/object-reader.ts';
import { resolveWrite } from '../../cluster/metadata/targets.ts';
import { multiGet } from '../../coordinator/documents/multi-get.ts';
import type { OldRequest } from './old-request.ts';

/** The write is made to depend on the sequence number that version N has, so one that comes between still conflicts. */
export async function rewriteInternalVersion(request: OldRequest): Promise<void> {
  const {
    node,
    query,
    method,
    segments: [name, , id],
  } = request;
  const version = asLong(query.get('version') ?? '');
  const isInternal = (query.get('version_type') ?? 'internal') === 'internal';
  if (version === undefined || !isInternal || id === undefined || method === 'GET' || method === 'HEAD') return;
  if (query.has('if_seq_no') || query.has('if_primary_term') || query.get('op_type') === 'create') return;
  request.warn('[version] without [version_type]', 'use [if_seq_no] and [if_primary_term]');
  const target = resolveWrite(node.cluster.state, name, query.get('routing') || undefined, node.clock.now());
  const [lookup] = target
    ? await multiGet(node, [{ target: target.index.name, routing: target.routing, id, version }])
    : [];
  const current = lookup?.result;
  if (current?.error) throw fromErrorRecord(current.error);
  if (!current?.found) {
    const reason = `[${id}]: version conflict, document does not exist (expected version [${version}])`;
    throw new SherdError('version_conflict_engine_exception', reason, { details: { index: lookup?.index ?? name } });
  }
  query.delete('version');
  query.delete('version_type');
  query.set('if_seq_no', String(current.seqNo));
  query.set('if_primary_term', String(current.primaryTerm));
}

/** Each parameter becomes a local of the script, which names it bare. */
export function rewriteUpdateParameters(request: OldRequest): void {
  request.rewriteBody((body, warn) => {
    const { script, params } = body;
    if (typeof script !== 'string' || !isJsonObject(params)) return body;
    warn(
      '[params] beside [script]',
      'use {"script": {"source": ..., "params": ...}} and write params.NAME in the script',
    );
    const words = new Set(script.match(/[A-Za-z_]\w*/g));
    const named = Object.keys(params).filter((name) => words.has(name) && name !== 'ctx' && name !== 'params');
    const locals = named.map((name) => `def ${name} = params['${name}']; `).join('');
    const members = rawMembers(request.body);
    return { ...members, params: undefined, script: { source: locals + script, params: members.params } };
  });
}

/** As they were written: in a document or a parameter, `2.0` is not `2`. */
function rawMembers(body: Buffer): JsonOutputObject {
  const members: [string, RawJson][] = [];
  const cursor = new JsonCursor(body);
  for (cursor.enterObject(); cursor.nextKey(); ) {
    const key = cursor.text();
    const start = cursor.offset;
    cursor.skipValue();
    members.push([key, new RawJson(body.toString('utf8', start, cursor.offset))]);
  }
  return Object.fromEntries(members);
}
