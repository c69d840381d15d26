import { describe, expect, it } from 'vitest';
import { mergeSource } from './merge-source.ts';
import { SourceFilter } from './source-filter.ts';

describe('filtering a source', () => {
  const source = '{"9":1.0, "o":{"a":12345678901234567890,"b":[{"c":1,"d":2},{"d":3},4]},"x.y":"\\u00e9","e":{}}';

  it.each([
    [['9', 'o.a'], [], '{"9":1.0,"o":{"a":12345678901234567890}}'],
    [['*.c'], [], '{"o":{"b":[{"c":1}]}}'],
    [['o.b'], ['*.d'], '{"o":{"b":[{"c":1},{},4]}}'],
    [['x', 'e'], [], '{"x.y":"\\u00e9","e":{}}'],
    [[], ['o.*', 'x', '9'], '{"o":{},"e":{}}'],
    [['o.nothing'], [], '{}'],
    [['o'], ['*'], '{}'],
  ])('with includes %j and excludes %j keeps the order and the text', (includes, excludes, expected) => {
    expect(String(new SourceFilter(includes, excludes).apply(Buffer.from(source)))).toBe(expected);
  });
});

describe('a partial update', () => {
  const source = '{"2":1.50,"o":{"a":"é","l":[{"x":1,"y":2}]},"1":9223372036854775807}';
  const merged = (patch) => {
    const result = mergeSource(Buffer.from(source), Buffer.from(patch));
    return result.changed ? String(result.source) : 'unchanged';
  };

  it('merges objects, replaces all else, and leaves the rest as written', () => {
    expect(merged('{"__proto__":null,"o":{"l":[1]}}')).toBe(
      '{"2":1.50,"o":{"a":"é","l":[1]},"1":9223372036854775807,"__proto__":null}',
    );
  });

  it('changes nothing if only the spelling differs', () => {
    expect(merged('{"2":15e-1,"o":{"a":"\\u00e9","l":[ {"y":2,"x":1} ]}}')).toBe('unchanged');
    expect(merged('{"o":{}}')).toBe('unchanged');
  });

  it('sees a change in the last digit of a long, and from an integer to a float', () => {
    expect(merged('{"1":9223372036854775806}')).toContain('806');
    expect(merged('{"o":{"l":[{"x":1.0,"y":2}]}}')).toContain('1.0');
  });
});
