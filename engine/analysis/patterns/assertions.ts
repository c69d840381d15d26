/** Whether something holds between two characters of a text. */
export type Assertion = (text: string, at: number) => boolean;

export function textStart(_text: string, at: number): boolean {
  return at === 0;
}

export function lineStart(lineEnds: string): Assertion {
  return (text, at) =>
    at < text.length && (at === 0 || (lineEnds.includes(text[at - 1]) && !withinCrLf(text, at, lineEnds)));
}

/** Without `anyLine`, only the end of the last line counts. */
export function lineEnd(lineEnds: string, anyLine: boolean): Assertion {
  return (text, at) => {
    if (at === text.length) return true;
    if (!lineEnds.includes(text[at]) || withinCrLf(text, at, lineEnds)) return false;
    return anyLine || at + (withinCrLf(text, at + 1, lineEnds) ? 2 : 1) === text.length;
  };
}

function withinCrLf(text: string, at: number, lineEnds: string): boolean {
  return text[at - 1] === '\r' && text[at] === '\n' && lineEnds.includes('\r');
}
