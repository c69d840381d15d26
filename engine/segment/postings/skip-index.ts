import type { PageReader } from '../file/page-reader.ts';
import type { TermInfo } from '../terms/term-info.ts';
import type { Bm25 } from './bm25.ts';
import { BLOCK_SIZE, END, GROUP_BLOCKS, GROUP_SHIFT } from './postings-layout.ts';
import { SkipTable } from './skip-table.ts';

/** Where one block of postings is. */
export class BlockPlace {
  /** The last document of the block before, or -1. */
  previousDoc = -1;
  lastDoc = -1;
  address = 0;
  length = 0;
  positionsAddress = 0;
}

/** Both levels of skip tables of a term that has several blocks. */
export class SkipIndex {
  readonly #file: PageReader;
  readonly #groups = new SkipTable();
  /** The tables of an even and an odd group, since ceilings are asked for ahead of the cursor. */
  readonly #tables = [new SkipTable(), new SkipTable()];
  readonly #tableGroups = [-1, -1];
  #address = 0;
  #blockCount = 0;

  constructor(file: PageReader) {
    this.#file = file;
  }

  reset({ docFreq, address, length, headLength }: TermInfo): void {
    this.#address = address;
    this.#blockCount = Math.ceil(docFreq / BLOCK_SIZE);
    this.#tableGroups.fill(-1);
    const groupCount = Math.ceil(this.#blockCount / GROUP_BLOCKS);
    this.#groups.load(this.#file, address + length - headLength, headLength, groupCount, -1);
  }

  /** The first block that ends at or after the document, or the number of blocks. */
  find(doc: number): number {
    const group = this.#groups.find(doc);
    return group === this.#groups.count ? this.#blockCount : (group << GROUP_SHIFT) + this.#table(group).find(doc);
  }

  locate(block: number, place: BlockPlace): void {
    const group = block >>> GROUP_SHIFT;
    const entry = block & (GROUP_BLOCKS - 1);
    const { lastDocs, firstSums, secondSums, count } = this.#table(group);
    const start = this.#address + this.#groups.firstSums[group] + this.#groups.secondSums[group];
    place.previousDoc = lastDocs[entry];
    place.lastDoc = lastDocs[entry + 1];
    place.positionsAddress = start + firstSums[entry];
    place.address = start + firstSums[count] + secondSums[entry];
    place.length = (secondSums[entry + 1] - secondSums[entry]) | 0;
  }

  blockEnd(from: number): number {
    const group = this.#groups.find(from);
    if (group === this.#groups.count) return END;
    const table = this.#table(group);
    return table.lastDocs[table.find(from) + 1] + 1;
  }

  /** A range over more than two groups is judged by their ceilings, without reading their tables. */
  maxScore(from: number, to: number, bm25: Bm25): number {
    const groups = this.#groups;
    const group = groups.find(from);
    if (group === groups.count) return 0;
    if (group + 2 < groups.count && to > groups.lastDocs[group + 2] + 1) return groups.maxScore(from, to, bm25);
    const best = this.#table(group).maxScore(from, to, bm25);
    if (group + 1 === groups.count || to <= groups.lastDocs[group + 1] + 1) return best;
    return Math.max(best, this.#table(group + 1).maxScore(from, to, bm25));
  }

  skipUncompetitive(from: number, floor: number, bm25: Bm25): number {
    const groups = this.#groups;
    for (let group = groups.find(from); group < groups.count; group++) {
      if (groups.ceiling(group, bm25) <= floor) continue;
      const table = this.#table(group);
      for (let entry = table.find(from); entry < table.count; entry++) {
        if (table.ceiling(entry, bm25) > floor) return Math.max(from, table.lastDocs[entry] + 1);
      }
    }
    return END;
  }

  #table(group: number): SkipTable {
    const table = this.#tables[group & 1];
    if (this.#tableGroups[group & 1] === group) return table;
    const { lastDocs, firstSums, secondSums } = this.#groups;
    const address = this.#address + firstSums[group + 1] + secondSums[group];
    const count = Math.min(GROUP_BLOCKS, this.#blockCount - (group << GROUP_SHIFT));
    table.load(this.#file, address, (secondSums[group + 1] - secondSums[group]) | 0, count, lastDocs[group]);
    this.#tableGroups[group & 1] = group;
    return table;
  }
}
