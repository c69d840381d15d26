import { illegalArgument } from '../../base/errors.ts';
import { allocate, chargeForReading, concatenate, work } from '../runtime/budget.ts';
import {
  char,
  checkIndex,
  checkRange,
  compare,
  display,
  type Functions,
  int,
  type Methods,
  ScriptObject,
  toDouble,
  toInt,
  toLong,
  toText,
  type Value,
} from '../runtime/values.ts';
import { joinTexts, toCollection } from './collection.ts';
import { ScriptArray } from './list.ts';
import { replaceMatches } from './pattern.ts';

/** Charges for a new string about as long as this one. */
function copied(text: string): string {
  allocate(2 * text.length);
  return text;
}

function split(text: string, separator: string): string[] {
  const parts = toText(text).split(separator, 2 ** 21);
  allocate(parts.length * 32);
  return parts;
}

/** Java's `trim` drops control characters too. */
function trim(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && text[start] <= ' ') start++;
  while (end > start && text[end - 1] <= ' ') end--;
  return text.slice(start, end);
}

/** A search can go over the needle at each place in the text. */
function needle(text: string, value: Value): string {
  const sought = toText(value);
  work(text.length * (1 + (sought.length >> 6)));
  return sought;
}

const STRING_METHODS: Methods<string> = {
  'length/0': (self) => int(self.length),
  'isEmpty/0': (self) => self === '',
  'isBlank/0': (self) => toText(self).trim() === '',
  'charAt/1': (self, index) => char(self.charCodeAt(checkIndex(toInt(index), self.length))),
  'codePointAt/1': (self, index) => int(self.codePointAt(checkIndex(toInt(index), self.length)) ?? 0),
  'substring/1': (self, start) => copied(self.slice(...checkRange(toInt(start), self.length, self.length))),
  'substring/2': (self, start, end) => copied(self.slice(...checkRange(toInt(start), toInt(end), self.length))),
  'indexOf/1': (self, part) => int(self.indexOf(needle(self, part))),
  'indexOf/2': (self, part, from) => int(self.indexOf(needle(self, part), toInt(from))),
  'lastIndexOf/1': (self, part) => int(self.lastIndexOf(needle(self, part))),
  'lastIndexOf/2': (self, part, from) => int(toInt(from) < 0 ? -1 : self.lastIndexOf(needle(self, part), toInt(from))),
  'contains/1': (self, part) => self.includes(needle(self, part)),
  'startsWith/1': (self, part) => self.startsWith(toText(part)),
  'endsWith/1': (self, part) => self.endsWith(toText(part)),
  'toLowerCase/0': (self) => copied(self).toLowerCase(),
  'toUpperCase/0': (self) => copied(self).toUpperCase(),
  'toLowerCase/1': (self, locale) => copied(self).toLocaleLowerCase(toText(locale)),
  'toUpperCase/1': (self, locale) => copied(self).toLocaleUpperCase(toText(locale)),
  'trim/0': (self) => trim(toText(self)),
  'strip/0': (self) => toText(self).trim(),
  'concat/1': (self, other) => concatenate(self, toText(other)),
  'equalsIgnoreCase/1': (self, other) => other !== null && toText(self).toLowerCase() === toText(other).toLowerCase(),
  'compareToIgnoreCase/1': (self, other) => int(compare(self.toLowerCase(), toText(other).toLowerCase())),
  'replace/2': (self, from, to) =>
    joinTexts(from === '' ? ['', ...split(self, ''), ''] : split(self, needle(self, from)), toText(to)),
  'replaceAll/2': (self, pattern, replace) => replaceMatches(self, pattern, replace, Number.POSITIVE_INFINITY),
  'replaceFirst/2': (self, pattern, replace) => replaceMatches(self, pattern, replace, 1),
  'splitOnToken/1': (self, token) =>
    new ScriptArray('String[]', token === '' ? [self] : split(self, needle(self, token))),
  'toCharArray/0': (self) =>
    new ScriptArray(
      'char[]',
      split(self, '').map((unit) => char(unit.charCodeAt(0))),
    ),
  'encodeBase64/0': (self) => Buffer.from(copied(self)).toString('base64'),
  'decodeBase64/0': (self) => Buffer.from(copied(self), 'base64').toString(),
  'hashCode/0'(self) {
    let hash = 0;
    for (let index = 0, { length } = toText(self); index < length; index++)
      hash = Math.imul(hash, 31) + self.charCodeAt(index);
    return int(hash);
  },
};

/** `%s`, `%d`, `%x` and `%f`, with a width, a precision, and the flags `-` and `0`. */
function format(pattern: string, args: readonly Value[]): string {
  let next = 0;
  return pattern.replace(/%([-0]?)(\d{0,3})(?:\.(\d\d?))?(.?)/g, (specifier, flag, width, precision = '6', kind) => {
    if (kind === '%' || kind === 'n') return kind === 'n' ? '\n' : '%';
    const value = args[next++];
    if (value === undefined || !/[sdxf]/.test(kind)) throw illegalArgument(`cannot format [${specifier}]`);
    const number = (): string =>
      kind === 'f' ? toDouble(value).toFixed(Number(precision)) : toLong(value).toString(kind === 'x' ? 16 : 10);
    const text = kind === 's' ? display(value) : number();
    if (flag === '0' && text.startsWith('-')) return copied(`-${text.slice(1).padStart(Number(width) - 1, '0')}`);
    return copied(flag === '-' ? text.padEnd(Number(width)) : text.padStart(Number(width), flag || ' '));
  });
}

export const STRING_FUNCTIONS: Functions = {
  'valueOf/1': display,
  'join/2': (separator, parts) => joinTexts(toCollection(parts).toArray().map(display), toText(separator)),
  'format/2': (pattern, args) => format(toText(pattern), toCollection(args).toArray()),
};

export class StringBuilder extends ScriptObject {
  readonly types = ['StringBuilder', 'CharSequence'];
  content: string;

  constructor(content = '') {
    super();
    this.content = content;
  }

  override text(): string {
    return this.content;
  }

  splice(start: number, end: number, insert: string): this {
    checkRange(start, end, this.content.length);
    this.content = concatenate(concatenate(toText(this.content).slice(0, start), insert), this.content.slice(end));
    return this;
  }

  invoke(signature: string, args: readonly Value[]): Value | undefined {
    if (/^(length|charAt|substring|indexOf)\//.test(signature)) return callString(this.content, signature, args);
    return BUILDER_METHODS[signature]?.(this, ...args);
  }
}

export function callString(text: string, signature: string, args: readonly Value[]): Value | undefined {
  if (signature !== 'length/0') chargeForReading(text);
  return STRING_METHODS[signature]?.(text, ...args);
}

const BUILDER_METHODS: Methods<StringBuilder> = {
  'append/1'(self, value) {
    self.content = concatenate(self.content, display(value));
    return self;
  },
  'insert/2': (self, index, value) => self.splice(toInt(index), toInt(index), display(value)),
  'delete/2': (self, start, end) => self.splice(toInt(start), Math.min(toInt(end), self.content.length), ''),
  'deleteCharAt/1': (self, index) => self.splice(toInt(index), toInt(index) + 1, ''),
  'setLength/1': (self, length) => self.splice(toInt(length), self.content.length, ''),
  'reverse/0'(self) {
    allocate(self.content.length * 16);
    self.content = [...self.content].reverse().join('');
    return self;
  },
};
