import { type Matcher, RE2JS } from 're2js';
import { illegalArgument, reasonOf, SherdError } from '../../base/errors.ts';
import { allocate, concatenate, work } from '../runtime/budget.ts';
import {
  checkIndex,
  int,
  type Methods,
  ScriptObject,
  toFunction,
  toInstance,
  toInt,
  toText,
  type Value,
} from '../runtime/values.ts';
import { ScriptArray } from './list.ts';

const FLAGS = new Map([
  ['i', RE2JS.CASE_INSENSITIVE],
  ['m', RE2JS.MULTILINE],
  ['s', RE2JS.DOTALL],
]);

/** A regular expression that matches in linear time, so it has no backreferences and no lookaround. */
export class ScriptPattern extends ScriptObject {
  readonly types = ['Pattern'];
  readonly #compiled: RE2JS;

  constructor(pattern: string, flags: string) {
    super();
    const unknown = [...flags].find((flag) => !FLAGS.has(flag));
    if (unknown !== undefined) throw illegalArgument(`unsupported regular expression flag [${unknown}]`);
    try {
      this.#compiled = RE2JS.compile(
        pattern,
        [...flags].reduce((all, flag) => all | (FLAGS.get(flag) ?? 0), 0),
      );
    } catch (error) {
      throw illegalArgument(`invalid regular expression [${pattern}]: ${reasonOf(error)}`);
    }
  }

  matcher(text: Value): ScriptMatcher {
    const input = toText(text);
    return new ScriptMatcher(this.#compiled.matcher(input), input, this.#compiled.programSize());
  }

  invoke(signature: string, [text]: readonly Value[]): Value | undefined {
    if (signature === 'matcher/1') return this.matcher(text);
    if (signature !== 'split/1') return undefined;
    const parts = this.matcher(text).between(Number.POSITIVE_INFINITY, () => {});
    while (parts.length > 1 && parts.at(-1) === '') parts.pop();
    return new ScriptArray('String[]', parts);
  }
}

class ScriptMatcher extends ScriptObject {
  readonly types = ['Matcher'];
  readonly #matcher: Matcher;
  readonly #text: string;
  /** What one character of the text can cost. */
  readonly #programSize: number;
  #matched = false;

  constructor(matcher: Matcher, text: string, programSize: number) {
    super();
    allocate(256);
    this.#matcher = matcher;
    this.#text = text;
    this.#programSize = programSize;
  }

  /** A search is charged as if it read all the rest of the text, which it may. */
  search(how: 'find' | 'matches' | 'lookingAt'): boolean {
    work((this.#text.length - (this.#matched && how === 'find' ? this.#matcher.end() : 0) + 1) * this.#programSize);
    this.#matched = this.#matcher[how]();
    return this.#matched;
  }

  /** The last match. */
  get match(): Matcher {
    if (!this.#matched) throw new SherdError('illegal_state_exception', 'No match found');
    return this.#matcher;
  }

  group(index: number): string | null {
    return this.match.group(checkIndex(index, this.#matcher.groupCount() + 1));
  }

  /** The text around the first `limit` matches. `visit` runs at each match. */
  between(limit: number, visit: () => void): string[] {
    const parts: string[] = [];
    let end = 0;
    this.#matcher.reset();
    this.#matched = false;
    while (parts.length < limit && this.search('find')) {
      allocate(64);
      parts.push(this.#text.slice(end, this.match.start()));
      end = this.match.end();
      visit();
    }
    return [...parts, this.#text.slice(end)];
  }

  replace(limit: number, replacement: () => string): string {
    const replacements: string[] = [];
    const parts = this.between(limit, () => replacements.push(replacement()));
    return parts.reduce((text, part, index) => concatenate(concatenate(text, replacements[index - 1]), part));
  }

  /** Fills `$1` in; a backslash takes the next character as it is. */
  expand(template: Value): string {
    return toText(template).replace(
      /\\(.)|\$(\d)/g,
      (_, plain, group) => plain ?? toText(this.group(Number(group)) ?? ''),
    );
  }

  invoke(signature: string, args: readonly Value[]): Value | undefined {
    return MATCHER_METHODS[signature]?.(this, ...args);
  }
}

const MATCHER_METHODS: Methods<ScriptMatcher> = {
  'find/0': (self) => self.search('find'),
  'matches/0': (self) => self.search('matches'),
  'lookingAt/0': (self) => self.search('lookingAt'),
  'group/0': (self) => self.group(0),
  'group/1': (self, index) => self.group(toInt(index)),
  'start/0': (self) => int(self.match.start()),
  'end/0': (self) => int(self.match.end()),
  'replaceAll/1': (self, template) => self.replace(Number.POSITIVE_INFINITY, () => self.expand(template)),
  'replaceFirst/1': (self, template) => self.replace(1, () => self.expand(template)),
};

export function matcherOf(text: Value, pattern: Value): ScriptMatcher {
  return toInstance(pattern, ScriptPattern, 'Pattern').matcher(text);
}

/** `replace` is a function from the matcher to the replacement. */
export function replaceMatches(text: string, pattern: Value, replace: Value, limit: number): string {
  const matcher = matcherOf(text, pattern);
  return matcher.replace(limit, () => toText(toFunction(replace)(matcher)));
}
