import { SherdError } from '../../base/errors.ts';
import type { JsonObject, JsonValue } from '../../base/json.ts';
import { asNumber, describeJson } from '../../base/object-reader.ts';

const MAX_DEPTH = 30;

/** Rewrites a shape in Well-Known Text, with Elasticsearch's `BBOX` and `CIRCLE`, as GeoJSON. */
export function wellKnownTextToJson(text: string): JsonObject {
  const tokens = text.matchAll(/[(),]|[^\s(),]+/g).map(([token]) => token);
  let next = tokens.next().value;
  const take = (): string | undefined => {
    const taken = next;
    next = tokens.next().value;
    return taken;
  };
  const refuse = (expected: string): never => {
    throw new SherdError(
      'parse_exception',
      `expected ${expected} but found [${next ?? 'the end'}] in ${describeJson(text)}`,
    );
  };

  function listOf(item: (depth: number) => JsonValue, depth: number): JsonValue[] {
    if (next?.toUpperCase() === 'EMPTY' && take()) return [];
    if (next !== '(') refuse('[(]');
    if (depth > MAX_DEPTH) refuse(`at most ${MAX_DEPTH} levels`);
    const items: JsonValue[] = [];
    do {
      take();
      items.push(item(depth + 1));
    } while (next === ',');
    if (next !== ')') refuse('[,] or [)]');
    take();
    return items;
  }

  function coordinates(depth: number): JsonValue {
    if (next === '(') return listOf(coordinates, depth);
    const numbers: number[] = [];
    while (asNumber(next ?? null) !== undefined) numbers.push(Number(take()));
    return numbers.length > 0 ? numbers : refuse('a number');
  }

  function geometry(depth: number): JsonObject {
    const type = take()?.toLowerCase() ?? refuse('a shape');
    if (type === 'geometrycollection') return { type, geometries: listOf(geometry, depth) };
    const list = listOf(coordinates, depth);
    const numbers = list.flat();
    if (type === 'point') return { type, coordinates: numbers };
    // Each of its points may have brackets of its own.
    if (type === 'multipoint') return { type, coordinates: list.map((point) => [point].flat(2)) };
    if (type === 'circle') return { type, coordinates: numbers.slice(0, 2), radius: numbers[2] };
    if (type !== 'bbox') return { type, coordinates: list };
    if (numbers.length !== 4) refuse('four numbers in a BBOX');
    const [west, east, north, south] = numbers;
    return {
      type: 'envelope',
      coordinates: [
        [west, north],
        [east, south],
      ],
    };
  }

  const json = geometry(0);
  return next === undefined ? json : refuse('the end');
}
