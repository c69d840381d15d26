import type { Dice } from '../dice.ts';
import { type Schema, SERIAL } from '../schema.ts';

export function addPaging(dice: Dice, _schema: Schema, request): object {
  const continues = request.sort?.length === 1 && SERIAL in request.sort[0] && !request.collapse;
  return {
    size: dice.option(0, 1, 3, 40, 200),
    track_total_hits: dice.option<boolean | number>(true, false, 5),
    ...(continues ? { search_after: [dice.integer(0, 100)] } : { from: dice.option(1, 4, 15) }),
  };
}

export function randomPaging(dice: Dice, request): 'search_after' | 'scroll' | undefined {
  const { sort, from, size, rescore, search_after, track_total_hits } = request;
  if (from || size === 0 || request.collapse || rescore || search_after) return undefined;
  // OpenSearch loses hits when it skips by a nested field, and nothing keeps a scroll's later pages from that.
  if (sort && (dice.chance(0.7) || Object.values(sort[0])[0].nested)) return 'search_after';
  return track_total_hits === undefined ? dice.maybe(0.2, () => 'scroll' as const) : undefined;
}
