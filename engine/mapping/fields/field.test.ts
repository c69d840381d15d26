import { describe, expect, it } from 'vitest';
import { buildMapping } from '../build-mapping.ts';
import { encodeGeoPoint, parseGeoPoint } from '../geo-point.ts';

const now = Date.UTC(2024, 5, 15, 12);
const typed = (f, settings = {}) => buildMapping({ properties: { f } }, settings).field('f');
const range = (type, { gt, gte, lt, lte }, options = {}) =>
  typed({ type }).matchRange(
    { lower: gt ?? gte, upper: lt ?? lte, includeLower: gt === undefined, includeUpper: lt === undefined },
    { now, ...options },
  );
const longs = (min, max) => ({ kind: 'long_range', min, max });
const NONE = { kind: 'none' };

describe('matching', () => {
  it('rounds bounds inwards for integers, exactly', () => {
    expect(range('long', { gt: -1.5, lt: '3' })).toEqual(longs(-1, 2));
    expect(range('long', { gt: 2n ** 53n, lte: '1e30' })).toEqual(longs(2n ** 53n + 1n, 2n ** 63n - 1n));
    expect(range('long', { gt: 2n ** 63n - 1n })).toEqual(NONE);
    expect(typed({ type: 'integer' }).matchValue(1.5, { now })).toEqual(NONE);
  });

  it('compares floats at their own precision', () => {
    const float = Math.fround(0.1);
    expect(typed({ type: 'float' }).matchValue('0.1', { now })).toEqual({
      kind: 'double_range',
      min: float,
      max: float,
    });
    expect(range('float', { gt: 0.1 }).min).toBeGreaterThan(float);
    expect(range('double', { gt: -1, lt: 0 })).toMatchObject({ min: -1 + 2 ** -53, max: -Number.MIN_VALUE });
  });

  it('rounds dates by the side of the bound', () => {
    const day = (date) => Date.UTC(2024, 5, date);
    expect(range('date', { gt: 'now-2d/d', lte: 'now/d' })).toEqual(longs(day(14), day(16) - 1));
    expect(range('date', { gte: '2024-06-14', lt: '2024-06-15' }, { timeZone: '+01:00' })).toEqual(
      longs(day(14) - 3.6e6, day(15) - 3.6e6 - 1),
    );
    expect(typed({ type: 'date' }).matchValue('2024-06-14', { now })).toEqual(longs(day(14), day(15) - 1));
    expect(range('date_nanos', { gte: '1970-01-01T00:00:00.000000005Z', lt: 1 })).toEqual(longs(5, 999_999));
  });

  it('takes a block of addresses as a range', () => {
    const field = typed({ type: 'ip' });
    const { lower, upper } = field.matchValue('10.1.2.3/15', { now });
    expect([lower, upper].map(field.valueFormat({ now }).format)).toEqual(['10.0.0.0', '10.1.255.255']);
  });

  it('normalizes a keyword, and finds a boolean by its term', () => {
    expect(String(typed({ type: 'keyword', normalizer: 'lowercase' }).matchValue('AB', { now }).term)).toBe('ab');
    expect(String(typed({ type: 'boolean' }).matchValue('true', { now }).term)).toBe('T');
    expect(typed({ type: 'boolean', index: false }).matchValue(true, { now })).toEqual(longs(1, 1));
  });

  it('is refused for a field with neither postings nor a column', () => {
    expect(() => typed({ type: 'long', index: false, doc_values: false }).matchValue(1, { now })).toThrow(
      'Cannot search on field [f]',
    );
    expect(() => typed({ type: 'text' }).requireValues()).toThrow('Fielddata is disabled');
  });
});

describe('showing values', () => {
  it('formats a column value and parses it back', () => {
    const money = typed({ type: 'double' }).valueFormat({ now, format: '$#,##0.00' });
    expect([money.format(-1234.5), money.parse('-$1,234.50')]).toEqual(['-$1,234.50', -1234.5]);
    const date = typed({ type: 'date' }).valueFormat({ now, format: 'yyyy-MM-dd HH', timeZone: 'Europe/Paris' });
    expect([date.format(now), date.parse('2024-06-15 14')]).toEqual(['2024-06-15 14', now]);
    const point = encodeGeoPoint(parseGeoPoint('-45,-90'));
    expect(typed({ type: 'geo_point' }).valueFormat({ now }).format(point)).toBe('-45.0, -90.0');
    expect(() => typed({ type: 'keyword' }).valueFormat({ now, format: 'x' })).toThrow(
      'does not support custom formats',
    );
  });

  it('reads the source as it was indexed', () => {
    const read = (f, value) => typed(f).sourceReader({ now })(value);
    expect(read({ type: 'float', null_value: 2 }, ['1.1', null, 'bad', [3]])).toEqual([1.1, 2, 3]);
    expect(read({ type: 'keyword', ignore_above: 2 }, [12, 'abc'])).toEqual(['12']);
    expect(read({ type: 'date' }, 0)).toEqual(['1970-01-01T00:00:00.000Z']);
    expect(read({ type: 'geo_point' }, [[1, 2], 's'])).toEqual([
      { type: 'Point', coordinates: [1, 2] },
      { type: 'Point', coordinates: [0, 0] },
    ]);
  });
});

it("a field's own analyzer outranks default_search", () => {
  const settings = { 'index.analysis.analyzer.default_search.type': 'simple' };
  expect(typed({ type: 'text' }, settings).analyzers.search.name).toBe('default_search');
  expect(typed({ type: 'text', analyzer: 'whitespace' }, settings).analyzers.searchQuote.name).toBe('whitespace');
});

it('fields are found by name, by alias and by pattern', () => {
  const properties = {
    a: { type: 'text', fields: { raw: { type: 'keyword' } } },
    b: { type: 'ip', copy_to: 'a' },
    also: { type: 'alias', path: 'a.raw' },
  };
  const mapping = buildMapping({ properties }, {});
  expect(mapping.field('also')).toMatchObject({ name: 'a.raw', sourcePaths: ['a', 'b'] });
  expect(mapping.fieldNames('a*').sort()).toEqual(['a', 'a.raw', 'also']);
  expect(mapping.field('constructor')).toBeUndefined();
  const ordinals = mapping
    .fieldNames('*')
    .filter((name) => name !== 'also')
    .map((name) => mapping.field(name).ordinal);
  expect(ordinals.toSorted((x, y) => x - y)).toEqual([...ordinals.keys()]);
});
