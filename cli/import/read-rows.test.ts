import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { decode } from './decode.ts';
import { readRows } from './read-rows.ts';

/** The file comes in pieces of three bytes, which split characters, line ends and quotes. */
async function read(content: string | Buffer, options = {}, name = '-') {
  const bytes = Buffer.from(content);
  async function* pieces() {
    for (let at = 0; at < bytes.length; at += 3) yield bytes.subarray(at, at + 3);
  }
  const given = { index: 'test', id: '_id', ...options };
  return Array.fromAsync(await readRows(decode(pieces(), given.encoding), name, given, () => {}));
}
const sources = async (...args) => (await read(...args)).map((row) => row.source ?? `${row.line}: ${row.problem}`);

describe('a table', () => {
  const CLEAN =
    'name,zip,price,made,sold\nCafé,01234,1250.5,2024-03-25,true\n"Jug, ""tall""\nblue",99999,3,2024-01-02,false\n';
  const WANTED = [
    '{"name":"Café","zip":"01234","price":1250.5,"made":"2024-03-25","sold":true}',
    '{"name":"Jug, \\"tall\\"\\nblue","zip":"99999","price":3.0,"made":"2024-01-02","sold":false}',
  ];
  const german =
    'name;zip;price;made;sold\nCafé;01234;1.250,5;25.03.2024;TRUE\n"Jug, ""tall""\nblue";99999;3;02.01.2024;FALSE\n';

  test.each([
    ['clean', CLEAN],
    ['with a byte-order mark', `\ufeff${CLEAN}`],
    ['in UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
    ['in big-endian UTF-16 with no mark', Buffer.from(CLEAN, 'utf16le').swap16()],
    ['gzipped', gzipSync(CLEAN)],
    ['with CRLF', CLEAN.replaceAll('\n', '\r\n')],
    ['with blank rows and no last newline', `\n${CLEAN.replace('true\n', 'true\n\n,,,,\n').trim()}`],
    ['under a title', `Stock list\n\n${CLEAN}`],
    ['under a title that a spreadsheet has padded', `Stock list,,,,\nTaken,2024,,,\n${CLEAN}`],
    ['with its header repeated', CLEAN.replace('true\n', 'true\nname,zip,price,made,sold\n')],
    ['with semicolons and decimal commas', german],
    ["with Excel's sep line", `sep=;\n${german}`],
    ['with tabs', german.replaceAll(';', '\t')],
    ['with American dates', CLEAN.replace('2024-03-25', '3/25/2024').replace('2024-01-02', '1/2/2024')],
  ])('reads alike %s', async (_, content) => {
    expect(await sources(content)).toEqual(WANTED);
  });

  test('in Windows-1252 is refused by line until its encoding is named', async () => {
    const content = Buffer.from('name,n\nJug,1\nCaf\xe9 \x80,2\n', 'latin1');
    await expect(read(content)).rejects.toThrow(/line 3 is not valid UTF-8.*--encoding windows-1252/);
    expect(await sources(content, { encoding: 'windows-1252' })).toContain('{"name":"Café €","n":2}');
  });

  test.each([
    ['a;b\nx;1.234\n', /line 2: \[1.234\] in \[b\] can be read in two ways.*--decimal/],
    ['a,b\nx,"1,234"\n', /can be read in two ways/],
    ['a;b\nx;1,5\ny;2.5\n', /spelled unlike/],
    ['a,b\nx,01/02/2024\n', /--dates dmy/],
    ['x,1\ny,2\n', /line 1 should have the column names.*--columns/],
    ['a,b\nx,1\ny,#DIV/0!\nz,2\n', /line 3: \[#DIV\/0!\] is no number.*--type b=text/],
    ['a,a\nx,y\n', /two columns are named \[a\]/],
    ['a,b\nx,y\n"open,y\nx,y\n', /quote .* is never closed/],
    [Buffer.from('PK\x03\x04....'), /Excel workbook/],
    [gzipSync(CLEAN).subarray(0, 40), /cut short/],
  ])('that is in doubt is refused: %j', async (content, message) => {
    await expect(read(content)).rejects.toThrow(message);
  });

  test('reads the negative numbers of accounts', async () => {
    expect(await sources('a,b\n(4.5),７-\n')).toEqual(['{"a":-4.5,"b":-7}']);
  });

  test('flags settle what the file does not', async () => {
    const options = { columns: ['a', 'b', 'c'], decimal: ',', dates: 'mdy', type: new Map([['a', 'text']]) };
    expect(await sources('7;1.234;01/02/2024 1:05 PM\n', options)).toEqual([
      '{"a":"7","b":1234,"c":"2024-01-02T13:05:00"}',
    ]);
  });

  test('rejects a row that does not fit, by its first line', async () => {
    const content = 'a,b\n"two\r\nlines",1\nshort\nx,2,extra\nx,N/A\nx,many\ny,3\n';
    expect(await sources(content, { type: new Map([['b', 'integer']]) })).toEqual([
      '{"a":"two\\nlines","b":1}',
      '4: it has 1 cells, and the table has 2 columns',
      '5: it has 3 cells, and the table has 2 columns',
      '{"a":"x"}',
      expect.stringMatching(/^7: \[many\] in \[b\] is no integer/),
      '{"a":"y","b":3}',
    ]);
  });
});

describe('JSON', () => {
  const [first, second] = ['{"a":1.0,"b":"},\\"["}', '{"n":9007199254740993,"c":[{}]}'];

  test.each([
    ['as lines', `\ufeff${first}\r\n\r\n${second}`],
    ['as an array', `[${first},\n${second}]\n`],
    ['as objects over several lines', `{\n${first.slice(1)}\n${second}`],
    ['in bulk format', `{"index":{}}\n${first}\n{"create":{"_id":"2"}}\n${second}\n`],
  ])('keeps its spelling %s', async (_, content) => {
    expect((await sources(content)).map((source) => source.replace(' ', ''))).toEqual([first, second]);
  });

  test('gives its ids exactly', async () => {
    const [own, named] = [...(await read('{"_id":"x","_routing":"r","a":1.0}')), ...(await read(second, { id: 'n' }))];
    expect(own).toMatchObject({ parameters: { _id: 'x', routing: 'r' }, source: '{"a":1.0}' });
    expect(JSON.stringify(named.parameters)).toBe('{"_id":9007199254740993}');
  });

  test('rejects a bad row alone, and stops at an array that is cut short', async () => {
    expect(await sources('{"a":1}\n{"a":\n7\n{"a":2}')).toEqual([
      '{"a":1}',
      expect.stringMatching(/^2: not valid JSON/),
      '3: a document must be a JSON object',
      '{"a":2}',
    ]);
    await expect(read('[{"a":1},\n{"a"')).rejects.toThrow(/starts on line 2/);
    await expect(read('[{"a":1},')).rejects.toThrow(/closing bracket/);
  });
});
