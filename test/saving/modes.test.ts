import { readFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { ENGINES, FORMATS, table, Workspace } from './workspace.js';

const TABLES = table('a', "(2, 'b'), (1, 'a')") + table('b', "(3, 'c')");
const A = [
  ['2', 'b'],
  ['1', 'a'],
];
const B = [['3', 'c']];

describe.each(ENGINES)('on %s', (engine) => {
  describe.each(FORMATS.flatMap((format) => [`out.${format}`, 'out'].map((path) => ({ format, path }))))(
    '$format at $path',
    ({ format, path }) => {
      const target = `${format}.\`${path}\` ${format === 'csv' ? 'where header="true"' : ''}`;
      const load = `load ${target} as loaded;`;

      test('the four modes', async () => {
        const space = new Workspace({ engine });
        await space.run(`${TABLES} save a as ${target};`);
        for (const mode of ['', 'errorIfExists']) {
          await expect(space.run(`save ${mode} b as ${target};`)).rejects.toMatchObject({ code: 'already-exists' });
        }
        expect(await space.run(`save ignore b as ${target}; ${load}`)).toEqual(A);
        expect(space.messages).toContain(`${target.split(' ')[0]} exists, so nothing was saved`);
        expect(await space.run(`save append b as ${target}; save append a as ${target}; ${load}`)).toEqual([
          ...A,
          ...B,
          ...A,
        ]);
        expect(await space.run(`save overwrite b as ${target}; ${load}`)).toEqual(B);
        expect(space.list()).toEqual([path]);
      });

      test('an append matches columns by name, and refuses others', async () => {
        const space = new Workspace({ engine });
        await space.run(`${TABLES} save append a as ${target}; select name as NAME, id from b as swapped;`);
        expect(await space.run(`save append swapped as ${target}; ${load}`)).toEqual([...A, ...B]);
        const before = space.tree();
        for (const columns of ['id', 'id, name as title']) {
          await expect(space.run(`select ${columns} from b as c; save append c as ${target};`)).rejects.toThrow(
            `cannot append to ${path}: it has the columns (id, name)`,
          );
        }
        expect(space.tree()).toEqual(before);
      });

      test('a loaded table keeps its rows when its path is saved to', async () => {
        const space = new Workspace({ engine });
        await space.run(`${TABLES} save a as ${target}; ${load} select * from loaded where name = 'a' as kept;`);
        await space.run(
          `save append loaded as ${target}; save overwrite kept as ${target}; save append kept as ${target};`,
        );
        expect(await space.run('select * from loaded;')).toEqual(A);
        expect(await space.run(load)).toEqual([A[1], A[1]]);
      });
    },
  );

  test('a folder has numbered parts and _SUCCESS', async () => {
    const space = new Workspace({ engine });
    await space.run(`${TABLES} save ignore a as csv.\`x/y/out\`; save append b as csv.\`x/y/out\`;`);
    expect(space.tree('x/y/out')).toEqual({ _SUCCESS: '', 'part-00000.csv': '2,b\n1,a\n', 'part-00001.csv': '3,c\n' });
    expect(space.list('x/y/out')[1]).toMatch(/^part-00000-[\da-f-]{36}-kolo\.csv$/);
  });

  test('an empty table keeps its columns, and adds nothing', async () => {
    const space = new Workspace({ engine });
    await space.run(`${TABLES} select * from a where id < 0 as none;
      save none as csv.\`c\` where header="true" and fileNum="3"; save append none as csv.\`c\` where header="true";
      save none as json.\`j.json\`; save none as json.\`parts\` partitionBy id;`);
    expect(space.tree()).toEqual({
      'c/_SUCCESS': '',
      'c/part-00000.csv': 'id,name\n',
      'j.json': '',
      'parts/_SUCCESS': '',
    });
    expect(await space.run('save none as parquet.`p`; load parquet.`p` as p;')).toEqual([]);
    expect(await space.types('select * from p;')).toEqual(['id int', 'name string']);
  });

  test.each([
    ['no last line break', 'id,name\n1,a', 'id,name\n1,a\n3,c\n'],
    ['CRLF and a byte-order mark', '\uFEFFid,name\r\n1,a\r\n', '\uFEFFid,name\r\n1,a\r\n3,c\r\n'],
    ['a quoted header alone', '"name","id"', '"name","id"\nc,3\n'],
    ['nothing', '', 'id,name\n3,c\n'],
  ])('an append continues a CSV file with %s', async (_, before, after) => {
    const space = new Workspace({ engine });
    space.write('t.csv', before);
    space.write('t.csv.gz', gzipSync(before));
    await space.run(`${TABLES} save append b as csv.\`t.csv\` where header="true";
      save append b as csv.\`t.csv.gz\` where header="true";`);
    expect(space.read('t.csv')).toBe(after);
    expect(gunzipSync(readFileSync(space.path('t.csv.gz'))).toString()).toBe(after);
  });
});

test.each([
  ['t.csv', '1,2,3\n', 'csv.`t.csv`', 'it has 3 columns, but the table has 2'],
  ['t.csv', '1,a\r2,b\r', 'csv.`t.csv`', 'lone carriage return'],
  ['t.csv', '"1,a\n', 'csv.`t.csv`', 'not valid CSV'],
  ['t.csv', '1,a\n2,"say \\"hi\\""\n', 'csv.`t.csv`', 'escapes its quotes in another way'],
  ['t.csv.gz', '1,a\n', 'csv.`t.csv.gz`', 'not a whole gzip file'],
  ['t.json', '[{"id":1}]', 'json.`t.json`', 'one JSON object on each line'],
  ['t.json', '{\n"id":1}\n', 'json.`t.json`', 'one JSON object on each line'],
  ['t.parquet', 'text', 'parquet.`t.parquet`', /parquet/i],
  ['t/part-0.csv', 'id,name\n', 'csv.`t`', 'its files start with a header'],
  ['t/part-0.csv', '1,a\n', 'json.`t`', 'part-0.csv, which is not json'],
  ['t/part-0.csv', '1,a\n', 'csv.`t` partitionBy id', 'it is not partitioned'],
  ['t/id=1/part-0.csv', 'a\n', 'csv.`t`', 'it is partitioned by (id)'],
  ['t/id=1/part-0.csv', 'a\n', 'csv.`t` partitionBy name', 'it is partitioned by (id)'],
])('an append refuses %s holding %j as %s', async (file, content, target, message) => {
  const space = new Workspace();
  space.write(file, content);
  await expect(space.run(`${TABLES} save append a as ${target};`)).rejects.toThrow(message);
  expect(space.tree()).toEqual({ [file]: content });
});

test.each(['p', 'p.parquet'])('an append to %s refuses another type', async (path) => {
  const space = new Workspace();
  await space.run(`${TABLES} save a as parquet.\`${path}\`; select 2.5 as id, name from b as c;`);
  await expect(space.run(`save append c as parquet.\`${path}\`;`)).rejects.toThrow(
    "its column id is int, but the table's is decimal(2,1)",
  );
});

test("a replaced file loses Hadoop's checksum of the old bytes", async () => {
  const space = new Workspace();
  for (const name of ['t.csv', '.t.csv.crc']) space.write(name, 'old');
  await space.run(`${TABLES} save overwrite b as csv.\`t.csv\`;`);
  expect(space.tree()).toEqual({ 't.csv': '3,c\n' });
});

test('an append to JSON allows for records that leave out their nulls', async () => {
  const space = new Workspace();
  space.write('t.json', '{"id":1}');
  await space.run(`${TABLES} save append b as json.\`t.json\`;`);
  expect(space.read('t.json')).toBe('{"id":1}\n{"id":3,"name":"c"}\n');
});
