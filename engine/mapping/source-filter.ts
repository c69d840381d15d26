import { JsonCursor } from '../base/json-cursor.ts';
import { matchesAnyWildcard } from '../base/wildcard.ts';

/** What the patterns say about one path, and about the paths below it that have been met. */
interface Verdict {
  /** The path with a dot after it; empty for the root. */
  readonly prefix: string;
  readonly included: boolean;
  /** `keep` and `drop` hold for everything below, too. */
  readonly action: 'keep' | 'drop' | 'descend';
  readonly children: Map<string, Verdict>;
}

const MAX_REMEMBERED_PATHS = 10_000;

/**
 * Cuts a `_source` down to the paths that match `includes` (all, if there are none) and do not match `excludes`. A
 * pattern that matches an object covers all that is in it. Keys keep their order and values their text. An object or
 * array that ends up empty is dropped, unless it is itself included.
 */
export class SourceFilter {
  readonly #includes: readonly string[];
  readonly #excludes: readonly string[];
  readonly #root: Verdict;
  #remembered = 0;

  constructor(includes: readonly string[], excludes: readonly string[]) {
    this.#includes = includes;
    this.#excludes = excludes;
    this.#root = { prefix: '', included: includes.length === 0, action: 'descend', children: new Map() };
  }

  apply(source: Uint8Array): Buffer {
    const output = new Output(new JsonCursor(source));
    this.#object(output, this.#root);
    return output.bytes.subarray(0, output.length);
  }

  /** Each of these three returns whether what it wrote is worth keeping. */
  #value(output: Output, verdict: Verdict): boolean {
    const { cursor } = output;
    const kind = cursor.peek();
    if (verdict.action === 'descend' && kind === 'object') return this.#object(output, verdict) || verdict.included;
    if (verdict.action === 'descend' && kind === 'array') return this.#array(output, verdict) || verdict.included;
    const start = cursor.offset;
    cursor.skipValue();
    if (verdict.included) output.copy(start, cursor.offset);
    return verdict.included;
  }

  #object(output: Output, verdict: Verdict): boolean {
    const { cursor } = output;
    const opened = output.put('{');
    for (cursor.enterObject(); cursor.nextKey(); ) {
      const before = output.length;
      const child = this.#child(verdict, cursor.text());
      if (before > opened) output.put(',');
      output.copy(cursor.tokenStart - 1, cursor.tokenEnd + 1);
      output.put(':');
      if (!this.#value(output, child)) output.length = before;
    }
    return output.put('}') > opened + 1;
  }

  #array(output: Output, verdict: Verdict): boolean {
    const { cursor } = output;
    const opened = output.put('[');
    for (cursor.enterArray(); cursor.nextItem(); ) {
      const before = output.length;
      if (before > opened) output.put(',');
      if (!this.#value(output, verdict)) output.length = before;
    }
    return output.put(']') > opened + 1;
  }

  #child(parent: Verdict, key: string): Verdict {
    const known = parent.children.get(key);
    if (known) return known;
    const verdict = this.#judge(parent, key);
    if (this.#remembered++ < MAX_REMEMBERED_PATHS) parent.children.set(key, verdict);
    return verdict;
  }

  #judge(parent: Verdict, key: string): Verdict {
    const prefix = `${parent.prefix}${key}.`;
    // A key with dots stands for the objects that it names, too.
    const matches = (patterns: readonly string[]): boolean => {
      for (let dot = prefix.indexOf('.', parent.prefix.length); dot >= 0; dot = prefix.indexOf('.', dot + 1)) {
        if (matchesAnyWildcard(patterns, prefix.slice(0, dot))) return true;
      }
      return false;
    };
    const children = new Map<string, Verdict>();
    if (matches(this.#excludes)) return { prefix, included: false, action: 'drop', children };
    const included = parent.included || matches(this.#includes);
    const undecided = (included ? this.#excludes : this.#includes).some((pattern) => mayMatchBelow(pattern, prefix));
    return { prefix, included, action: undecided ? 'descend' : included ? 'keep' : 'drop', children };
  }
}

function mayMatchBelow(pattern: string, prefix: string): boolean {
  const star = pattern.indexOf('*');
  return pattern.startsWith(prefix) || (star >= 0 && prefix.startsWith(pattern.slice(0, star)));
}

/** Never longer than the input, since it only leaves things out. */
class Output {
  readonly cursor: JsonCursor;
  readonly bytes: Buffer;
  length = 0;

  constructor(cursor: JsonCursor) {
    this.cursor = cursor;
    this.bytes = Buffer.allocUnsafe(cursor.bytes.length);
  }

  /** Returns the new length. */
  put(character: string): number {
    this.bytes[this.length++] = character.charCodeAt(0);
    return this.length;
  }

  copy(start: number, end: number): void {
    this.length += this.cursor.bytes.copy(this.bytes, this.length, start, end);
  }
}
