// Files large enough that several threads check them.

import { expect, it } from 'vitest';
import { Loader, loadStatement } from './loader.js';

const loader = new Loader();
const ROWS = 200_000;
const filler = `1,${'x'.repeat(97)}\n`.repeat(ROWS);
const around = (line: string): string => loader.file(Buffer.from(`${filler}${line}\n${filler}`, 'latin1'));

it('widens a type for one cell in the middle', async () => {
  const load = loadStatement('csv', around('2.5,"two\n1,lines"'), { inferSchema: true });
  const { rows } = await loader.run(`${load} select count(*), sum(_c0) from t;`);
  expect(rows).toEqual([[`${2 * ROWS + 1}`, `${2 * ROWS + 2.5}`]]);
});

it.each([
  ['1.5,x', '"1.5" is not a valid int for the column n'],
  ['1,\xe9', 'the text is not valid UTF-8'],
])('finds the one malformed record %j', async (line, reason) => {
  const { error } = await loader.run(loadStatement('csv', around(line), { schema: 'n int, s string' }));
  expect(error).toBe(`data:${ROWS + 1}: ${reason}`);
});
