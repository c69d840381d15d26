import { describe, expect, test } from 'vitest';
import { serveForTests } from '../testing/server.ts';

const sherd = await serveForTests();
const PLACES = {
  paris: { lat: 48.8566, lon: 2.3522 },
  london: '51.5074,-0.1278',
  berlin: [13.405, 52.52],
  suva: 'POINT (178.44 -18.14)',
  apia: { type: 'Point', coordinates: [-171.76, -13.83] },
  pole: [0, 90],
  both: [
    [2.3522, 48.8566],
    [178.44, -18.14],
  ],
  nowhere: undefined,
};
const properties = { name: { type: 'keyword' }, at: { type: 'geo_point' } };
await sherd.put('/places', { settings: { number_of_shards: 2 }, mappings: { properties } });
await sherd.load(
  'places',
  Object.entries(PLACES).map(([name, at]) => ({ name, at })),
);

const search = async (body) => (await sherd.post('/places/_search', body)).hits.hits;
const names = async (query) => (await search({ query, sort: 'name' })).map((hit) => hit._source.name).join(' ');
const inBox = (at, options = {}) => ({ geo_bounding_box: { at, ...options } });
const inShape = (shape, relation?: string) => ({ geo_shape: { at: { shape, relation } } });
const EUROPE = 'POLYGON ((-5 45, 20 45, 20 55, -5 55, -5 45))';
const PACIFIC = [
  [170, -25],
  [-165, -25],
  [-165, -5],
  [170, -5],
  [170, -25],
];

test.each([
  ['a circle that just reaches London', { geo_distance: { at: PLACES.paris, distance: '344km' } }, 'both london paris'],
  ['a circle that just misses it', { geo_distance: { at: PLACES.paris, distance: '343km' } }, 'both paris'],
  ['a circle across the antimeridian', { geo_distance: { at: [180, -16], distance: '600mi' } }, 'apia both suva'],
  ['a circle over the pole', { geo_distance: { at: [180, 89], distance: '120km' } }, 'pole'],
  [
    'a centre that is wrapped',
    { geo_distance: { at: [182.3522, 131.1434], distance: '1m', validation_method: 'COERCE' } },
    'both paris',
  ],
  [
    'a box with points on its edges',
    inBox({ top: 52.52, bottom: 48.8566, left: 2.3522, right: 13.405 }),
    'berlin both paris',
  ],
  ['a box across the antimeridian', inBox({ wkt: 'BBOX (179, -170, 0, -20)' }), 'apia'],
  ['the cell of a geohash', inBox({ top_left: 'gcpv', bottom_right: 'gcpv' }), 'london'],
  [
    'the whole earth',
    inBox({ top_right: [180, 90], bottom_left: [-180, -90] }),
    'apia berlin both london paris pole suva',
  ],
  [
    'a polygon with a hole',
    inShape('POLYGON ((-5 45, 20 45, 20 55, -5 55, -5 45), (1 48, 1 50, 4 50, 4 48, 1 48))'),
    'berlin london',
  ],
  [
    'a polygon with points as corners',
    inShape('POLYGON ((2.3522 48.8566, 13.405 52.52, 5 60, 2.3522 48.8566))'),
    'berlin both paris',
  ],
  ['a polygon across the antimeridian', inShape({ type: 'Polygon', coordinates: [PACIFIC] }), 'apia both suva'],
  ['the same ring the long way round', inShape({ type: 'Polygon', coordinates: [PACIFIC], orientation: 'cw' }), ''],
  ['a collection', inShape('GEOMETRYCOLLECTION (POINT (13.405 52.52), CIRCLE (-171.76 -13.83 10))'), 'apia berlin'],
  ['all points within', inShape(EUROPE, 'within'), 'berlin london paris'],
  ['no point within', inShape(EUROPE, 'disjoint'), 'apia pole suva'],
  ['every point of the shape', inShape('MULTIPOINT ((2.3522 48.8566), (178.44 -18.14))', 'contains'), 'both'],
  ['an unmapped field that may be', { geo_distance: { gone: [0, 0], distance: '1km', ignore_unmapped: true } }, ''],
])('a search finds %s', async (_what, query, expected) => {
  expect(await names(query)).toBe(expected);
});

test.each([
  [inShape('POLYGON ((0 0, 1 0, 1 1, 0 1))'), 'must close itself'],
  [inShape('POLYGON ((0 0, 1 0, 1 1'), 'expected [,] or [)]'],
  [inShape(`POLYGON ${'('.repeat(50_000)}`), 'at most 30 levels'],
  [inShape({ type: 'Polygon', coordinates: [[]] }), 'a list of coordinates was expected'],
  [inShape('LINESTRING (0 0, 1 1)'), 'but was [linestring]'],
  [{ geo_shape: { at: { indexed_shape: {} } } }, 'unknown field [indexed_shape]'],
  [inBox({ top: 1, bottom: 2, left: 0, right: 1 }), 'top is below bottom'],
  [inBox({ top: 1, bottom: 0, left: 0 }), 'requires [right]'],
  [{ geo_distance: { at: [0, 91], distance: '1km' } }, 'illegal latitude'],
  [{ geo_distance: { at: [0, 0], distance: '3 leagues' } }, 'as a distance'],
  [{ geo_distance: { name: [0, 0], distance: '1km' } }, 'unsupported type [keyword]'],
  [{ geo_distance: { gone: [0, 0], distance: '1km' } }, 'failed to find geo field [gone]'],
])('bad query %# is refused with its reason', async (query, reason) => {
  expect(await sherd.refusal('POST', '/places/_search', { query })).toMatchObject({
    status: 400,
    reason: expect.stringContaining(reason),
  });
});

describe('a sort by distance', () => {
  const byDistance = (options = {}) => [{ _geo_distance: { at: PLACES.london, unit: 'km', ...options } }, 'name'];

  test('pages from the nearest to those that have no point', async () => {
    const seen = [];
    for (let hits = await search({ sort: byDistance(), size: 1 }); hits.length > 0; ) {
      seen.push(hits[0].sort);
      hits = await search({ sort: byDistance(), size: 1, search_after: hits[0].sort });
    }
    expect(seen.map(([, name]) => name).join(' ')).toBe('london both paris berlin pole apia suva nowhere');
    expect([seen[2][0], seen[7][0]]).toEqual([expect.closeTo(343.56, 1), 'Infinity']);
  });

  test('takes the point that the mode picks', async () => {
    const hits = await search({ sort: byDistance({ mode: 'max' }) });
    expect(hits.slice(-3).map((hit) => hit._source.name)).toEqual(['both', 'suva', 'nowhere']);
  });
});

test('rings count a document once in each that it has a point in', async () => {
  const ranges = [{ to: 500 }, { from: 500, to: 5000 }, { from: 5000 }];
  const rings = { geo_distance: { field: 'at', origin: PLACES.paris, unit: 'km', ranges } };
  expect((await sherd.post('/places/_search', { aggs: { rings } })).aggregations.rings.buckets).toEqual([
    { key: '*-500.0', from: 0, to: 500, doc_count: 3 },
    { key: '500.0-5000.0', from: 500, to: 5000, doc_count: 2 },
    { key: '5000.0-*', from: 5000, doc_count: 3 },
  ]);
});
