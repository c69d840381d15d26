import type { TokenFilter } from '../components.ts';

/**
 * An index keeps no position lengths, so a graph's side paths are laid over one another: each node goes to the length
 * of the longest path that leads to it. Tokens at one node then share their offsets, so that these never fall.
 */
export const flattenGraphFilter: TokenFilter = {
  filter(tokens) {
    const places = new Map<number, number>();
    const starts = new Map<number, number>();
    const ends = new Map<number, number>();
    let reached = { node: 0, place: 0 };
    for (const { position, positionLength = 1, start } of tokens) {
      // No token leads to a node after a hole: it keeps its distance from the last node that one does lead to.
      for (let node = reached.node; node <= position; node++) {
        const place = places.get(node) ?? (node === position ? reached.place + node - reached.node : undefined);
        if (place !== undefined) reached = { node, place };
      }
      places.set(position, reached.place);
      places.set(position + positionLength, Math.max(places.get(position + positionLength) ?? 0, reached.place + 1));
      starts.set(reached.place, Math.max(starts.get(reached.place) ?? 0, start));
    }
    const edges = tokens
      .map((token) => ({
        token,
        from: places.get(token.position) ?? 0,
        to: places.get(token.position + (token.positionLength ?? 1)) ?? 0,
      }))
      .sort((a, b) => a.from - b.from);
    for (const { token, to } of edges) ends.set(to, Math.min(ends.get(to) ?? Infinity, token.end));
    let start = 0;
    return edges.map(({ token, from, to }) => {
      start = Math.max(start, starts.get(from) ?? 0);
      return { ...token, position: from, positionLength: to - from, start, end: Math.max(start, ends.get(to) ?? 0) };
    });
  },
};
