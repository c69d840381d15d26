import { illegalArgument } from '../base/errors.ts';
import { ownValue } from '../base/json.ts';

const ESCAPES: Readonly<Record<string, string>> = { n: '\n', t: '\t', r: '\r', b: '\b', f: '\f' };

/** Reads `\n` and its like, and `\u0020`. A backslash before any other character is dropped. */
export function unescaped(text: string): string {
  return text.replace(/\\(?:u(\p{AHex}{4})|(.?))/gsu, (_, digits: string | undefined, character: string) => {
    if (digits) return String.fromCharCode(Number.parseInt(digits, 16));
    if (character === '' || character === 'u') throw illegalArgument(`Invalid escaped char in [${text}]`);
    return ownValue(ESCAPES, character) ?? character;
  });
}

/** The two sides of `a => b`, each with its escapes read. */
export function readMappingRule(rule: string): [from: string, to: string] {
  const arrow = rule.lastIndexOf('=>');
  const [from, to] = [rule.slice(0, arrow), rule.slice(arrow + 2)].map((side) => unescaped(trimAscii(side)));
  if (arrow < 0 || from === '') throw illegalArgument(`Invalid mapping rule : [${rule}]`);
  return [from, to];
}

/** A no-break space is something that people map. */
function trimAscii(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && text[start] <= ' ') start++;
  while (start < end && text[end - 1] <= ' ') end--;
  return text.slice(start, end);
}
