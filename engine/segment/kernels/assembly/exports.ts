export { scoreBlock } from './bm25';
export { countFrom, countNumbersBelow, markNumbers, summarizeNumbers } from './columns';
export { packDocs, unpackDocs } from './documents';
export { decodeJsonString } from './json-string';
export { compress, decompress, indexDictionary } from './lz4';
export { packNumbers, pickNumbers, unpackNumbers } from './numbers';
export { packIntegers, unpackIntegers } from './packing';
export { ENCODED, INTEGERS, NORM_INVERSES, NORMS, NUMBERS, PICKS, PLAIN, SCORES, SUMMARY } from './regions';
