import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ngql } from './client.mjs';
import { edges, sessionOn, sorted, spareSpace, useNebula, useSpace, vertices } from './support.js';

useNebula();
const TYPES =
  'bool int8 int32 int64 float double string fixed_string(4) date time datetime timestamp duration geography geography(point)'.split(
    ' ',
  );
const nameOf = (type: string): string => `of_${type.replace(/\W/g, '')}`;
const space = useSpace(
  'FIXED_STRING(40)',
  [
    ...TYPES.map((type) => `CREATE TAG ${nameOf(type)}(v ${type})`),
    'CREATE TAG texts(v string)',
    'CREATE TAG doubles(v double)',
  ].join(';'),
);

const save = (type: string, expression: string, id: string): string =>
  `select '${id}' as id, ${expression} as v as t; save append t as nebula.\`g.${nameOf(type)}\` where vertexField="id";`;
const stored = async (type: string, id: string) =>
  ngql(`FETCH PROP ON ${nameOf(type)} "${id}" YIELD ${nameOf(type)}.v AS v`, space);

const LEAP = { year: 2024, month: 2, day: 29 };
const at = (hour: number, microsec = 0) => ({ hour, minute: 30, sec: 0, microsec });
const point = { ptVal: { coord: { x: 2.5, y: -48 } }, lsVal: null, pgVal: null };

// The property's type, the cell, what the server then holds, and what a load gives if that differs.
test.for([
  ['bool', 'false', false],
  ['bool', "'TRUE'", true],
  ['int8', '-128', -128n],
  ['int32', "' 010 '", 10n],
  ['int32', '2.00', 2n],
  ['int64', '0', 0n],
  ['int64', 'null', null],
  ['int64', '9223372036854775807', 2n ** 63n - 1n],
  ['int64', "'-9223372036854775808'", -(2n ** 63n)],
  ['int64', '1e18', 10n ** 18n],
  ['float', 'cast(0.1 as float)', Math.fround(0.1)],
  ['float', "'0.1'", Math.fround(0.1)],
  ['double', '1e19', 1e19],
  ['double', '19.99', 19.99],
  ['double', '3', 3],
  ['double', "double('NaN')", Number.NaN],
  ['double', "double('-Infinity')", Number.NEGATIVE_INFINITY],
  ['double', "double('-0.0')", -0],
  ['string', "''", ''],
  ['string', '1.50', '1.50'],
  ['string', 'array(1, null)', '[1,null]'],
  ['fixed_string(4)', "'éé'", 'éé'],
  ['date', "date '2024-02-29'", LEAP, '2024-02-29'],
  ['date', "'0001-01-01 00:00:00'", { year: 1, month: 1, day: 1 }, '0001-01-01'],
  ['time', "'08:30:00.000001'", at(8, 1), '08:30:00.000001'],
  ['time', "'08:30:00+02:00'", at(6), '06:30:00.000000'],
  ['datetime', "timestamp '2024-02-29 08:30:00.999999'", { ...LEAP, ...at(8, 999999) }, '2024-02-29T08:30:00.999999'],
  ['datetime', "'2024-02-29T08:30:00Z'", { ...LEAP, ...at(8) }, '2024-02-29T08:30:00.000000'],
  ['timestamp', "timestamp '2024-02-29 08:30:00'", 1709195400n],
  ['timestamp', "'1709195400'", 1709195400n],
  ['duration', "interval '1-2' year to month", { months: 14, seconds: 0n, microseconds: 0 }, 'P14MT0.000000000S'],
  ['duration', "'P1MT-1.5S'", { months: 1, seconds: -1n, microseconds: -500000 }, 'P1MT-1.500000000S'],
  ['geography(point)', "'POINT(2.5 -48)'", point, 'POINT(2.5 -48)'],
  ['geography', "'LINESTRING(0 1,1 2)'", expect.anything(), 'LINESTRING(0 1, 1 2)'],
  ['geography', "'POLYGON((0 0,1 0,1 1,0 0))'", expect.anything(), 'POLYGON((0 0, 1 0, 1 1, 0 0))'],
] as const)(
  '%s takes %s, and what is loaded saves the same again',
  async ([type, expression, held, loaded = held], { task }) => {
    const [kolo, id] = [await sessionOn(space), task.id.slice(-20)];
    await kolo.text(save(type, expression, id));
    expect(await stored(type, id)).toEqual([{ v: held }]);
    const load = `load nebula.\`g.${nameOf(type)}\` as l; select concat(_vertexId, '+') as id, v from l where _vertexId = '${id}' as t;`;
    expect(await kolo.rows(load)).toEqual([{ id: `${id}+`, v: loaded }]);
    await kolo.text(`save append t as nebula.\`g.${nameOf(type)}\` where vertexField="id";`);
    expect(await stored(type, `${id}+`)).toEqual(await stored(type, id));
  },
);

