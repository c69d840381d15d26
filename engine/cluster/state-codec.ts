import { deserialize, serialize } from 'node:v8';
import { headerOf } from './diff.ts';
import { type ClusterState, COLLECTION_NAMES, emptyState } from './state.ts';

/*
 * A stored state is a run of frames, `length (u32 LE) | value`: the header, then one `[collection, key, entry]` for
 * each entry. Values are in V8's serialization format, which is backward compatible, and keeps maps, 64-bit integers
 * and every key exact. An entry is encoded once, however many commits it outlives.
 */

const frames = new WeakMap<object, { readonly key: string; readonly frame: Buffer }>();

export function encodeState(state: ClusterState): Buffer {
  const parts = [frameOf(headerOf(state))];
  for (const name of COLLECTION_NAMES) {
    for (const [key, entry] of state[name]) {
      const known = frames.get(entry);
      const frame = known?.key === key ? known.frame : frameOf([name, key, entry]);
      if (frame !== known?.frame) frames.set(entry, { key, frame });
      parts.push(frame);
    }
  }
  return Buffer.concat(parts);
}

export function decodeState(bytes: Buffer): ClusterState {
  const values: unknown[] = [];
  for (let at = 0; at < bytes.length; ) {
    const end = at + 4 + bytes.readUInt32LE(at);
    values.push(deserialize(bytes.subarray(at + 4, end)));
    at = end;
  }
  const [header, ...entries] = values as [object, ...[string, string, object][]];
  const collections = new Map<string, Map<string, object>>();
  for (const [name, key, entry] of entries) collections.getOrInsertComputed(name, () => new Map()).set(key, entry);
  return { ...emptyState('', ''), ...header, ...Object.fromEntries(collections) };
}

function frameOf(value: unknown): Buffer {
  const frame = Buffer.concat([Buffer.alloc(4), serialize(value)]);
  frame.writeUInt32LE(frame.length - 4);
  return frame;
}
