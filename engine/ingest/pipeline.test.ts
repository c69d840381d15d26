import { expect, test } from 'vitest';
import { parseJson } from '../base/json.ts';
import { IngestDocument } from './document.ts';
import { Pipeline } from './pipeline.ts';

const NOW = Date.parse('2025-03-04T05:06:07.008Z');
const text = (json) => (typeof json === 'string' ? json : JSON.stringify(json));
const build = (definition) => new Pipeline('test', parseJson(text(definition)), (script) => script);

function run(definition, source) {
  const document = new IngestDocument(Buffer.from(text(source)), { index: 'books', id: '1' }, NOW);
  build(definition).run(document);
  return document.source();
}

const through = (processors, source = {}) => JSON.parse(run({ processors: [processors].flat() }, source));
const converted = (type, n) => run({ processors: [{ convert: { field: 'n', type } }] }, { n }).slice(5, -1);
const dated = (at, formats, more = {}) => through({ date: { field: 'at', formats, ...more } }, { at })['@timestamp'];

test.each([
  [
    { set: { field: 'a.b', value: [1, { '{{k}}': '{{_index}}/{{_id}}' }] } },
    { k: 'x' },
    { k: 'x', a: { b: [1, { x: 'books/1' }] } },
  ],
  [{ set: { field: 'a', value: 2, override: false } }, { a: 1 }, { a: 1 }],
  [{ set: { field: 'a', value: '{{none}}', ignore_empty_value: true } }, {}, {}],
  [{ set: { field: 'a', value: '{{q}} {{{q}}}' } }, { q: '"<' }, { q: '"<', a: '\\"< "<' }],
  [
    { set: { field: 'l', value: '{{#l}}{{n}}{{k}},{{/l}}{{^none}}!{{/none}}' } },
    { k: '-', l: [{ n: 1 }, { n: 2 }] },
    { k: '-', l: '1-,2-,!' },
  ],
  [{ set: { field: 'at', value: '{{_ingest.timestamp}}{{constructor}}' } }, {}, { at: '2025-03-04T05:06:07.008Z' }],
  [[{ set: { field: 'b', copy_from: 'a' } }, { remove: { field: 'b.x' } }], { a: { x: 1 } }, { a: { x: 1 }, b: {} }],
  [{ remove: { field: ['l.0', 'none'], ignore_missing: true } }, { l: [1, 2] }, { l: [2] }],
  [{ remove: { keep: ['a.x', 'c'] } }, { a: { x: 1, y: 2 }, b: 3, c: { z: 4 } }, { a: { x: 1 }, c: { z: 4 } }],
  [{ rename: { field: 'a', target_field: 'a.b' } }, { a: null }, { a: { b: null } }],
  [{ rename: { field: 'l.0', target_field: 's.x', ignore_failure: true } }, { l: [1, 2], s: '' }, { l: [1, 2], s: '' }],
  [{ lowercase: { field: '_source.a', target_field: 'b' } }, { a: ['É', 'B'] }, { a: ['É', 'B'], b: ['é', 'b'] }],
  [{ lowercase: { field: 'a', ignore_missing: true } }, { a: null }, { a: null }],
  [{ split: { field: 'a', separator: ',\\s*' } }, { a: ',x, y,,' }, { a: ['', 'x', 'y'] }],
  [{ split: { field: 'a', separator: ',', preserve_trailing: true } }, { a: 'x,,' }, { a: ['x', '', ''] }],
  [{ script: { source: 'ctx.n = ctx.n / params.by', params: { by: 2 } } }, { n: 7 }, { n: 3 }],
  [
    [{ set: { if: 'ctx.a?.b == 1', field: 'x', value: 1 } }, { set: { if: 'ctx.a == null', field: 'y', value: 1 } }],
    {},
    { y: 1 },
  ],
])('%j turns %j into %j', (processors, source, expected) => {
  expect(through(processors, source)).toEqual(expected);
});

