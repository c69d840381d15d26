import { describe, expect, it } from 'vitest';
import { parseJson, stringifyJson } from '../base/json.ts';
import { checkScript } from './compile-cache.ts';
import { inlineStoredScripts, parseScript } from './script.ts';
import {
  aggregationScript,
  bucketScript,
  bucketSelector,
  fieldScript,
  filterScript,
  scoreScript,
  scriptUsesScore,
} from './search-scripts.ts';
import { updateScript } from './update-script.ts';

const script = (source, params = '{}') =>
  parseScript(parseJson(`{"source":${JSON.stringify(source)},"params":${params}}`));

describe('a script in a request', () => {
  it('is refused with another language, or with both a source and an id', () => {
    expect(() => parseScript({ source: '1', lang: 'groovy' })).toThrow('script_lang not supported [groovy]');
    expect(() => parseScript({ source: '1', id: 'a' })).toThrow('must specify either');
  });

  it('gets its stored source wherever it is, and fails if there is none', () => {
    const request = { list: [{ script: parseScript({ id: 'a', params: { n: 2 } }) }], other: {} };
    const inlined = inlineStoredScripts(request, () => 'params.n * 3');
    expect(bucketScript(inlined.list[0].script)({})).toBe(6);
    expect(inlined.other).toBe(request.other);
    expect(() => bucketScript(request.list[0].script)).toThrow('unable to find script [a]');
    expect(() => checkScript('ctx._source.')).toThrow('compile error');
  });
});

describe('a search script', () => {
  const fields = {
    n: { kind: 'long', values: () => [7, 9] },
    tag: { kind: 'string', values: () => [] },
    when: { kind: 'date', values: () => [Date.UTC(2024, 0, 7)] },
    place: { kind: 'geo_point', values: () => [{ lat: 0, lon: 1 }] },
  };
  let source = '{"a":{"b":1.0}}';
  const doc = { field: (name) => fields[name], source: () => Buffer.from(source) };
  const shown = (text) => stringifyJson(fieldScript(script(text), doc)());

  it('keeps a parameter written as 2.0 a double', () => {
    const halve = (params) => scoreScript(script("doc['n'].value / params.by[0] * _score", params), doc)(10);
    expect([halve('{"by":[2]}'), halve('{"by":[2.0]}')]).toEqual([30, 35]);
  });

  it('reads doc values', () => {
    expect(
      shown('[doc.n[1], doc.n.length, doc.tag.empty, doc.containsKey("x"), doc.when.value.dayOfWeekEnum.value]'),
    ).toBe('[9,2,true,false,7]');
    expect(shown('doc.when')).toBe('["2024-01-07T00:00:00.000Z"]');
    expect(shown('Math.round(doc.place.arcDistance(0, 0))')).toBe('[111195]');
  });

  it('names a missing field and a missing value', () => {
    const reason = (text) =>
      expect.objectContaining({ cause: expect.objectContaining({ message: expect.stringContaining(text) }) });
    expect(() => shown('doc.x.value')).toThrow(reason('No field found for [x]'));
    expect(() => shown('doc.tag.value')).toThrow(reason("doesn't have a value for a field"));
    expect(filterScript(script('1'), doc)).toThrow(reason('Cannot cast from [int] to [boolean]'));
  });

  it("reads each document's own source", () => {
    const read = fieldScript(script("params['_source'].a"), doc);
    expect(stringifyJson(read())).toBe('[{"b":1.0}]');
    source = '{"a":[1,2]}';
    expect(stringifyJson(read())).toBe('[1,2]');
  });

  it('has the scoring functions, and tells whether it needs a score', () => {
    const score = (text) => scoreScript(script(text), doc)(0);
    expect(score('saturation(1, 3) + decayNumericGauss(0, 5, 2, 0.5, doc.n.value)')).toBe(0.75);
    expect(score("decayDateLinear('2024-01-06', '2d', '0', 0.5, doc.when.value)")).toBe(0.75);
    expect(score("randomScore(1, 'n')")).toBe(score("randomScore(1, 'n')"));
    expect(score("randomScore(1, 'n')")).not.toBe(score("randomScore(2, 'n')"));
    expect(['_score + 1', "'_score'.length()"].map((text) => scriptUsesScore(script(text)))).toEqual([true, false]);
  });

  it('serves aggregations', () => {
    const halve = aggregationScript(script('[_value / 2, null]'), doc);
    expect([halve(0, 5), halve(0, 5, true)]).toEqual([[2], [2.5]]);
    expect(bucketScript(script('params.a / params.b'))({ a: 1, b: 2 })).toBe(0.5);
    expect(bucketSelector(script('params.a > params.min', '{"min":1}'))({ a: 1 })).toBe(false);
  });
});

describe('an update script', () => {
  const input = {
    index: 'i',
    id: '1',
    version: 3,
    source: Buffer.from('{"n":1,"big":9007199254740993,"f":2.0}'),
    op: 'index',
    now: 5,
  };
  const run = (text, kind = 'update', params = '{}') => updateScript(script(text, params), kind)(input);

  it('edits the source and keeps the types of its numbers', () => {
    const { source, op } = run('ctx._source.n += ctx._now; ctx._source.big++');
    expect([op, String(source)]).toEqual(['index', '{"n":6,"big":9007199254740994,"f":2.0}']);
  });

  it('starts from the same parameters for each document', () => {
    const update = updateScript(script('params.l.add(1); ctx._source = params', '{"l":[]}'), 'update_by_query');
    expect([update(input), update(input)].map(({ source }) => String(source))).toEqual(['{"l":[1]}', '{"l":[1]}']);
  });

  it('chooses the operation', () => {
    expect(['none', 'noop', 'delete'].map((op) => run(`ctx.op = '${op}'`).op)).toEqual(['noop', 'noop', 'delete']);
    expect(() => run("ctx.op = 'junk'")).toThrow(
      'Operation type [junk] not allowed, only [noop, index, delete] are allowed',
    );
  });

  it('changes metadata only in a reindex', () => {
    const move = "ctx._index += '2'; ctx._id = null; ctx._routing = 7; ctx._version++";
    expect(run(move, 'reindex')).toMatchObject({ index: 'i2', id: undefined, routing: '7', version: 4 });
    expect(() => run(move, 'update_by_query')).toThrow('Modifying [_index] not allowed');
    expect(() => run('ctx.junk = 1')).toThrow('Invalid fields added to context [junk]');
  });

  it('cannot make a source that holds itself', () => {
    expect(() => run('ctx._source.ctx = ctx')).toThrow('Iterable object is self-referencing itself');
  });
});
