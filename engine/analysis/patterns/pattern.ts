import { illegalArgument } from '../../base/errors.ts';
import { ownValue } from '../../base/json.ts';
import { describeJson, type ObjectReader } from '../../base/object-reader.ts';
import type { AnalysisRun } from '../analysis-run.ts';
import { Matcher } from './matcher.ts';
import { compile, type Program } from './program.ts';
import { type ParsedPattern, parsePattern, quote } from './syntax.ts';

const MAX_PATTERN_LENGTH = 20_000;
const MAX_REPEATED_NODES = 4000;
const FLAG_LETTERS: Readonly<Record<string, string>> = {
  CASE_INSENSITIVE: 'i',
  COMMENTS: 'x',
  DOTALL: 's',
  LITERAL: '',
  MULTILINE: 'm',
  UNICODE_CASE: 'u',
  UNICODE_CHAR_CLASS: 'U',
  UNICODE_CHARACTER_CLASS: 'U',
  UNIX_LINES: 'd',
};

/** A regular expression in Java's syntax. */
export class Pattern {
  readonly groupCount: number;
  readonly #groupNames: ParsedPattern['groupNames'];
  readonly #program: Program;
  readonly #name: string;

  /** `flags` are Java's names, joined by `|`. With `whole`, a match has to be all of the text. */
  constructor(source: string, flags = '', whole = false) {
    if (source.length > MAX_PATTERN_LENGTH)
      throw illegalArgument(`a pattern may be [${MAX_PATTERN_LENGTH}] characters long`);
    const names = flags
      .toUpperCase()
      .split('|')
      .map((name) => name.trim())
      .filter((name) => name !== '');
    const letters = names.map((name) => {
      const letter = ownValue(FLAG_LETTERS, name);
      if (letter === undefined) throw illegalArgument(`Unknown regex flag [${name}]`);
      return letter;
    });
    const parsed = parsePattern(names.includes('LITERAL') ? quote(source) : source, letters.join(''));
    const parts = whole ? [parsePattern('\\A', '').root, parsed.root, parsePattern('\\z', '').root] : [parsed.root];
    this.groupCount = parsed.groupCount;
    this.#groupNames = parsed.groupNames;
    this.#program = compile({ ...parsed, root: { kind: 'sequence', parts } }, MAX_REPEATED_NODES + 4 * source.length);
    this.#name = `the pattern ${describeJson(source)}`;
  }

  matcher(text: string, run: AnalysisRun): Matcher {
    return new Matcher(this.#program, text, run, this.#name);
  }

  /** Reads a replacement, in which `$1` and `${name}` are groups, and a backslash takes the next character as it is. */
  replacer(template: string): (match: Matcher, run: AnalysisRun) => string {
    const pieces = Array.from(template.matchAll(/\\(.?)|\$(?:\{(\w+)\}|(\d*))|[^\\$]+/gs)).flatMap(
      ([text, escaped, name, digits]): (string | number)[] => {
        if (name === undefined && digits === undefined) return [escaped ?? text];
        // Further digits belong to the number only while there is such a group.
        let width = 1;
        while (width < digits?.length && Number(digits.slice(0, width + 1)) <= this.groupCount) width++;
        const group = name ? this.#groupNames.get(name) : Number.parseInt(digits.slice(0, width), 10);
        if (group !== undefined && group <= this.groupCount) return [group, digits?.slice(width) ?? ''];
        throw illegalArgument(`the replacement refers to [${text}], which is no group of ${this.#name}`);
      },
    );
    return (match, run) => {
      let replacement = '';
      for (const piece of pieces) {
        const text = typeof piece === 'string' ? piece : match.group(piece);
        run.spend(1 + text.length, this.#name);
        replacement += text;
      }
      return replacement;
    };
  }
}

export function readPattern(options: ObjectReader, fallback?: string): Pattern {
  return new Pattern(options.string('pattern') ?? fallback ?? options.missing('pattern'), options.string('flags'));
}
