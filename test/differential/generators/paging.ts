import type { Dice } from '../dice.ts';
import { type Schema, SERIAL } from '../schema.ts';

/** With `min_score` or `post_filter`, OpenSearch leaves the hits before `search_after` out of the total. */
const mayContinue = (request): boolean => !request.collapse && !request.post_filter && request.min_score === undefined;

export function addPaging(dice: Dice, _schema: Schema, request): object {
  const continues = request.sort?.length === 1 && SERIAL in request.sort[0] && mayContinue(request);
  const size = dice.option(0, 1, 3, 40, 200);
  return {
    size,
    // When it only counts, OpenSearch calls a total that equals the limit a lower bound.
    track_total_hits: dice.option<boolean | number>(true, false, size === 0 || 5),
    ...(continues ? { search_after: [dice.integer(0, 100)] } : { from: dice.option(1, 4, 15) }),
  };
}

export function randomPaging(dice: Dice, request): 'search_after' | 'scroll' | undefined {
  const { sort, from, size, rescore, search_after, track_total_hits } = request;
  if (from || size === 0 || !mayContinue(request) || rescore || search_after) return undefined;
  if (sort && dice.chance(0.7)) return 'search_after';
  return track_total_hits === undefined ? dice.maybe(0.2, () => 'scroll' as const) : undefined;
}
