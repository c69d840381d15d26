import type { AnalysisRun } from './analysis-run.ts';

/** Values under sequences of keys: the characters of a text, or the words of a phrase. */
export class Trie<T> {
  value: T | undefined;
  #children: Map<string, Trie<T>> | undefined;

  child(key: string): Trie<T> | undefined {
    return this.#children?.get(key);
  }

  /** The node at the end of these keys, which is made if it is not there. */
  reach(keys: Iterable<string>): Trie<T> {
    let node: Trie<T> = this;
    for (const key of keys) {
      node.#children ??= new Map();
      node = node.#children.getOrInsertComputed(key, () => new Trie());
    }
    return node;
  }

  /** The value of the longest run of `keys` from `start`, and where that run ends. */
  longestMatch(keys: ArrayLike<string>, start: number, run: AnalysisRun): { value: T; end: number } | undefined {
    let match: { value: T; end: number } | undefined;
    let end = start + 1;
    for (let node = this.child(keys[start]); node; node = node.child(keys[end++])) {
      if (node.value !== undefined) match = { value: node.value, end };
    }
    run.spend(end - start);
    return match;
  }
}
