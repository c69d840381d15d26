import { isJsonArray, isJsonObject, type JsonValue, jsonEntries } from '../../base/json.ts';
import { formatBytes, formatDuration } from '../../base/units.ts';
import type { NodeContext } from '../../coordinator/node-context.ts';
import type { RestRequest } from '../rest-request.ts';
import type { Operation } from '../route.ts';

/** With `?human`, each figure whose key ends in its unit gets a readable twin: `size` beside `size_in_bytes`. */
export function withHumanFigures(request: RestRequest, reply: (node: NodeContext) => Promise<JsonValue>): Operation {
  return request.boolean('human') ? async (node) => addTwins(await reply(node)) : reply;
}

function addTwins(json: JsonValue): JsonValue {
  if (isJsonArray(json)) return json.map(addTwins);
  if (!isJsonObject(json)) return json;
  const entries = jsonEntries(json).flatMap(([key, value]): [string, JsonValue][] => {
    const [, name, unit] = /^(.+)_in_(bytes|millis)$/.exec(key) ?? [];
    if (name === undefined || typeof value !== 'number') return [[key, addTwins(value)]];
    const isInstant = name === 'start_time' || name === 'stop_time';
    const readable =
      unit === 'bytes' ? formatBytes(value) : isInstant ? new Date(value).toISOString() : formatDuration(value);
    return [
      [name, readable],
      [key, value],
    ];
  });
  return Object.fromEntries(entries);
}
