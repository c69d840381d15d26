import { describe, expect, it } from 'vitest';
import { failure, indexDocument } from './testing/recording-sink.ts';

const one = (field, value, settings) => indexDocument({ properties: { f: field } }, `{"f":${value}}`, settings).root;
const TEXT = { type: 'text', fields: { keyword: { type: 'keyword', ignore_above: 256 } } };

describe('values', () => {
  it.each([
    ['long', '9223372036854775807', 9223372036854775807n],
    ['long', '"-9223372036854775808"', -9223372036854775808n],
    ['long', '1.9e2', 190],
    ['integer', '-5.9', -5],
    ['integer', '-0', 0],
    ['byte', '"127"', 127],
    ['float', '0.1', Math.fround(0.1)],
    ['half_float', '2049', 2048],
    ['double', '"1e-3"', 0.001],
    ['boolean', 'true', 1],
    ['boolean', '""', 0],
    ['date', '"2020-01-02T03:04:05+01:00"', Date.UTC(2020, 0, 2, 2, 4, 5)],
    ['date', '1577934245000', 1577934245000],
    ['date_nanos', '"2020-01-01T00:00:00.123456789Z"', 1577836800123456789n],
    ['ip', '"::ffff:10.0.0.1"', '10.0.0.1'],
    ['ip', '"2001:DB8:0:0:0:0:0:1"', '2001:db8::1'],
    ['keyword', '1.50', '1.50'],
    ['keyword', 'false', 'false'],
    ['keyword', String.raw`"a\"\n\u00e9\ud83d\ude00\ud800\\u"`, 'a"\né😀\ufffd\\u'],
  ])('a %s field keeps %s', (type, value, expected) => {
    expect(one({ type }, value)['column f']).toEqual([expected]);
  });

  it.each([
    ['long', '9223372036854775808', 'out of range for a long'],
    ['long', '1e999999999', 'out of range for a long'],
    ['integer', '2147483648', 'out of range for an integer'],
    ['byte', '-129', 'out of range for a byte'],
    ['short', '"0x10"', 'For input string: "0x10"'],
    ['long', 'true', 'not a number'],
    ['float', '1e39', 'only finite values'],
    ['double', '"NaN"', 'only finite values'],
    ['boolean', '1', 'only [true] or [false]'],
    ['date', '"2020-02-30"', 'failed to parse date field'],
    ['ip', '"1.2.3.256"', 'not an IP string literal'],
    ['geo_point', '[0, 91]', 'illegal latitude'],
  ])('a %s field refuses %s, unless it ignores malformed values', (type, value, reason) => {
    const error = failure(() => one({ type }, value));
    expect(error.type).toBe('document_parsing_exception');
    expect(error.message).toContain(`failed to parse field [f] of type [${type}] in document with id '1'`);
    expect(error.cause.message).toContain(reason);
    const ignored = { 'terms _ignored': ['f'], 'column _ignored': ['f'], 'stored _ignored': ['f'] };
    expect(one({ type, ignore_malformed: true }, value)).toEqual(ignored);
    expect(one({ type }, value, { 'index.mapping.ignore_malformed': 'true' })).toEqual(ignored);
  });

  it('takes neither strings nor fractions without coercion', () => {
    expect(failure(() => one({ type: 'long', coerce: false }, '"1"')).cause.message).toContain('passed as String');
    expect(failure(() => one({ type: 'long', coerce: false }, '1.5')).cause.message).toContain('decimal part');
  });

  it('refuses an object for a plain field even if it ignores malformed values', () => {
    expect(() => one({ type: 'long', ignore_malformed: true }, '{"a":1}')).toThrow('failed to parse field [f]');
  });

  it('flattens arrays and puts the null value for each null', () => {
    expect(one({ type: 'long', null_value: 7 }, '[1,[null,[2]],""]')).toEqual({ 'column f': [1, 7, 2, 7] });
  });

  it('reads every form of a point alike', () => {
    const forms = '[[-71.5,41.25],"41.25,-71.5",{"lat":41.25,"lon":-71.5},"POINT (-71.5 41.25)"]';
    const points = one({ type: 'geo_point' }, forms)['column f'];
    expect(points).toEqual(Array(4).fill(points[0]));
  });

  it('counts ignore_above in characters', () => {
    const root = one({ type: 'keyword', ignore_above: 3 }, '["ééé","abcd"]');
    expect(root).toMatchObject({ 'terms f': ['ééé'], 'terms _ignored': ['f'] });
  });

  it('refuses a term that storage cannot hold', () => {
    const immense = JSON.stringify('x'.repeat(32767));
    for (const field of [{ type: 'keyword' }, { type: 'text', analyzer: 'keyword' }]) {
      expect(failure(() => one(field, immense)).cause.message).toContain('immense term');
    }
  });

  it('marks a field in _field_names only where no column or norm shows it', () => {
    expect(one({ type: 'text' }, '"a"')).toEqual({ 'terms f': ['a'] });
    expect(one({ type: 'text' }, '"-"')).toEqual({ 'terms _field_names': ['f'] });
    expect(one({ type: 'keyword', doc_values: false }, '"a"')).toEqual({
      'terms f': ['a'],
      'terms _field_names': ['f'],
    });
  });

  it('feeds multi-fields, normalizers, stored fields and copies', () => {
    const properties = {
      a: {
        type: 'text',
        store: true,
        copy_to: ['all', 'new.one'],
        fields: { raw: { type: 'keyword', normalizer: 'lowercase' } },
      },
      all: { type: 'text', copy_to: 'a' },
    };
    const { root, mapping } = indexDocument({ properties }, { a: 'Big Cat' });
    expect(root).toMatchObject({
      'stored a': ['Big Cat'],
      'terms a': ['big', 'cat'],
      'terms a.raw': ['big cat'],
      'terms all': ['big', 'cat'],
      'terms new.one.keyword': ['Big Cat'],
    });
    expect(mapping.properties.new).toEqual({ properties: { one: TEXT } });
  });
});

