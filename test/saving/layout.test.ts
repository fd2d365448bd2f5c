import { describe, expect, test } from 'vitest';
import { tableFromRows } from '../../src/plugin/index.js';
import { ENGINES, FORMATS, table, Workspace } from './workspace.js';

describe.each(ENGINES)('on %s', (engine) => {
  test("partition folders have Spark's names", async () => {
    const space = new Workspace({ engine });
    const long = '語'.repeat(80);
    const rows = `(1, '../x'), (2, null), (3, ''), (4, 'a b=%:é\\n'), (5, 'NULL'), (6, '${long}'), (7, '../x'), (8, '..')`;
    await space.run(`${table('t', rows, 'id, k')} save t as csv.\`out\` partitionBy K;`);
    expect(space.tree()).toEqual({
      'out/_SUCCESS': '',
      'out/k=..%2Fx/part-00000.csv': '1\n7\n',
      'out/k=__HIVE_DEFAULT_PARTITION__/part-00000.csv': '2\n3\n',
      'out/k=a b%3D%25%3Aé%0A/part-00000.csv': '4\n',
      'out/k=NULL/part-00000.csv': '5\n',
      [`out/k=${long}/part-00000.csv`]: '6\n',
      'out/k=../part-00000.csv': '8\n',
    });
    expect(space.messages).toContain(
      'empty strings in the partition column k are saved with the nulls, and load as null',
    );
  });

  test('partition values of other types are named by their text', async () => {
    const space = new Workspace({ engine });
    const rows = "(1, 1e10, date'2024-01-02', timestamp'2024-01-02 03:04:05.12', true)";
    await space.run(`${table('t', rows, 'key0, a, d, t, `q=/ r`')}
      save t as csv.\`out\` where header="true" partitionBy d, a, t, \`q=/ r\`;`);
    expect(space.tree('out')).toEqual({
      _SUCCESS: '',
      'd=2024-01-02/a=1.0E10/t=2024-01-02 03%3A04%3A05.12/q%3D%2F r=true/part-00000.csv': 'key0\n1\n',
    });
  });

  test('a value too long for a folder is an error that leaves nothing', async () => {
    const space = new Workspace({ engine });
    const script = `${table('t', `(1, 'a'), (2, '${'x'.repeat(300)}')`)} save t as csv.\`out\` partitionBy name;`;
    await expect(space.run(script)).rejects.toThrow("a value of name is too long for a folder's name");
    expect(space.list()).toEqual([]);
  });

  test('fileNum cuts each folder into equal runs of rows', async () => {
    const space = new Workspace({ engine });
    await space.run(`${table('t', "(5, 'a'), (4, 'b'), (3, 'a'), (2, 'a'), (1, 'a')")} select id from t as ids;
      save ids as csv.\`flat\` where fileNum="3"; save t as csv.\`parted\` where fileNum="3" partitionBy name;`);
    expect(Object.values(space.tree('flat'))).toEqual(['', '5\n4\n', '3\n2\n', '1\n']);
    expect(space.tree('parted')).toEqual({
      _SUCCESS: '',
      'name=a/part-00000.csv': '5\n3\n',
      'name=a/part-00001.csv': '2\n',
      'name=a/part-00002.csv': '1\n',
      'name=b/part-00000.csv': '4\n',
    });
  });

  test.each(FORMATS)('%s partitions take appends, and load back', async (format) => {
    const space = new Workspace({ engine });
    const target = `${format}.\`out\` ${format === 'csv' ? 'where header="true"' : ''}`;
    await space.run(`${table('a', "(1, 'x/y'), (2, null)")} ${table('b', "(3, 'x/y'), (4, 'z')")}
      save a as ${target} partitionBy name; save append b as ${target} partitionBy name; load ${target} as loaded;`);
    expect(await space.run('select * from loaded order by id;')).toEqual([
      ['1', 'x/y'],
      ['2', null],
      ['3', 'x/y'],
      ['4', 'z'],
    ]);
  });

  test.each(['json.`t.json`', 'json.`t` where fileNum="2"', 'parquet.`t` where fileNum="2" partitionBy id'])(
    'the table is read once for %s',
    async (target) => {
      let reads = 0;
      const rows = (): object[] => [{ id: 1, read: ++reads }];
      const load = () => ({ ...tableFromRows('id int, read int', rows), rowCount: 1 });
      const space = new Workspace({ engine, plugins: [{ shortFormat: 'counted', load }] });
      await space.run(`load counted.\`x\` as t; save t as ${target};`);
      expect(reads).toBe(1);
    },
  );
});

test('many rows keep their order, in large partitions and in small ones', async () => {
  const space = new Workspace({ engine: 'duckdb' });
  const ids = Array.from({ length: 600_000 }, (_, index) => index);
  const lines = (some: number[]): string => `${some.join('\n')}\n`;
  space.write('in.csv', lines(ids));
  await space.run(`load csv.\`in.csv\` where schema="id int" as raw; save raw as parquet.\`in.parquet\`;
    load parquet.\`in.parquet\` as ids; save ids as csv.\`flat\` where fileNum="7";
    select id, case when id % 10 = 0 then id % 1200 else -1 end as k from ids order by id desc as t;
    save t as csv.\`parted\` where fileNum="2" partitionBy k;
    select id from t as sorted; save append sorted as parquet.\`in.parquet\`;
    load parquet.\`in.parquet\` as twice; save twice as csv.\`both.csv\`;`);
  // Compared as booleans, because a diff of such long texts takes minutes.
  expect(Object.values(space.tree('flat')).join('') === lines(ids)).toBe(true);
  expect(space.read('both.csv') === lines([...ids, ...ids.toReversed()])).toBe(true);
  const partitions = new Map<number, number[]>();
  for (const id of ids.toReversed()) {
    const k = id % 10 === 0 ? id % 1200 : -1;
    partitions.get(k)?.push(id) ?? partitions.set(k, [id]);
  }
  expect(space.list('parted')).toHaveLength(partitions.size + 1);
  for (const [k, rows] of partitions) {
    const halves = [rows.slice(0, rows.length / 2), rows.slice(rows.length / 2)].map(lines);
    expect(Object.values(space.tree(`parted/k=${k}`)).map((text, index) => text === halves[index])).toEqual([
      true,
      true,
    ]);
  }
});
