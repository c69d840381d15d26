import { illegalArgument } from '../../base/errors.ts';
import { isJsonObject, ownValue } from '../../base/json.ts';
import { selectIndices } from '../../cluster/metadata/resolve.ts';
import { resolveWrite } from '../../cluster/metadata/targets.ts';
import type { IndexMetadata } from '../../cluster/state.ts';
import { Lines } from '../lines.ts';
import type { OldRequest } from './old-request.ts';

/** Two types of one index could use the same id, and without types one document would replace the other. */
export const TYPE_NAME = 'index.metadata.type_name';

const WRITES = ['_doc', '_create', '_update'];
const BY_ID = [...WRITES, '_source', '_explain', '_termvectors', '_mget', '_delete_by_query', '_update_by_query'];
const NEWLINE = Buffer.from('\n');

export function secondType(index: string, first: string, second: string): Error {
  return illegalArgument(
    `index [${index}] holds documents of type [${first}], and cannot take type [${second}] too, since two types could share an id; use another index for [${second}]`,
  );
}

/** A write gives its type to an index that has none. Whatever else could touch another type's document is refused. */
export async function settleType(request: OldRequest): Promise<void> {
  const { type, index, method, endpoint = '' } = request;
  const writes = method === 'PUT' || method === 'POST';
  if (endpoint === '_bulk') return settleBulkTypes(request);
  if (type === undefined || index === undefined) return;
  if (writes && WRITES.includes(endpoint)) return claimForWrite(request, index, type);
  for (const target of request.indices()) {
    if (writes && endpoint === '_mapping') await claim(request, target, type);
    else if (BY_ID.includes(endpoint)) checkType(target, type);
  }
}

async function claimForWrite(request: OldRequest, name: string, type: string): Promise<void> {
  const { cluster, clock } = request.node;
  const find = (): IndexMetadata | undefined => resolveWrite(cluster.state, name, undefined, clock.now())?.index;
  if (!find() && !request.query.has('require_alias')) await cluster.submit('autoCreate', { name });
  const index = find();
  if (index) await claim(request, index, type);
}

/** The master keeps the first name that reaches it, so of two that race, one is refused. */
async function claim({ node: { cluster } }: OldRequest, index: IndexMetadata, type: string): Promise<void> {
  if (ownValue(index.settings, TYPE_NAME) === undefined) {
    const command = { selection: selectIndices([index.name]), changes: { [TYPE_NAME]: type }, preserveExisting: true };
    await cluster.submit('updateIndexSettings', command);
  }
  checkType(cluster.state.indices.get(index.name) ?? index, type);
}

function checkType({ name, settings }: IndexMetadata, type: string): void {
  const kept = String(ownValue(settings, TYPE_NAME) ?? type);
  if (kept !== type) throw secondType(name, kept, type);
}

/** Drops `_type` from the action lines. A second type refuses the whole request, before any of it is written. */
async function settleBulkTypes(request: OldRequest): Promise<void> {
  const uses = new Map<string, { type: string; writes: boolean }>();
  const output: Uint8Array[] = [];
  for (const lines = new Lines(request.body); lines.nextFilled(); ) {
    let hasDocument = true;
    const line = request.rewritten(lines.bytes(), (json, warn) => {
      const [[action, parameters] = []] = Object.entries(json);
      hasDocument = action !== 'delete';
      if (action === undefined || !isJsonObject(parameters)) return json;
      const { _type: type = request.type, _index: index = request.index } = parameters;
      if (typeof type === 'string' && type !== '_doc' && typeof index === 'string') {
        const use = uses.getOrInsert(index, { type, writes: false });
        if (use.type !== type) throw secondType(index, use.type, type);
        use.writes ||= hasDocument;
      }
      if (parameters._type !== undefined) warn('[_type] in a bulk action', 'leave it out');
      return { ...json, [action]: { ...parameters, _type: undefined } };
    });
    output.push(line, NEWLINE);
    if (hasDocument && lines.nextFilled()) output.push(lines.bytes(), NEWLINE);
  }
  request.body = Buffer.concat(output);
  for (const [name, { type, writes }] of uses) {
    if (writes) await claimForWrite(request, name, type);
    else for (const index of request.indices(name)) checkType(index, type);
  }
}
