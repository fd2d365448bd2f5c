import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ENGINES } from '../../support/sessions.js';
import { createTable, putRows } from './gateway.mjs';
import { connected, keyAt, newTable, numbered, numberedRows, watchScans } from './support.js';

const AGE = Buffer.of(0, 0, 0, 7);

async function people(): Promise<string> {
  const table = newTable();
  await createTable(table, ['f', 'g']);
  await putRows(table, [
    ['a', { 'f:age': AGE, 'f:name': '\ufeff"A"\n\ufffd', 'g:age': 'old' }, 1700000000000],
    ['b', { 'g:city': 'Oslo' }, 5],
  ]);
  return table;
}

export function loadingTests(): void {
  test('content holds the cells and their timestamps as JSON', async () => {
    const [{ text }, table] = [await connected(), await people()];
    const load = (options: string) => text(`load hbase.\`h:${table}\` where ${options} as t`);
    expect(await load('`field.type.f:age`="IntegerType"')).toEqual([
      [
        'a',
        '{"f:age":7,"f:age_ts":1700000000000,"f:name":"\ufeff\\"A\\"\\n\ufffd","f:name_ts":1700000000000,"g:age":"old","g:age_ts":1700000000000}',
      ],
      ['b', '{"g:city":"Oslo","g:city_ts":5}'],
    ]);
    expect(await load('family="g" and tsSuffix="@"')).toEqual([
      ['a', '{"g:age":"old","g:age@":1700000000000}'],
      ['b', '{"g:city":"Oslo","g:city@":5}'],
    ]);
    expect(await load('columns="f:age" and `field.type.age`="Integer" and tsSuffix=""')).toEqual([
      ['a', '{"f:age":7}'],
    ]);
  });

  test.each(ENGINES)(
    'expand gives a column for each qualifier, and choosing columns loses no row (%s)',
    async (engine) => {
      const [{ session, text }, table] = [await connected({ engine }), await people()];
      const load = `load hbase.\`h:${table}\` where expand="true" and \`field.type.f:age\`="IntegerType"`;
      const names = async (script: string) =>
        (await session.run(script)).columns.map(({ name, type }) => `${name} ${type}`).join(', ');
      expect(await names(`${load} and family="g" and rowkey="id" and tsSuffix="_at" as t`)).toBe(
        'id string, age string, age_at bigint, city string, city_at bigint',
      );
      expect(await names(`${load} and columns="g:none, f:age" as t`)).toBe('rowkey string, g:none string, f:age int');
      expect(await names(`${load} as t`)).toBe('rowkey string, f:age int, f:name string, g:age string, g:city string');
      expect(await text('select `f:age` + 1 from t')).toEqual([['8'], [null]]);
      expect(await text('select rowkey from t where `f:name` is null')).toEqual([['b']]);
      expect(await text('select count(*) from t')).toEqual([['2']]);
    },
  );

  test('expand finds a qualifier that only the last row has, and tells of one that comes later', async () => {
    const [{ text, warnings }, table] = [await connected(), newTable()];
    await text(`${numbered(9000)} save numbered as hbase.\`h:${table}\``);
    await putRows(table, [['z', { 'f:rare': 'yes' }]]);
    expect(
      await text(`load hbase.\`h:${table}\` where expand="true" as t; select * from t where rare is not null`),
    ).toEqual([['z', 'yes', null]]);
    await putRows(table, [['z', { 'f:late': 'no' }]]);
    expect(await text("select * from t where rowkey = 'z'")).toEqual([['z', 'yes', null]]);
    expect(warnings()).toMatchObject([{ message: expect.stringContaining('has gained a qualifier') }]);
  });

  test('bytes that do not fit their type, and names that clash, are errors', async () => {
    const [{ failure, text }, table] = [await connected(), newTable()];
    await createTable(table, ['value', 'key', 'name', 'clash']);
    await putRows(table, [
      ['r', { 'value:n': Buffer.of(0, 0, 0, 0xc8), 'clash:a': '1', 'clash:a_ts': '2', 'clash:rowkey': '3' }],
      [Buffer.of(0x61, 0xff), { 'key:v': 'x' }],
      ['s', [[Buffer.from('name:\xfe', 'latin1'), 'x']]],
    ]);
    const load = (options: string): string => `load hbase.\`h:${table}\` where ${options} as t`;
    for (const [options, message] of [
      [
        'family="value"',
        'cannot read the cell value:n of the row "r" as string: "\\x00\\x00\\x00\\xC8" is not UTF-8 text',
      ],
      [
        'family="value" and expand="true" and valueType="LongType"',
        'as bigint: "\\x00\\x00\\x00\\xC8" has 4 bytes, not 8',
      ],
      ['family="value" and `field.type.n`="ShortType"', 'has 4 bytes, not 2'],
      ['family="key"', 'the row key "a\\xFF" is not UTF-8 text'],
      ['family="name"', 'the name of the column "name:\\xFE" is not UTF-8 text'],
      ['family="clash"', 'clash:a_ts is both a cell and the timestamp of clash:a'],
      ['family="clash" and expand="true"', 'rowkey is both a qualifier and the name of the row key'],
      [
        'family="clash" and expand="true" and rowkey="id" and tsSuffix="_ts"',
        'a_ts is both a qualifier and the name of a timestamp',
      ],
      ['columns="n"', 'n in columns needs its family'],
    ]) {
      expect((await failure(load(options))).message).toContain(message);
    }
    expect(await text(load('family="clash" and expand="true" and rowkey="id"'))).toEqual([['r', '1', '2', '3']]);
  });

  test('reading a missing table is an error, and an empty one has its columns', async () => {
    const [{ failure, session }, table] = [await connected(), newTable()];
    for (const expand of [true, false]) {
      expect(await failure(`load hbase.\`h:${table}\` where expand="${expand}" as t`)).toMatchObject({
        code: 'not-found',
        message: `HBase has no table ${table}`,
      });
    }
    const result = await session.run(
      `${numbered(0)} save numbered as hbase.\`h:${table}\`; load hbase.\`h:${table}\` as t`,
    );
    expect([result.columns.map(({ name }) => name), await result.rows()]).toEqual([['rowkey', 'content'], []]);
  });

  test('row key ranges and limits reach the server', async () => {
    const [{ text }, table] = [await connected(), newTable()];
    await text(`${numbered(3000)} save numbered as hbase.\`h:${table}\` where splitKeys="${keyAt(1000)},${keyAt(2000)}";
      load hbase.\`h:${table}\` where expand="true" as t`);
    const [seen, rows] = [watchScans(), numberedRows(3000)];
    for (const [clause, expected, mostSent] of [
      [`where rowkey > '${keyAt(990)}' and rowkey <= '${keyAt(1010)}'`, rows.slice(991, 1011), 20],
      [`where rowkey between '${keyAt(1990)}' and '${keyAt(2000)}'`, rows.slice(1990, 2001), 11],
      [`where rowkey in ('${keyAt(2999)}', 'none', '${keyAt(0)}')`, [rows[0], rows[2999]], 2],
      ['limit 5', rows.slice(0, 5), 10],
    ] as const) {
      seen.rows = 0;
      expect(await text(`select * from t ${clause}`)).toEqual(expected);
      expect(seen.rows).toSatisfy((sent: number) => sent >= expected.length && sent <= mostSent);
    }
  });

  test.each(ENGINES)('a pushed range never changes the answer (%s)', async (engine) => {
    const [{ text }, table] = [await connected({ engine }), newTable()];
    const letters = ['\0', ',', 'a', 'é', '\uffff', '😀'];
    const keys = letters.flatMap((first) => ['', ...letters].map((second) => first + second));
    await text(`${numbered(0)} save numbered as hbase.\`h:${table}\` where splitKeys="a,é,\uffff😀"`);
    await putRows(
      table,
      keys.map((key) => [key, { 'f:v': 'x' }]),
    );
    await text(`load hbase.\`h:${table}\` as t`);
    const operators = fc.constantFrom('<', '<=', '=', '>=', '>');
    const bounds = fc.constantFrom('', 'b', 'a'.repeat(40_000), ...keys);
    const passes = (key: string, operator: string, bound: string): boolean =>
      operator.includes('<=>'.charAt(1 + Buffer.compare(Buffer.from(key), Buffer.from(bound))));
    await fc.assert(
      fc.asyncProperty(operators, bounds, operators, bounds, async (first, a, second, b) => {
        const found = await text(
          `select rowkey from t where rowkey ${first} :a and rowkey ${second} :b order by rowkey`,
          { params: { a, b } },
        );
        expect(found.flat()).toEqual(keys.filter((key) => passes(key, first, a) && passes(key, second, b)));
      }),
      { seed: 4, numRuns: 40 },
    );
  });
}