describe('structure', () => {
  const properties = {
    n: { type: 'long' },
    o: { properties: { k: { type: 'keyword' } } },
    alias: { type: 'alias', path: 'n' },
  };

  it.each([
    ['{"n":1,"n":2}', "Duplicate field 'n'"],
    ['{"n":1,"\\u006e":2}', "Duplicate field 'n'"],
    ['{"o.k":1,"o.k":2}', "Duplicate field 'o.k'"],
    ['{"x":1,"x":2}', "Duplicate field 'x'"],
    ['{"x":{"y":1,"y":2}}', "Duplicate field 'y'"],
    ['{"o":1}', 'object mapping for [o] tried to parse field [o] as object'],
    ['{"n.x":1}', 'must be of type object but found [long]'],
    ['{"alias":1}', 'Cannot write to a field alias [alias]'],
    ['{"_id":"1"}', 'is a metadata field'],
    ['{"":1}', 'cannot be an empty string'],
    ['{"a..b":1}', 'only whitespace'],
    ['[1]', 'must start with an object'],
    ['{"n":1} 2', 'the end of the content'],
    ['', 'document is empty'],
    [Buffer.from([0x7b, 0x22, 0xff, 0x22, 0x3a, 0x31, 0x7d]), 'not valid UTF-8'],
  ])('refuses %s', (source, reason) => {
    for (const dynamic of [true, false]) {
      const error = failure(() => indexDocument({ dynamic, properties }, source));
      expect([error.type, error.message]).toEqual(['document_parsing_exception', expect.stringContaining(reason)]);
    }
  });

  it('reads dotted keys as objects', () => {
    const { root } = indexDocument({ properties }, '{"o.k":"a","o":[{"k":"b"},null,{"k":"c"}]}');
    expect(root['terms o.k']).toEqual(['a', 'b', 'c']);
  });

  it('leaves a disabled object alone, whatever it holds', () => {
    expect(one({ enabled: false }, '[1,{"a":"b"}]')).toEqual({});
  });

  it('stores the source as the mapping wants it', () => {
    expect(indexDocument({}, '{ "a": 1.0 }').source).toBe('{ "a": 1.0 }');
    expect(indexDocument({ _source: { excludes: ['b'] } }, '{"a":1.0,"b":2}').source).toBe('{"a":1.0}');
    expect(indexDocument({ _source: { enabled: false } }, '{"a":1}').source).toBeUndefined();
  });

  it('wants exactly one timestamp in a data stream', () => {
    const mapping = { _data_stream_timestamp: { enabled: true }, properties: { '@timestamp': { type: 'date' } } };
    expect(indexDocument(mapping, { '@timestamp': 5 }).root).toEqual({ 'column @timestamp': [5] });
    expect(() => indexDocument(mapping, {})).toThrow('is missing');
    expect(() => indexDocument(mapping, { '@timestamp': [1, 2] })).toThrow('multiple values');
  });
});