test.each([
  ['bool', "'maybe'", 'neither true nor false'],
  ['int8', '128', 'out of range'],
  ['int64', '2.5', 'would be rounded'],
  ['int64', '2.5d', 'would be rounded'],
  ['int64', "'9223372036854775808'", 'out of range'],
  ['int64', "''", 'not a number'],
  ['float', '0.1d', 'would be rounded'],
  ['float', '16777217', 'would be rounded'],
  ['double', '9007199254740993', 'would be rounded'],
  ['double', '0.12345678901234567890', 'would be rounded'],
  ['string', "X'ff'", 'not UTF-8'],
  ['fixed_string(4)', "'ééa'", 'takes 5 bytes'],
  ['fixed_string(4)', "'a\\u0000b'", 'NUL'],
  ['date', "timestamp '2024-02-29 08:30:00'", 'would be cut'],
  ['date', "'2023-02-29'", 'not of the form'],
  ['datetime', "'2024-02-29 08:30:00.1234567'", 'would be rounded'],
  ['timestamp', "timestamp '2024-02-29 08:30:00.5'", 'would be cut'],
  ['timestamp', "date '1969-12-31'", 'out of range'],
  ['geography', "'POINT(200 0)'", 'Wrong value type'],
  ['geography(point)', "'LINESTRING(0 1,1 2)'", 'data type does not meet'],
])('%s rejects %s', async (type, expression, reason) => {
  const error = await (await sessionOn(space)).failure(save(type, expression, 'rejected'));
  expect([error.code, error.message]).toEqual(['rejected-row', expect.stringContaining(reason)]);
  expect(await stored(type, 'rejected')).toEqual([]);
});

describe('comes back unchanged', () => {
  const awkward = fc.constantFrom(
    ...'"\'`\\\n\r\t\0\b;,()#u08x😀é中\ufeff\ufffd\u2028',
    '\\u0041',
    '/*',
    '");DROP SPACE x;',
  );
  const texts = fc.oneof(fc.string({ unit: awkward }), fc.string({ unit: 'binary' }));

  test.each([
    ['texts', 'string', fc.sample(texts, { seed: 1, numRuns: 2000 }).concat('ends in \\', 'x'.repeat(1_500_000))],
    ['doubles', 'double', fc.sample(fc.double(), { seed: 1, numRuns: 2000 })],
  ])('any of %s', async (tag, type, values) => {
    const rows = sorted(values.map((v, index) => ({ id: `${index}"\\\n😀`, v })));
    const kolo = await sessionOn(space);
    await kolo.given(`id string, v ${type}`, rows);
    await kolo.text(`save append t as nebula.\`g.${tag}\` where vertexField="id";`);
    expect(await vertices(space, tag, 'v')).toEqual(rows);
    expect(sorted(await kolo.rows(`load nebula.\`g.${tag}\` as l; select _vertexId as id, v from l as r;`))).toEqual(
      rows,
    );
  });

  test('a property of any name', async () => {
    const kolo = await sessionOn(spareSpace());
    const columns = '1 as `order`, 2 as `a``b\\`, 3 as `名 前`, 4 as __proto__, 5 as constructor';
    await kolo.text(
      `select 'a' as id, ${columns} as t; save append t as nebula.\`g.match\` where vertexField="id" and createSchema="true";`,
    );
    for (const option of ['type="vertex"', "ngql='MATCH (v:`match`) RETURN v LIMIT 9'"]) {
      const result = await kolo.session.run(`load nebula.\`g.match\` where ${option} as l;`);
      expect(result.columns.map(({ name }) => name)).toEqual([
        '_vertexId',
        'order',
        'a`b\\',
        '名 前',
        '__proto__',
        'constructor',
      ]);
      expect(await result.text()).toEqual([['a', '1', '2', '3', '4', '5']]);
    }
  });

  test('64-bit ids and ranks', async () => {
    const [other, least, most] = [spareSpace(), -(2n ** 63n), 2n ** 63n - 1n];
    const kolo = await sessionOn(other);
    const rows = sorted([
      { s: least, d: most, r: most },
      { s: -1n, d: -2n, r: least + 1n },
      { s: most, d: least, r: 0n },
    ]);
    await kolo.given('s bigint, d bigint, r bigint', rows);
    await kolo.text(
      'save append t as nebula.`g.e` where srcVertexField="s" and dstVertexField="d" and rankField="r" and createSchema="true";',
    );
    expect(await edges(other, 'e')).toEqual(rows);
    expect((await kolo.text('load nebula.`g.e` as l;')).sort()).toEqual(
      rows.map((row) => Object.values(row).map(String)).sort(),
    );
  });
});

test('a stored string that is not UTF-8 is an error, not a changed text', async () => {
  await ngql(String.raw`INSERT VERTEX of_string(v) VALUES "bytes":("a\377")`, space);
  const kolo = await sessionOn(space);
  expect((await kolo.failure('load nebula.`g.of_string` as l;')).message).toContain('not UTF-8');
  await ngql('DELETE VERTEX "bytes"', space);
});
