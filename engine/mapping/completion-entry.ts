import type { Analyzer } from '../analysis/analyzer.ts';
import { pathsOf } from '../analysis/token-graph.ts';
import { illegalArgument } from '../base/errors.ts';

/**
 * A completion field keeps each way to reach a suggestion as one term, so that those with a prefix lie side by side:
 *
 *     [context name, 1e, context value, 1d,] analysed form, 00, the text to suggest, weight (4 bytes, big-endian)
 */
export interface CompletionEntry {
  readonly context?: { readonly name: string; readonly value: string };
  readonly form: string;
  readonly text: string;
  readonly weight: number;
}

export const END_OF_NAME = '\x1e';
export const END_OF_CONTEXT = '\x1d';
export const END_OF_FORM = '\0';
const END_OF_WORD = '\x1f';
const WEIGHT_BYTES = 4;
const MAX_FORMS = 256;

export interface FormRules {
  readonly preserveSeparators: boolean;
  /** Whether a word that analysis removed still leaves its separator. */
  readonly preservePositionIncrements: boolean;
}

export function encodeEntry({ context, form, text, weight }: CompletionEntry): Buffer {
  const head = context ? context.name + END_OF_NAME + context.value + END_OF_CONTEXT : '';
  const bytes = Buffer.from(head + form + END_OF_FORM + text + '\0'.repeat(WEIGHT_BYTES));
  bytes.writeUInt32BE(weight, bytes.length - WEIGHT_BYTES);
  return bytes;
}

export function decodeEntry(term: Buffer): CompletionEntry {
  const [head, text] = term.toString('utf8', 0, term.length - WEIGHT_BYTES).split(END_OF_FORM);
  const [form, context] = head.split(END_OF_CONTEXT).reverse();
  const [name, value] = context?.split(END_OF_NAME) ?? [];
  return { context: name === undefined ? undefined : { name, value }, form, text, weight: weightOf(term, term.length) };
}

export function weightOf(bytes: Uint8Array, length: number): number {
  return (bytes[length - 4] << 24) | (bytes[length - 3] << 16) | (bytes[length - 2] << 8) | bytes[length - 1];
}

export function refuseReserved(text: string, what: string): string {
  const reserved = [END_OF_FORM, END_OF_CONTEXT, END_OF_NAME, END_OF_WORD].find((mark) => text.includes(mark));
  if (reserved === undefined) return text;
  throw illegalArgument(
    `Illegal ${what} [${text}]: the character [0x${reserved.charCodeAt(0).toString(16)}] is reserved`,
  );
}

/** The text's words in a row, once for each way through its synonyms. */
export function formsOf(text: string, analyzer: Analyzer, rules: FormRules): string[] {
  const tokens = analyzer.tokens(text);
  if (tokens.length === 0) return [];
  const paths = pathsOf(tokens)
    .take(MAX_FORMS + 1)
    .toArray();
  if (paths.length > MAX_FORMS) throw illegalArgument(`analysis gives more than [${MAX_FORMS}] readings of [${text}]`);
  const separator = rules.preserveSeparators ? END_OF_WORD : '';
  const forms = paths.map((path) =>
    path.reduce((form, { position, terms: [term] }, index) => {
      const steps = index === 0 ? tokens[0].position : position - path[index - 1].position;
      return (
        form +
        separator.repeat(rules.preservePositionIncrements ? steps : Math.min(index, 1)) +
        refuseReserved(term, 'input')
      );
    }, ''),
  );
  return [...new Set(forms)];
}
