import { reasonOf } from '../../engine/base/errors.ts';
import { isJsonObject, type JsonObject, ownValue } from '../../engine/base/json.ts';
import { parseVerbatim } from '../verbatim-json.ts';
import type { Piece } from './json-pieces.ts';
import type { Row } from './row.ts';

const ACTIONS = ['index', 'create', 'update', 'delete'];
const PARAMETERS =
  /^(_index|_id|_type|_source|routing|version|version_type|pipeline|require_alias|if_\w+|retry_on_conflict)$/;

export async function* documentRows(pieces: AsyncIterable<Piece>, idField: string): AsyncGenerator<Row> {
  for await (const piece of pieces) yield documentRow(piece, idField);
}

/** `_id` and `_routing` are no fields, so they move from the document to its action line. */
export function documentRow({ line, text }: Piece, idField: string): Row {
  try {
    const json = JSON.parse(text);
    if (!isJsonObject(json)) return { line, problem: 'a document must be a JSON object' };
    if (idField === '_id' && json._id === undefined && json._routing === undefined) {
      // A line end cannot stand inside a JSON string, so all that are here are mere space.
      return { line, action: 'index', parameters: {}, source: text.replace(/[\r\n]+/g, ' ') };
    }
    const exact = parseVerbatim(text) as JsonObject;
    const id = ownValue(json, idField);
    if (id === undefined ? idField !== '_id' : typeof id !== 'string' && typeof id !== 'number') {
      return { line, problem: `[${idField}] must be a string or a number, to serve as the id` };
    }
    const source = JSON.stringify({ ...exact, _id: undefined, _routing: undefined });
    return { line, action: 'index', parameters: { _id: ownValue(exact, idField), routing: exact._routing }, source };
  } catch (error) {
    return { line, problem: `not valid JSON: ${reasonOf(error)}` };
  }
}

export function isActionLine(text: string): boolean {
  const action = readAction(text);
  return action !== undefined && Object.keys(action.parameters).every((key) => PARAMETERS.test(key));
}

/** All go to the one index that the command names, so the file may name only one, whose ids cannot collide. */
export async function* bulkRows(lines: AsyncIterable<Piece>): AsyncGenerator<Row> {
  const iterator = lines[Symbol.asyncIterator]();
  let firstIndex: unknown;
  for await (const { line, text } of { [Symbol.asyncIterator]: () => iterator }) {
    const read = readAction(text);
    if (!read) throw new Error(`line ${line} should be a bulk action: index, create, update or delete`);
    const { _index: index, _type: _, ...parameters } = read.parameters;
    const source: string | undefined = read.action === 'delete' ? undefined : (await iterator.next()).value?.text;
    firstIndex ??= index;
    if (source === undefined && read.action !== 'delete') yield { line, problem: 'no document follows this action' };
    else if (index === undefined || index === firstIndex) yield { line, action: read.action, parameters, source };
    else yield { line, problem: `it is for the index [${index}], and earlier lines are for [${firstIndex}]` };
  }
}

function readAction(text: string): { action: string; parameters: JsonObject } | undefined {
  try {
    const [[action, parameters], ...others] = Object.entries(parseVerbatim(text) as JsonObject);
    return others.length === 0 && ACTIONS.includes(action) && isJsonObject(parameters)
      ? { action, parameters }
      : undefined;
  } catch {
    return undefined;
  }
}
