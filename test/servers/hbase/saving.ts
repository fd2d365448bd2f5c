import { expect, test } from 'vitest';
import { cellsOf, createTable, putRows, regionsOf, schemaOf, tableNames } from './gateway.mjs';
import { connected, disable, keyAt, newTable, numbered, numberedCells } from './support.js';

/** A value, the type that reads it back, and the bytes that Java's `Bytes.toBytes` makes of it. */
const TYPED = [
  ["'é😀\\u0000'", 'StringType', 'c3a9f09f988000'],
  ["''", 'String', ''],
  ['-9223372036854775807L - 1', 'LongType', '8000000000000000'],
  ['9007199254740993L', 'Long', '0020000000000001'],
  ['-2', 'IntegerType', 'fffffffe'],
  ['258S', 'ShortType', '0102'],
  ['-1Y', 'ByteType', 'ff'],
  ['cast(1.5 as float)', 'FloatType', '3fc00000'],
  ["cast('-0.0' as double)", 'DoubleType', '8000000000000000'],
  ['true', 'BooleanType', 'ff'],
  ['false', 'boolean', '00'],
  ["X'00ff80'", 'BinaryType', '00ff80'],
  ["timestamp'1970-01-01 00:00:01.001'", 'TimestampType', '00000000000003e9'],
  ["date'1969-12-31'", 'DateType', 'fffffffffad9a400'],
  ['-1.29', 'DecimalType(3,2)', '00000002ff7f'],
];

