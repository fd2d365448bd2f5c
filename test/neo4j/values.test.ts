import fc from 'fast-check';
import neo4j from 'neo4j-driver';
import { expect, test } from 'vitest';
import { toBigInt, toInteger } from '../../src/sources/neo4j/integers.js';
import { fromDriver } from '../../src/sources/neo4j/load/graph-value.js';
import { IdSet } from '../../src/sources/neo4j/load/id-set.js';
import { readerFor } from '../../src/sources/neo4j/load/readers.js';
import { Shape } from '../../src/sources/neo4j/load/shape.js';
import { propertyConverter } from '../../src/sources/neo4j/save/converters.js';

/** Loads the driver's values as one column. */
function column(values: unknown[], temporal: 'auto' | 'exact' = 'auto') {
  const [shape, warnings] = [new Shape(), [] as string[]];
  const read = values.map(fromDriver);
  for (const value of read) shape.add(value);
  const params = { temporal, 'schema.strategy': 'sample' } as const;
  const reader = readerFor('c', shape, { params, warn: (message) => warnings.push(message) });
  return { type: reader.type, cells: read.map(reader.read), warnings };
}

test("integers convert as the driver's own conversions do", () => {
  const property = fc.property(fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }), (value) => {
    expect([toInteger(value), toBigInt(neo4j.int(value))]).toEqual([neo4j.int(value), value]);
  });
  fc.assert(property, { seed: 1, examples: [[2n ** 31n], [-(2n ** 31n)], [2n ** 32n - 1n], [-1n]] });
});

test('a temporal value loads as a struct that saves as the same value', () => {
  const between = (min: number, max: number) => fc.integer({ min, max });
  const day = fc.tuple(between(-999_999_999, 999_999_999), between(1, 12), between(1, 28));
  const clock = fc.tuple(between(0, 23), between(0, 59), between(0, 59), between(0, 999_999_999));
  const property = fc.property(day, clock, between(-64_800, 64_800), (date, time, offset) => {
    const values = [
      new neo4j.Date(...date),
      new neo4j.LocalTime(...time),
      new neo4j.Time(...time, offset),
      new neo4j.LocalDateTime(...date, ...time),
      new neo4j.DateTime(...date, ...time, offset, 'Asia/Kathmandu'),
    ];
    const { type, cells } = column(values, 'exact');
    expect(cells.map((cell) => propertyConverter(type)?.(cell))).toEqual(values);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test.each([
  [[null], 'string', [null], 0],
  [[neo4j.int(2n ** 60n), 0.5], 'double', [2 ** 60, 0.5], 0],
  [[neo4j.int(2n ** 60n + 1n), 0.5], 'string', ['1152921504606846977', '0.5'], 1],
  [[[], [null, true]], 'array<boolean>', [[], [null, true]], 0],
  [
    [{ a: 1 }, { __isDate__: true }],
    'struct<__isDate__:boolean,a:double>',
    [
      [null, 1],
      [true, null],
    ],
    0,
  ],
  [[{ a: [Number.NaN, 'x'] }, false], 'string', ['{"a":["NaN","x"]}', 'false'], 1],
  [[new neo4j.Date(999_999_999, 12, 31)], 'struct<type:string,value:string>', [['date', '+999999999-12-31']], 1],
])('%j loads as %s', (values, name, cells, warnings) => {
  const found = column(values);
  expect([String(found.type), found.cells, found.warnings.length]).toEqual([name, cells, warnings]);
});

test('maps with data in their keys lose none of them', () => {
  const { type, cells } = column(Array.from({ length: 1200 }, (_, index) => ({ [`key${index}`]: neo4j.int(index) })));
  expect([String(type), cells.at(-1)]).toEqual(['map<string,string>', [['key1199', '1199']]]);
});

test('an id is new just once', () => {
  const property = fc.property(fc.array(fc.oneof(fc.nat(40), fc.nat(9000), fc.maxSafeNat())), (ids) => {
    const seen = new IdSet();
    expect([...ids, ...ids].filter((id) => seen.add(id))).toEqual([...new Set(ids)]);
  });
  fc.assert(property, { seed: 1 });
});