test('numbers stay exact and keep their kind, and `__proto__` is a name like any other', () => {
  const definition = '{"processors":[{"set":{"field":"__proto__.x","value":2.0}}]}';
  expect(run(definition, '{"long":9007199254740993,"real":1.0}')).toBe(
    '{"long":9007199254740993,"real":1.0,"__proto__":{"x":2.0}}',
  );
});

test('convert reads what Java would, and refuses what does not fit', () => {
  expect(converted('integer', ['-12', '0x1F', 3])).toBe('[-12,31,3]');
  expect(converted('long', '9007199254740993')).toBe('9007199254740993');
  expect(converted('auto', ['TRUE', '7', '1.5', 'x'])).toBe('[true,7,1.5,"x"]');
  expect([converted('double', 2), converted('string', 2)]).toEqual(['2.0', '"2"']);
  for (const [type, value] of Object.entries({
    integer: '3000000000',
    long: '1.5',
    float: '',
    boolean: 'yes',
    ip: '1.2.3',
  })) {
    expect(() => converted(type, value)).toThrow(`unable to convert [${value}] to ${type}`);
  }
});

test('date tries each format, in the given zone', () => {
  expect(dated('31/12/2024 23:00', ['ISO8601', 'dd/MM/yyyy HH:mm'], { timezone: 'Europe/Oslo' })).toBe(
    '2024-12-31T23:00:00.000+01:00',
  );
  expect(dated('2024-06-01T12:00:00+02:00', ['ISO8601'])).toBe('2024-06-01T10:00:00.000Z');
  expect(dated(1700000000.5, ['UNIX'])).toBe('2023-11-14T22:13:20.500Z');
  expect(dated('Feb 3 10:00:00', ['MMM d HH:mm:ss'], { output_format: 'yyyy-MM-dd' })).toBe('2025-02-03');
  expect(dated('4000000000000014001e8480', ['TAI64N'])).toBe('1970-01-01T00:00:10.002Z');
  expect(() => dated('soon', ['UNIX_MS'])).toThrow('unable to parse date [soon]');
});

test("a processor's handlers let the pipeline go on, and the pipeline's end it", () => {
  const note = (field) => [
    { set: { field, value: '{{_ingest.on_failure_processor_tag}}: {{_ingest.on_failure_message}}' } },
  ];
  const processors = [
    { remove: { field: 'a.b', tag: 'first', on_failure: note('own') } },
    { fail: { message: 'no', tag: 'second' } },
    { set: { field: 'reached', value: true } },
  ];
  expect(JSON.parse(run({ processors, on_failure: note('outer') }, {}))).toEqual({
    own: 'first: field [a] not present as part of path [a.b]',
    outer: 'second: no',
  });
  expect(() => run({ processors }, {})).toThrow(/^no$/);
});

test.each([
  [{ grok: {} }, 'No processor type exists with name [grok]'],
  [{ set: { field: 'a' } }, 'requires [value]'],
  [{ set: { field: 'a', value: '{{#b}}' } }, 'invalid template'],
  [{ drop: { iff: 'true' } }, 'unknown field [iff]'],
  [{ drop: { if: 'ctx.' } }, 'compile error'],
  [{ split: { field: 'a', separator: '(' } }, 'not a regular expression'],
  [{ date: { field: 'a', formats: ['UNIX'], locale: 'fr' } }, '[locale]'],
])('%j is refused when it is stored', (processor, reason) => {
  expect(() => build({ processors: [processor] })).toThrow(reason);
});

test('a source that the index would refuse is not mended on the way, and a runaway pipeline ends', () => {
  for (const source of ['{"a":1,"a":2}', '{} {}', '[]', '{"_index":"other"}']) {
    expect(() => run({ processors: [] }, source)).toThrow(
      expect.objectContaining({ type: 'document_parsing_exception' }),
    );
  }
  expect(() => through(Array(40).fill({ set: { field: 'a', value: '{{{a}}}{{{a}}}' } }), { a: 'x' })).toThrow(
    'exceeded its limit',
  );
  expect(() => through({ script: 'ctx.self = ctx' })).toThrow(expect.objectContaining({ status: 400 }));
});