export function savingTests(): void {
  test("every type has Java's bytes, and comes back as it was", async () => {
    const [{ session, text }, table] = [await connected(), newTable()];
    const name = (index: number): string => `c${String(index).padStart(2, '0')}`;
    const query = `select 'k' as rowkey, ${TYPED.map(([sql], index) => `${sql} as ${name(index)}`)}`;
    await text(`${query}, null as none, cast(null as int) as absent as t; save t as hbase.\`h:${table}\``);
    expect(await cellsOf(table, 'hex')).toEqual(TYPED.map(([, , hex], index) => ['6b', `f:${name(index)}`, hex]));
    const types = TYPED.map(([, type], index) => `\`field.type.${name(index)}\`="${type}"`).join(' and ');
    const [source, loaded] = [
      await session.run(`${query} as source`),
      await session.run(`load hbase.\`h:${table}\` where expand="true" and ${types} as back`),
    ];
    expect(loaded.columns).toEqual(source.columns);
    expect(await loaded.rows()).toEqual(await source.rows());
  });

  test('each mode', async () => {
    const [{ text, failure, warnings }, table, other] = [await connected(), newTable(), newTable()];
    const save = (mode: string, key: string, to = table): string =>
      `select '${key}' as id, '${mode}' as v as t; save ${mode} t as hbase.\`h:${to}\` where rowkey="ID"`;
    await text(save('errorIfExists', 'a'));
    expect(await failure(save('errorIfExists', 'b'))).toMatchObject({ code: 'already-exists' });
    await text(`${save('ignore', 'c')}; ${save('', 'd')}; ${save('append', 'e')}; ${save('ignore', 'g', other)}`);
    expect(warnings()).toEqual([]);
    await text(save('overwrite', 'e'));
    expect(warnings()).toMatchObject([
      { message: expect.stringContaining('overwrite replaces only the cells that it saves') },
    ]);
    expect(await cellsOf(table)).toEqual([
      ['a', 'f:v', 'errorIfExists'],
      ['d', 'f:v', ''],
      ['e', 'f:v', 'overwrite'],
    ]);
    expect(await cellsOf(other)).toEqual([['g', 'f:v', 'ignore']]);
  });

  test('two saves at once make one table, in one new namespace', async () => {
    const [sessions, table] = [[await connected(), await connected()], `${newTable()}:t`];
    await Promise.all(
      sessions.map(({ text }, index) =>
        text(`select '${index}' as rowkey, 'x' as v as t; save t as hbase.\`h:${table}\``),
      ),
    );
    expect(await cellsOf(table)).toEqual([
      ['0', 'f:v', 'x'],
      ['1', 'f:v', 'x'],
    ]);
  });

  test('names need not be ASCII', async () => {
    const [{ text }, table] = [await connected(), `${newTable()}_表`];
    await text(`select '键' as rowkey, '值' as \`列\` as t; save t as hbase.\`h:${table}\``);
    expect(await cellsOf(table)).toEqual([['键', 'f:列', '值']]);
    expect(await text(`load hbase.\`h:${table}\` where expand="true" as t; select \`列\` from t`)).toEqual([['值']]);
  });

  test('a missing family is an error, and the table stays as it was', async () => {
    const [{ failure }, table] = [await connected(), newTable()];
    await createTable(table, ['info']);
    const before = await schemaOf(table);
    for (const statement of [
      `select 'k' as rowkey, 1 as \`info:a\`, 2 as b as t; save t as hbase.\`h:${table}\``,
      `load hbase.\`h:${table}\` where family="f" as t`,
    ]) {
      expect(await failure(statement)).toMatchObject({
        code: 'not-found',
        message: `the HBase table ${table} has no column family f`,
      });
    }
    expect([await schemaOf(table), await cellsOf(table)]).toEqual([before, []]);
  });

  test('a table that cannot be saved makes no table, and a disabled one fails at once', async () => {
    const [{ failure }, table] = [await connected(), newTable()];
    expect(await failure(`select 1 as rowkey, 2 as v as t; save t as hbase.\`h:${table}\``)).toMatchObject({
      code: 'type-mismatch',
    });
    expect(await tableNames()).not.toContain(table);
    await createTable(table);
    await disable(table);
    for (const statement of [
      `${numbered(1)} save numbered as hbase.\`h:${table}\``,
      `load hbase.\`h:${table}\` as t`,
    ]) {
      expect((await failure(statement)).message).toBe(`the HBase table ${table} is disabled`);
    }
  });

  test('rows with one key land in order, in the same millisecond too', async () => {
    const [{ text }, table] = [await connected(), newTable()];
    // Values fall as they go, so that no order of bytes gives the right answer by chance.
    await text(`select cast(id % 40 as string) as rowkey, cast(9999 - id as string) as own, cast(9999 - id as string) as same, 5 as same_ts,
        if(id < 40, 'first', null) as early from range(4000) as t;
      save t as hbase.\`h:${table}\` where tsSuffix="_ts" and batchSize="130" and splitKeys="2"`);
    const keys = Array.from({ length: 40 }, (_, key) => String(key)).sort();
    const last = (key: string): string => String(9999 - 3960 - Number(key));
    const cells = await cellsOf(table, 'utf8', true);
    expect(cells).toEqual(
      keys.flatMap((key) => [
        [key, 'f:early', 'first', expect.any(Number)],
        [key, 'f:own', last(key), expect.any(Number)],
        [key, 'f:same', last(key), 5],
      ]),
    );
  });

  test('rows that HBase refuses inside a request are rejected alone, and the rest are written', async () => {
    const [{ session, text, failure }, table] = [await connected(), newTable()];
    await createTable(table, ['f'], {
      'hbase.hregion.keyvalue.timestamp.slop.millisecs': '60000',
      'hbase.server.keyvalue.maxsize': '1000',
    });
    const source = `${numbered(200)}
      select if(v = 'v3', null, rowkey) as rowkey, case v when 'v50' then repeat('x', 2000) when 'v70' then null else v end as v,
        if(v in ('v10', 'v150'), 99999999999999L, null) as v_ts from numbered as t;`;
    const save = `${source} save t as hbase.\`h:${table}\` where tsSuffix="_ts" and parallelism="1"`;
    expect((await failure(save)).message).toMatch(/^row 4 .* was refused: the row key is null; \d+ rows were written/);
    expect((await session.run(`${save} and maxErrors="5" and errorPath="bad.json"`)).rejectedRows).toBe(5);
    expect(await cellsOf(table)).toEqual(
      numberedCells(200).filter((_, index) => ![3, 10, 50, 70, 150].includes(index)),
    );
    expect(await text('load json.`bad.json` as bad; select row.rowkey, reason from bad order by number')).toEqual([
      [null, 'the row key is null'],
      [keyAt(10), expect.stringMatching(/^HBase answered FailedSanityCheckException: Timestamp for KV out of range/)],
      [keyAt(50), expect.stringMatching(/exceeds limit of 1000 bytes/)],
      [keyAt(70), expect.stringContaining('only nulls')],
      [keyAt(150), expect.stringContaining('FailedSanityCheckException')],
    ]);
  });

  test('binary keys and values are copied exactly, with their families and timestamps', async () => {
    const [{ text }, from, to] = [await connected(), newTable(), newTable()];
    await createTable(from, ['a', 'b']);
    const everyByte = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
    await putRows(from, [
      ...[...everyByte].map((byte) => [
        Buffer.of(byte, 0x2c, 255 - byte),
        { 'a:x': everyByte.subarray(byte), 'b:x': '' },
        1000 + byte,
      ]),
      [
        Buffer.alloc(20_000, 0xff),
        { 'a:X': Buffer.of(0xc3), 'b:with:colon': 'é', 'a:__proto__': '1', 'b:': 'no qualifier' },
        7,
      ],
    ]);
    await text(`load hbase.\`h:${from}\` where expand="true" and rowkeyType="Binary" and valueType="Binary" and tsSuffix="@" as t;
      save t as hbase.\`h:${to}\` where tsSuffix="@" and splitKeys="A,é"`);
    const copied = await cellsOf(to, 'hex', true);
    expect([copied.length, (await regionsOf(to)).length]).toEqual([516, 3]);
    expect(copied).toEqual(await cellsOf(from, 'hex', true));
  });

  test('a table saved into itself does not read its own new rows', async () => {
    const [{ text }, table] = [await connected(), newTable()];
    await text(`${numbered(300)} save numbered as hbase.\`h:${table}\` where splitKeys="m";
      load hbase.\`h:${table}\` where expand="true" and scanRows="10" as old;
      select concat('z', rowkey) as rowkey, v from old as moved;
      save moved as hbase2x.\`h:${table}\` where batchSize="5" and parallelism="1"`);
    expect(await cellsOf(table)).toEqual([
      ...numberedCells(300),
      ...numberedCells(300).map(([key, ...cell]) => [`z${key}`, ...cell]),
    ]);
  });
}
