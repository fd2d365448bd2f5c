import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, kolo, ROOT } from '../support/cli.js';

const example = (name: string) => join(ROOT, 'examples', 'plugin', name);
const run = (cwd: string, ...args: string[]) =>
  kolo(['run', ...args, '--plugin', example('settings.mjs'), '--format', 'csv'], { cwd });

test('the example plugin saves and loads through a connection', async () => {
  const folder = folderWith();
  expect(await run(folder, example('settings.ksql'))).toMatchObject({
    code: 0,
    stdout: 'key,value,numeric\nhost,localhost,false\nport,8080,true\n',
  });
  expect(readFileSync(join(folder, 'out/settings/server.conf'), 'utf8')).toBe('host=localhost\nport=8080\n');
});

test('the example plugin keeps the old file when a row does not fit', async () => {
  const folder = folderWith({ 'a.conf': 'old=1' });
  const { code, stderr } = await run(
    folder,
    '-e',
    "select 'k' key, 'x\\ny' value as t; save overwrite t as settings.`a`",
  );
  expect([code, stderr]).toEqual([1, expect.stringContaining('on one line')]);
  expect(readFileSync(join(folder, 'a.conf'), 'utf8')).toBe('old=1');
});
