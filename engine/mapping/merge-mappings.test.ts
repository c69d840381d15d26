import { describe, expect, it } from 'vitest';
import { composeMappings, mergeMappings } from './merge-mappings.ts';

const create = (json, settings = {}) => mergeMappings({}, json, settings);
const field = (f) => ({ properties: { f } });
const update = (from, to) => mergeMappings(create(field(from)), field(to), {}).properties.f;

describe('a new mapping', () => {
  it('is normalised: dots expanded, names sorted, defaults dropped, values typed', () => {
    const mapping = create({
      dynamic: false,
      _source: { enabled: true },
      properties: {
        'b.c': { type: 'keyword', index: true, store: 'true', copy_to: 'a' },
        a: { type: 'text' },
        b: { dynamic: 'strict' },
      },
    });
    expect(JSON.stringify(mapping)).toBe(
      '{"dynamic":"false","properties":{"a":{"type":"text"},"b":{"dynamic":"strict","properties":{"c":{"type":"keyword","store":true,"copy_to":["a"]}}}}}',
    );
    expect(create(mapping)).toEqual(mapping);
    expect(create({ properties: {} })).toEqual({});
  });

  it.each([
    [{ doc: {} }, 'Root mapping definition has unsupported parameters'],
    [field({ type: 'string' }), 'No handler for type [string] declared on field [f]'],
    [field({ index: false }), 'No type specified for field [f]'],
    [field({ type: 'long', analyzer: 'x' }), 'unknown parameter [analyzer] on mapper [f] of type [long]'],
    [field({ type: 'text', analyzer: 'x' }), 'analyzer [x] has not been configured in mappings'],
    [field({ type: 'keyword', normalizer: 'x' }), 'normalizer [x] not found for field [f]'],
    [field({ type: 'date', format: 'nope' }), 'Invalid format: [nope]'],
    [field({ type: 'byte', null_value: 300 }), 'Error parsing [null_value] on field [f]'],
    [field({ type: 'alias', path: 'g' }), 'must refer to an existing field'],
    [field({ type: 'text', fields: { o: { type: 'object' } } }), 'cannot be used in multi field'],
    [field({ type: 'text', copy_to: 'f.raw' }), 'may not be used to copy to a multi-field'],
    [
      { properties: { n: { type: 'nested' }, f: { type: 'text', copy_to: 'n.x' } } },
      'Illegal combination of [copy_to] and [nested]',
    ],
    [{ properties: { _id: { type: 'keyword' } } }, 'Field [_id] is defined more than once'],
    [{ properties: { '': { type: 'keyword' } } }, 'name cannot be an empty string'],
    [
      { dynamic_templates: [{ t: { match: '*', mapping: { type: 'nope' } } }] },
      'dynamic template [t] has invalid content',
    ],
  ])('is refused when wrong: %j', (json, reason) => {
    expect(() => create(json)).toThrow(
      expect.objectContaining({ type: 'mapper_parsing_exception', message: expect.stringContaining(reason) }),
    );
  });

  it.each([
    ['total_fields', 3, 'Limit of total fields [2] has been exceeded'],
    ['depth', 2, 'Limit of mapping depth [1] has been exceeded due to object field [f]'],
    ['nested_fields', 1, 'Limit of nested fields [0] has been exceeded'],
    ['field_name_length', 3, 'Field name [raw] is longer than the limit of [2] characters'],
  ])('is held to index.mapping.%s.limit', (name, needed, reason) => {
    const json = field({ type: 'nested', properties: { t: { type: 'text', fields: { raw: { type: 'keyword' } } } } });
    const limit = (value) => ({ [`index.mapping.${name}.limit`]: String(value) });
    expect(create(json, limit(needed))).toEqual(json);
    expect(() => create(json, limit(needed - 1))).toThrow(reason);
  });
});

describe('an update', () => {
  it('changes what can change, and keeps multi-fields and members', () => {
    const [a, b] = [{ type: 'keyword' }, { type: 'long' }];
    expect(
      update({ type: 'text', fielddata: true, fields: { a } }, { type: 'text', norms: false, fields: { b } }),
    ).toEqual({
      type: 'text',
      norms: false,
      fields: { a, b },
    });
    expect(update({ dynamic: false, properties: { a } }, { properties: { b } })).toEqual({
      dynamic: 'false',
      properties: { a, b },
    });
  });

  it('reaches into a nested object by a dotted name', () => {
    const merged = mergeMappings(field({ type: 'nested' }), { properties: { 'f.a': { type: 'ip' } } }, {});
    expect(merged).toEqual(field({ type: 'nested', properties: { a: { type: 'ip' } } }));
  });

  it.each([
    [{ type: 'text' }, { type: 'long' }, 'mapper [f] cannot be changed from type [text] to [long]'],
    [
      { type: 'text', analyzer: 'simple' },
      { type: 'text' },
      'Cannot update parameter [analyzer] from [simple] to [default]',
    ],
    [{ type: 'text', norms: false }, { type: 'text' }, 'Cannot update parameter [norms] from [false] to [true]'],
    [{ type: 'text' }, { type: 'object' }, "can't merge a non object mapping [f] with an object mapping"],
    [{ type: 'object' }, { type: 'nested' }, "can't merge a non-nested mapping [f] with a nested mapping"],
    [{ type: 'object' }, { enabled: false }, "the [enabled] parameter can't be updated"],
  ])('cannot turn %j into %j', (from, to, reason) => {
    expect(() => update(from, to)).toThrow(reason);
  });

  it('cannot change _source or _routing', () => {
    expect(() => mergeMappings(field({ type: 'ip' }), { _source: { enabled: false } }, {})).toThrow(
      'Mapper for [_source] conflicts',
    );
    expect(() => mergeMappings(field({ type: 'ip' }), { _routing: { required: true } }, {})).toThrow(
      'parameter [required]',
    );
  });

  it('that is dynamic yields to the fields that are there', () => {
    const guess = { properties: { f: { type: 'text' }, g: { type: 'long' } } };
    expect(mergeMappings(field({ type: 'long' }), guess, {}, 'dynamic').properties).toEqual({
      f: { type: 'long' },
      g: { type: 'long' },
    });
  });
});

it('a later template replaces the fields of an earlier one, and merges its objects', () => {
  const layers = [
    { _meta: { a: 1 }, properties: { 'o.a': { type: 'text' }, 'o.b': { type: 'ip' } } },
    { _meta: { b: 2 }, properties: { 'o.a': { type: 'long' } } },
  ];
  expect(composeMappings(layers)).toEqual({
    _meta: { a: 1, b: 2 },
    properties: { o: { properties: { a: { type: 'long' }, b: { type: 'ip' } } } },
  });
});
