import { chmodSync, lstatSync, statSync, symlinkSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { table, Workspace } from './workspace.js';

const T = table('t', "(1, 'a')");

describe('overwrite', () => {
  test.each([
    'january.csv',
    'part-list.csv',
    'part-00000-notes.txt',
    'data_2024.csv',
    '.git/HEAD',
    '.env',
    '_notes',
    'old/part-00000.csv',
    'k=1/notes.txt',
    '_temporary/0/part-00000.csv',
  ])('refuses a folder that holds %s', async (name) => {
    const space = new Workspace();
    space.write('out/part-00000.csv', 'old');
    space.write(`out/${name}`, 'mine');
    await expect(space.run(`${T} save overwrite t as csv.\`out\`;`)).rejects.toThrow(
      'will not overwrite out: it holds',
    );
    expect(space.tree()).toEqual({ 'out/part-00000.csv': 'old', [`out/${name}`]: 'mine' });
    expect(space.list()).toEqual(['out']);
  });

  test('refuses a folder that holds a link', async () => {
    const space = new Workspace();
    space.write('out/_SUCCESS', '');
    space.write('elsewhere/part-0.csv', 'old');
    symlinkSync('../elsewhere', space.path('out/k=1'));
    await expect(space.run(`${T} save overwrite t as csv.\`out\`;`)).rejects.toThrow('it holds k=1');
  });

  test("replaces Spark's folder, even one named like a file", async () => {
    const space = new Workspace();
    const part = 'part-00000-f2c209b0-a9e6-4622-8aa1-04c7147571a0.c000.snappy.parquet';
    for (const name of ['_SUCCESS', '._SUCCESS.crc', `k=1/${part}`, `k=1/.${part}.crc`])
      space.write(`out.csv/${name}`, '');
    await space.run(`${T} save overwrite t as csv.\`out.csv\`;`);
    expect(space.tree()).toEqual({ 'out.csv/_SUCCESS': '', 'out.csv/part-00000.csv': '1,a\n' });
  });

  test('does not turn a file into a folder', async () => {
    const space = new Workspace();
    space.write('notes.txt', 'mine');
    await expect(space.run(`${T} save overwrite t as csv.\`notes.txt\`;`)).rejects.toThrow('it is a file');
    await expect(space.run('save overwrite t as csv.`notes.txt/t.csv`;')).rejects.toMatchObject({ code: 'io' });
    expect(space.tree()).toEqual({ 'notes.txt': 'mine' });
  });

  test("refuses the session's home, the user's home and the working directory, even when empty", async () => {
    const space = new Workspace();
    await expect(space.run(`${T} save overwrite t as csv.\`.\`;`)).rejects.toThrow('the home folder');
    await expect(space.run('save overwrite t as csv.``;')).rejects.toMatchObject({ code: 'invalid-path' });
    vi.stubEnv('HOME', space.path('user'));
    const cwd = vi.spyOn(process, 'cwd').mockReturnValue(space.path('work/k=1'));
    try {
      await expect(space.run('save overwrite t as csv.`user`;')).rejects.toThrow('the home folder');
      await expect(space.run('save overwrite t as csv.`work`;')).rejects.toThrow('the working directory');
    } finally {
      cwd.mockRestore();
      vi.unstubAllEnvs();
    }
    expect(space.list()).toEqual([]);
  });
});

test('a path that ends in / is a folder, and only a folder takes several files', async () => {
  const space = new Workspace();
  await expect(space.run(`${T} save t as csv.\`new/t.csv\` partitionBy id;`)).rejects.toThrow(
    'partitionBy needs a folder',
  );
  await expect(space.run('save t as csv.`new/t.csv` where fileNum="2";')).rejects.toThrow('fileNum needs a folder');
  expect(space.list()).toEqual([]);
  await space.run('save t as csv.`t.csv/` partitionBy id; save t as csv.`ONE.CSV` where fileNum="1";');
  expect(space.tree()).toEqual({ 'ONE.CSV': '1,a\n', 't.csv/_SUCCESS': '', 't.csv/id=1/part-00000.csv': 'a\n' });
});

test.each(['out', 'out.csv'])('a link at %s stays, and the data goes where it points', async (name) => {
  const space = new Workspace();
  symlinkSync('real/place', space.path(name));
  for (const mode of ['', 'overwrite', 'append']) await space.run(`${T} save ${mode} t as csv.\`${name}\`;`);
  expect(lstatSync(space.path(name)).isSymbolicLink()).toBe(true);
  expect(Object.values(space.tree('real')).join('')).toBe('1,a\n1,a\n');
});

test.each([
  ['out', 0o750],
  ['out.csv', 0o640],
])('%s keeps its permissions', async (name, permissions) => {
  const space = new Workspace();
  await space.run(`${T} save t as csv.\`${name}\`;`);
  chmodSync(space.path(name), permissions);
  for (const mode of ['overwrite', 'append']) {
    await space.run(`save ${mode} t as csv.\`${name}\`;`);
    expect(statSync(space.path(name)).mode & 0o777).toBe(permissions);
  }
});

test('quotes, wildcards and = in a path are plain text', async () => {
  const space = new Workspace({ engine: 'duckdb' });
  const folder = "it's [1]*?/c0=x";
  await space.run(`${table('t', "(1, 'a'), (2, 'b')")}
    save t as csv.\`${folder}/parts\` where fileNum="2";
    save t as parquet.\`${folder}/t.parquet\`; save append t as parquet.\`${folder}/t.parquet\`;`);
  expect(space.tree(`${folder}/parts`)).toEqual({ _SUCCESS: '', 'part-00000.csv': '1,a\n', 'part-00001.csv': '2,b\n' });
  space.write('copy.parquet', Buffer.from(space.tree(folder, 'hex')['t.parquet'] ?? '', 'hex'));
  expect((await space.run('load parquet.`copy.parquet` as p;')).join(' ')).toBe('1,a 2,b 1,a 2,b');
});
