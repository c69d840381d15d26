export { lookUp } from './dictionary';
export { count, scan } from './matches';
export { inverses } from './norms';
export { openFile } from './pages';
export { addTerm, attach, begin, heads, holdDocument, ROOM, useMap } from './query';
export { readRecord, recordLength } from './stored';
export { countByWindows } from './windows';
