import type { Match } from './matches.ts';
import type { Passage } from './passages.ts';
import type { FieldHighlight } from './request.ts';

/** How a highlighter tags its passages. */
export interface Style {
  /** Whether white space is cut from both ends. */
  readonly trims: boolean;
  /** Whether each leaf of the query takes the next tag; otherwise all take the first. */
  readonly rotatesTags: boolean;
  /** Whether neighbours in a phrase share one pair of tags. */
  readonly joinsPhrases: boolean;
}

/** A passage as it is shown. Its offsets count from the start of its value. */
export interface Fragment {
  readonly text: string;
  readonly valueIndex: number;
  readonly start: number;
  readonly end: number;
  readonly marks: readonly Mark[];
}

interface Mark {
  readonly start: number;
  end: number;
  readonly rank: number;
}

const ENTITIES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#x27;',
  '/': '&#x2F;',
};

const escapeHtml = (text: string): string => text.replace(/[&<>"'/]/g, (character) => ENTITIES[character]);
const asItIs = (text: string): string => text;

/** Where the value's marks hold white space, they keep it. */
export function fragmentOf(passage: Passage, style: Style, options: FieldHighlight): Fragment {
  const { text: whole, index: valueIndex, start: base } = passage.value;
  const marks = marksOf(passage, style);
  let start = characterStart(whole, passage.start - base);
  let end = characterEnd(whole, passage.end - base);
  if (style.trims) {
    while (start < (marks[0]?.start ?? end) && whole.charCodeAt(start) <= 0x20) start++;
    while (end > (marks.at(-1)?.end ?? start) && whole.charCodeAt(end - 1) <= 0x20) end--;
  }
  const { preTags, postTags } = options;
  const encode = options.escapesHtml ? escapeHtml : asItIs;
  let text = '';
  let done = start;
  for (const mark of marks) {
    text += encode(whole.slice(done, mark.start)) + preTags[mark.rank % preTags.length];
    text += encode(whole.slice(mark.start, mark.end)) + postTags[mark.rank % postTags.length];
    done = mark.end;
  }
  return { text: text + encode(whole.slice(done, end)), valueIndex, start, end, marks };
}

/** Matches that overlap, as n-grams do, are one mark. */
function marksOf({ value, from, to }: Passage, { rotatesTags, joinsPhrases }: Style): Mark[] {
  const marks: Mark[] = [];
  for (let at = from; at < to; at++) {
    const match = value.matches[at];
    const start = characterStart(value.text, match.start - value.start);
    const end = characterEnd(value.text, match.end - value.start);
    const last = marks.at(-1);
    if (last && (start < last.end || (joinsPhrases && areNeighbours(value.matches[at - 1], match)))) {
      last.end = Math.max(last.end, end);
    } else {
      marks.push({ start, end, rank: rotatesTags ? match.clause.rank : 0 });
    }
  }
  return marks;
}

function areNeighbours(first: Match, second: Match): boolean {
  return first.phrase !== undefined && first.phrase === second.phrase && second.position === first.position + 1;
}

const splitsPair = (text: string, at: number): boolean => at > 0 && (text.codePointAt(at - 1) as number) > 0xffff;
const characterStart = (text: string, at: number): number => (splitsPair(text, at) ? at - 1 : at);
const characterEnd = (text: string, at: number): number => (splitsPair(text, at) ? at + 1 : at);
