import { appendFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { Loader, loadStatement, type Options } from './loader.js';

const loader = new Loader();
const cellsOf = async (path: string, options: Options = {}) => (await loader.load('csv', path, options)).rows?.flat();

describe('files, folders and globs', () => {
  it('reads the files of a folder in order, without markers and hidden files', async () => {
    const root = loader.tree({
      'b.csv.gz': gzipSync('N\r\n2.5\r\n'),
      'a.csv': 'n\n1\n',
      'c.csv': '',
      _SUCCESS: 'x',
      '.a.crc': 'x',
      '_temporary/d.csv': 'x',
    });
    expect(await loader.load('csv', root, { header: true, inferSchema: true })).toEqual({
      columns: ['n double'],
      rows: [['1.0'], ['2.5']],
      warnings: [],
    });
    expect(loader.wasScanned).toBe(true);
  });

  it('refuses files whose headers differ, unless told to go by position', async () => {
    const root = loader.tree({ 'a.csv': 'x,y\n1,2\n', 'b.csv': 'y,x\n3,4\n' });
    expect((await loader.load('csv', root, { header: true })).error).toBe(
      'b.csv:1: the header "y,x" differs from "x,y" in a.csv',
    );
    expect(await cellsOf(root, { header: true, enforceSchema: true })).toEqual(['1', '2', '3', '4']);
  });

  it.each([
    ['*.csv', ['1', '2']],
    ['{a,c}.*', ['1', '3']],
    ['[!a].???', ['2', '3']],
    ['su*/*.csv', ['4']],
    ['**/*.csv', ['1', '2', '4']],
    ['sub (1)/?.csv', ['4']],
  ])('expands %s', async (pattern, cells) => {
    const root = loader.tree({ 'a.csv': '1', 'b.csv': '2', 'c.txt': '3', 'sub (1)/d.csv': '4', '_e.csv': '5' });
    expect(await cellsOf(join(root, pattern))).toEqual(cells);
  });

  it.each(["it's here.csv", 'a[1].csv', 'a*.csv', 'a?.csv', 'a\\[1].csv', 'k=v/a.csv', '_a.csv', 'é".csv'])(
    'takes the existing path %s literally',
    async (name) => {
      expect(await cellsOf(join(loader.tree({ [name]: 'right', 'a1.csv': 'wrong' }), name))).toEqual(['right']);
      expect(loader.wasScanned).toBe(true);
    },
  );

  it('says when it leaves out a subfolder', async () => {
    const root = loader.tree({ 'a.csv': '1', 'old/b.csv': '2', 'old/c.txt': '3' });
    expect((await loader.load('csv', root)).warnings).toEqual([expect.stringContaining('left out the subfolder old')]);
    expect(await cellsOf(root, { recursiveFileLookup: true, pathGlobFilter: '*.csv' })).toEqual(['1', '2']);
    symlinkSync(root, join(root, 'loop'));
    expect((await loader.load('csv', root, { recursiveFileLookup: true })).error).toMatch(/a folder that holds it/);
  });

  it('explains a path with no data', async () => {
    const root = loader.tree({ 'sales.csv': '1', 'empty/_SUCCESS': '' });
    expect(await loader.load('csv', join(root, 'sale.csv'))).toMatchObject({
      error: 'there is no file or folder sale.csv',
      hint: 'did you mean sales.csv?',
    });
    expect((await loader.load('csv', join(root, '*.tsv'))).error).toBe('no file matches *.tsv');
    expect((await loader.load('csv', join(root, 'empty'))).error).toBe('empty holds no data files');
    expect(await cellsOf(join(root, 'empty'), { schema: 'a int' })).toEqual([]);
  });

  it('refuses to read a file that has changed since it was checked', async () => {
    const path = loader.file('1\n');
    await loader.run(loadStatement('csv', path, { schema: 'n int', inMemoryBytes: 0 }));
    appendFileSync(path, '1.5\n');
    expect((await loader.run('select * from t;')).error).toBe('data has changed since it was loaded');
  });
});

describe('partition folders', () => {
  const partitioned = (...folders: string[]): string =>
    loader.tree(Object.fromEntries(folders.map((folder) => [`${folder}/part.json`, '{"v":1}'])));

  // Spark 4 gives these types and values.
  it.each([
    [['007', '8'], 'int', ['7', '8']],
    [['1', '3000000000'], 'bigint', ['1', '3000000000']],
    [['1', '1.5'], 'double', ['1.0', '1.5']],
    [['1', '9223372036854775808'], 'decimal(19,0)', ['1', '9223372036854775808']],
    [['1.5', '3000000000'], 'string', ['1.5', '3000000000']],
    [['2020-01-01', '__HIVE_DEFAULT_PARTITION__'], 'date', ['2020-01-01', null]],
    [['2020-01-01', '2020-01-01 10%3A00%3A00'], 'timestamp', ['2020-01-01 00:00:00', '2020-01-01 10:00:00']],
    [['01', 'a%2Fb%zz+', 'true'], 'string', ['01', 'a/b%zz+', 'true']],
  ])('infers for %j the type %s', async (values, type, texts) => {
    const { columns, rows } = await loader.load('json', partitioned(...values.map((value) => `k=${value}`)));
    expect([columns, rows?.map(([, k]) => k)]).toEqual([['v bigint', `k ${type}`], texts]);
    expect(loader.wasScanned).toBe(true);
  });

  it('takes types from the schema, or leaves the values as text', async () => {
    const root = partitioned('k=007');
    expect((await loader.load('json', root, { schema: 'k string, v int' })).rows).toEqual([['1', '007']]);
    expect((await loader.load('json', root, { inferPartitionTypes: false })).rows).toEqual([['1', '007']]);
    expect((await loader.load('json', partitioned('k=x'), { schema: 'v int, k int' })).error).toMatch(
      /"x" for k is no int/,
    );
  });

  it('counts only the folders below the path, or below basePath', async () => {
    const basePath = partitioned('a=1/_b=2');
    expect((await loader.load('json', join(basePath, 'a=1'))).columns).toEqual(['v bigint', '_b int']);
    expect((await loader.load('json', join(basePath, 'a=1'), { basePath })).rows).toEqual([['1', '1', '2']]);
  });

  it('lets a folder hide a stored column of its name', async () => {
    expect(await loader.load('json', partitioned('v=2'))).toMatchObject({ columns: ['v int'], rows: [['2']] });
  });

  it('refuses files that are partitioned differently', async () => {
    expect((await loader.load('json', partitioned('k=1', '.'))).error).toMatch(/not partitioned by the same columns/);
  });
});

it("tells Spark's parts from Kolo's by their names, when only a backslash differs", async () => {
  const cell = '"a\\\\b,"\n';
  const root = loader.tree({ 'part-00000-f2c209b0-c000.csv': cell, 'part-00001-f2c209b0-kolo.csv': cell });
  expect((await loader.load('csv', root, {})).rows).toEqual([['a\\b,'], ['a\\\\b,']]);
});