describe('nested objects', () => {
  const inner = { type: 'nested', include_in_parent: true, properties: { v: { type: 'long', copy_to: 'top' } } };
  const mapping = {
    properties: { top: { type: 'long' }, a: { type: 'nested', properties: { t: { type: 'text' }, b: inner } } },
  };

  it('follow their root depth first, and copy upwards', () => {
    const source = { a: [{ b: [{ v: 1 }, { v: 2 }], t: 'x y' }, { t: 'z' }], top: 3 };
    expect(indexDocument(mapping, source, {}, 'r').documents).toEqual([
      { 'column top': [1, 2, 3], 'terms _routing': ['r'], 'terms _field_names': ['_routing'] },
      { 'terms _nested_path': ['a'], 'column a.b.v': [1, 2], 'terms a.t': ['x', 'y'] },
      { 'terms _nested_path': ['a.b'], 'column a.b.v': [1] },
      { 'terms _nested_path': ['a.b'], 'column a.b.v': [2] },
      { 'terms _nested_path': ['a'], 'terms a.t': ['z'] },
    ]);
  });

  it('are limited in number', () => {
    const settings = { 'index.mapping.nested_objects.limit': '2' };
    expect(indexDocument(mapping, { a: [{}, {}] }, settings).documents).toHaveLength(3);
    expect(() => indexDocument(mapping, { a: [{}, {}, {}] }, settings)).toThrow('allowed limit of [2]');
  });
});

describe('dynamic mapping', () => {
  const inferred = (value, mapping = {}) => indexDocument(mapping, `{"f":${value}}`).mapping.properties?.f;

  it.each([
    ['1', { type: 'long' }],
    ['1.0', { type: 'float' }],
    ['[null,true]', { type: 'boolean' }],
    ['"2024"', TEXT],
    ['"2024-01-02"', { type: 'date' }],
    ['"2024/01/02"', { type: 'date', format: 'yyyy/MM/dd HH:mm:ss||yyyy/MM/dd||epoch_millis' }],
    ['{}', { type: 'object' }],
    ['[{"a":1},{"b.c":1}]', { properties: { a: { type: 'long' }, b: { properties: { c: { type: 'long' } } } } }],
    ['[]', undefined],
    ['null', undefined],
  ])('maps %s', (value, expected) => {
    expect(inferred(value)).toEqual(expected);
  });

  it('follows the detection options', () => {
    expect(inferred('"2024-01-02"', { date_detection: false })).toEqual(TEXT);
    expect(inferred('"1.5"', { numeric_detection: true })).toEqual({ type: 'float' });
    expect(inferred('"02.01.2024"', { dynamic_date_formats: ['dd.MM.yyyy'] })).toEqual({
      type: 'date',
      format: 'dd.MM.yyyy',
    });
  });

  it('inherits false and strict', () => {
    const mapping = { dynamic: 'strict', properties: { a: { type: 'object' }, b: { dynamic: false } } };
    expect(indexDocument(mapping, { b: { x: 1 } }).root).toEqual({});
    const error = failure(() => indexDocument(mapping, { a: { x: 1 } }));
    expect(error.type).toBe('strict_dynamic_mapping_exception');
    expect(error.message).toContain('dynamic introduction of [x] within [a] is not allowed');
  });

  it('takes the first template that matches', () => {
    const dynamic_templates = [
      { lists: { match: '*s', match_mapping_type: 'object', mapping: { type: 'nested' } } },
      {
        ids: {
          match_pattern: 'regex',
          match: '.+_id',
          unmatch: 'x.*',
          mapping: { type: 'keyword', meta: { was: '{name} {dynamic_type}' } },
        },
      },
      { rest: { path_match: 'items.*', mapping: { index: false } } },
    ];
    const { mapping, documents } = indexDocument({ dynamic_templates }, { items: [{ a_id: 1, x_id: 2 }] });
    expect(mapping.properties.items).toEqual({
      type: 'nested',
      properties: { a_id: { type: 'keyword', meta: { was: 'a_id long' } }, x_id: { type: 'long', index: false } },
    });
    expect(documents).toHaveLength(2);
  });

  it('proposes no field for a document that would fail under it', () => {
    expect(() => indexDocument({}, { a: [1, 'x'] })).toThrow('failed to parse field [a] of type [long]');
  });

  it('stops at the limits on fields and depth', () => {
    const fields = { 'index.mapping.total_fields.limit': '3' };
    expect(() => indexDocument({}, { a: 'x', b: 'y' }, fields)).toThrow(
      'Limit of total fields [3] has been exceeded while adding new fields [4]',
    );
    expect(() => indexDocument({}, { ['a.'.repeat(20).concat('b')]: 1 })).toThrow('Limit of mapping depth [20]');
    expect(indexDocument({}, { ['a.'.repeat(19).concat('b')]: 1 }).documents).toHaveLength(1);
  });

  it('treats __proto__ and constructor as ordinary names', () => {
    const { mapping, root } = indexDocument({}, '{"__proto__":{"constructor":1}}');
    expect(JSON.stringify(mapping)).toBe('{"properties":{"__proto__":{"properties":{"constructor":{"type":"long"}}}}}');
    expect(root).toEqual({ 'column __proto__.constructor': [1] });
  });
});
