export { count, scan } from './matches';
export { inverses } from './norms';
export { addTerm, attach, begin, holdDocument, ROOM } from './query';
export { countByWindows } from './windows';
