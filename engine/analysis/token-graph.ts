import type { Token } from './token.ts';

/** The terms at one position: a word and its synonyms. */
export interface Slot {
  readonly position: number;
  readonly terms: readonly string[];
}

export function slotsOf(tokens: readonly Token[]): Slot[] {
  const slots: { position: number; terms: string[] }[] = [];
  for (const { position, term } of tokens) {
    const last = slots.at(-1);
    if (last?.position === position) last.terms.push(term);
    else slots.push({ position, terms: [term] });
  }
  return slots;
}

/** Whether some token spans several positions, as `ny` does beside `new york`. */
export function isGraph(tokens: readonly Token[]): boolean {
  return tokens.some((token) => (token.positionLength ?? 1) > 1) && !tokens.some((token) => token.overlay);
}

function endOf(token: Token): number {
  return token.position + (token.positionLength ?? 1);
}

/** Cuts a graph at the positions that every path goes through. */
export function splitGraph(tokens: readonly Token[]): Token[][] {
  const parts: Token[][] = [];
  let reach = -1;
  for (const [index, token] of tokens.entries()) {
    if (token.position >= reach && token.position !== tokens[index - 1]?.position) parts.push([]);
    parts[parts.length - 1].push(token);
    reach = Math.max(reach, endOf(token));
  }
  return parts;
}

/**
 * Each way through a graph, with its tokens renumbered to follow one another but for the holes that removed words
 * left. There may be exponentially many, so they come one at a time.
 */
export function* pathsOf(tokens: readonly Token[]): Generator<Slot[]> {
  const starting = Map.groupBy(tokens, (token) => token.position);
  const end = tokens.reduce((last, token) => Math.max(last, endOf(token)), 0);
  const path: Slot[] = [];
  const pending = (starting.get(tokens[0].position) ?? []).map((token) => ({ token, depth: 0, position: 0 })).reverse();
  for (let step = pending.pop(); step; step = pending.pop()) {
    const { token, depth, position } = step;
    path.length = depth;
    path.push({ position, terms: [token.term] });
    let next = endOf(token);
    while (next < end && !starting.has(next)) next++;
    const following = starting.get(next)?.toReversed() ?? [];
    if (following.length === 0) yield [...path];
    const place = { depth: depth + 1, position: position + 1 + next - endOf(token) };
    for (const successor of following) pending.push({ token: successor, ...place });
  }
}
