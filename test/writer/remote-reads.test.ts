import { expect, test } from 'vitest';
import { tableFromRows } from '../../src/index.js';
import { testSession } from '../support/sessions.js';

/** A source over an array that grows when rows are saved to it. */
async function withServer() {
  const [rows, requests] = [
    [
      { a: 1, b: 'x' },
      { a: 2, b: 'y' },
    ],
    [],
  ];
  const server = {
    shortFormat: 'server',
    load: () =>
      tableFromRows('a int, b string', ({ columns, filters }) => {
        requests.push([columns.length, filters.length]);
        return rows;
      }),
    async save(input) {
      for await (const batch of input) if (rows.length < 50_000) rows.push(...batch);
    },
  };
  return { ...(await testSession({ plugins: [server] })), rows, requests };
}

test('a table that several statements use is read once, and again by the next script', async () => {
  const { text, requests, rows } = await withServer();
  const script = `load server.\`\` as t; select a from t where a > 1 as u; save u as json.\`u\`;
    select b from t as t; save t as json.\`t\`; load json.\`u\` as saved; select * from t, saved`;
  expect([await text(script), requests]).toEqual([
    [
      ['x', '2'],
      ['y', '2'],
    ],
    [[2, 0]],
  ]);
  rows.pop();
  expect(await text('select * from t')).toEqual([['x']]);
});

test('a table that one statement uses keeps its pushdown', async () => {
  const { text, requests } = await withServer();
  await text(
    'load server.`` as t; select a from t where a > 1 as u; save u as json.`u`; select * from t as unused; select 1 a as t; table t',
  );
  expect(requests).toEqual([[1, 1]]);
});

test('a save does not read its own rows', async () => {
  const { session, rows } = await withServer();
  rows.push(...Array.from({ length: 2998 }, () => rows[0]));
  await session.run('load server.`` as t; save append t as server.``');
  expect(rows).toHaveLength(6000);
});
