/** A line or a value, and the number of the line on which it starts. */
export interface Piece {
  readonly line: number;
  readonly text: string;
}

/** No request could carry a larger one, and without a bound a missing quote would take the whole file into memory. */
export const MAX_PIECE_LENGTH = 100 * 2 ** 20;

/** The lines that are not blank, trimmed. */
export async function* filledLines(texts: AsyncIterable<string>): AsyncGenerator<Piece> {
  let line = 0;
  let partial = '';
  let endedInReturn = false;
  for await (const given of texts) {
    const lines = (endedInReturn ? given.replace(/^\n/, '') : given).split(/\r\n|[\r\n]/);
    if (given !== '') endedInReturn = given.endsWith('\r');
    lines[0] = partial + lines[0];
    partial = bounded(lines.pop() ?? '', line + 1);
    for (const whole of lines) {
      const text = whole.trim();
      line++;
      if (text !== '') yield { line, text };
    }
  }
  if (partial.trim() !== '') yield { line: line + 1, text: partial.trim() };
}

/** The elements of an array; or the objects that follow one another, over however many lines, where there is no array. */
export async function* jsonValues(texts: AsyncIterable<string>): AsyncGenerator<Piece> {
  let [line, startLine, depth] = [1, 1, 0];
  let [isInArray, isInString, isEscaped] = [false, false, false];
  let partial: string | undefined;
  for await (const text of texts) {
    let start = 0;
    for (let at = 0; at < text.length; at++) {
      const character = text[at];
      if (character === '\n') line++;
      if (isInString) {
        isInString = isEscaped || character !== '"';
        isEscaped = !isEscaped && character === '\\';
        continue;
      }
      if (depth === 0) {
        const isBracket = character === (isInArray ? ']' : '[');
        if (isBracket) isInArray = !isInArray;
        if (isBracket || character === ',' || character.trim() === '') {
          if (partial !== undefined) yield { line: startLine, text: partial + text.slice(start, at) };
          partial = undefined;
          continue;
        }
        if (partial === undefined) [partial, start, startLine] = ['', at, line];
      }
      if (character === '"') isInString = true;
      else if (character === '{' || character === '[') depth++;
      else if ((character === '}' || character === ']') && depth > 0 && --depth === 0) {
        yield { line: startLine, text: partial + text.slice(start, at + 1) };
        partial = undefined;
      }
    }
    if (partial !== undefined) partial = bounded(partial + text.slice(start), startLine);
  }
  if (partial !== undefined) throw new Error(`the file ends within the value that starts on line ${startLine}`);
  if (isInArray) throw new Error("the file ends before its array's closing bracket");
}

function bounded(text: string, line: number): string {
  if (text.length <= MAX_PIECE_LENGTH) return text;
  throw new Error(`the document that starts on line ${line} is longer than a request may be`);
}
