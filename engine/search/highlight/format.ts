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
  let start = whole.characterStart(passage.start - base);
  let end = whole.characterEnd(passage.end - base);
  if (style.trims) {
    while (start < (marks[0]?.start ?? end) && whole.units[start] <= 0x20) start++;
    while (end > (marks.at(-1)?.end ?? start) && whole.units[end - 1] <= 0x20) end--;
  }
  const { preTags, postTags } = options;
  const encode = options.escapesHtml ? escapeHtml : asItIs;
  const bare = whole.slice(start, end);
  let text = '';
  let done = 0;
  for (const mark of marks) {
    text += encode(bare.slice(done, mark.start - start)) + preTags[mark.rank % preTags.length];
    done = mark.end - start;
    text += encode(bare.slice(mark.start - start, done)) + postTags[mark.rank % postTags.length];
  }
  return { text: text + encode(bare.slice(done)), valueIndex, start, end, marks };
}

/** Matches that overlap, as n-grams do, are one mark. */
function marksOf({ value, from, to }: Passage, { rotatesTags, joinsPhrases }: Style): Mark[] {
  const marks: Mark[] = [];
  for (let at = from; at < to; at++) {
    const match = value.matches[at];
    const start = value.text.characterStart(match.start - value.start);
    const end = value.text.characterEnd(match.end - value.start);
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
