import fc from 'fast-check';
import { expect, test } from 'vitest';
import { TokenBuffer } from '../../analysis/token-buffer.ts';
import { ByteWriter } from '../file/byte-writer.ts';
import { OffsetTable, writeOffsetTable } from './offset-table.ts';

const moves = fc.array(
  fc.record({
    term: fc.constantFrom('a', 'b', 'é'),
    step: fc.constantFrom(0, 0, 1, 1, 1, 2, 1_000_000),
    shift: fc.constantFrom(0, 0, 4, 5, 70_000),
    length: fc.constantFrom(3, 3, 3, 0, 300),
  }),
  { minLength: 1, maxLength: 500, size: 'max' },
);

test('an offset table finds every token, in any order, even where a position has several', () => {
  fc.assert(
    fc.property(moves, fc.boolean(), (list, backwards) => {
      let [position, start] = [0, 0];
      const tokens = list.map(({ term, step, shift, length }) => {
        position += step;
        start += shift;
        return { term, position, start, end: start + length };
      });
      const buffer = new TokenBuffer();
      for (const token of tokens) buffer.push(token);
      const out = new ByteWriter();
      writeOffsetTable(out, buffer);
      const table = new OffsetTable(out.bytes.subarray(0, out.length));
      const groups = [...Map.groupBy(tokens, (token) => `${token.position} ${token.term}`).values()];
      if (backwards) groups.reverse();
      expect(table.find(position + 1, Buffer.from('a'))).toBe(false);
      const found = groups.flatMap((group) =>
        group.map(
          (token, repeat) => table.find(token.position, Buffer.from(token.term), repeat) && [table.start, table.end],
        ),
      );
      expect(found).toEqual(groups.flat().map((token) => [token.start, token.end]));
    }),
    { numRuns: 40 },
  );
});
