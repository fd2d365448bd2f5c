import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, kolo, ROOT } from '../support/cli.js';
import { testSession } from '../support/sessions.js';

test.each(['auto', 'duckdb'])('each module has a script of tests, which passes on %s', async (engine) => {
  const modules = readdirSync(join(ROOT, 'stdlib'));
  const { code, stdout, stderr } = await kolo(['test', 'test/stdlib', '--engine', engine], { cwd: ROOT });
  expect([code, stderr, stdout.match(/(?<=^ok {4}test\/stdlib\/)\S+(?= \([1-9])/gm)], stdout).toEqual([0, '', modules]);
});

test.each([
  [
    'diff',
    'values (1), (1) as a; !diff _ -old a -new a -key col1 -as d',
    'a fails !assertUniqueKeys "col1", with 2 rows at fault',
  ],
  [
    'diff',
    'values (1) as a; values (1, 2) as b; !diff _ -old a -new b -key col1 -as d',
    'the tables a and b must have the same columns',
  ],
  [
    'calendar',
    '!calendar _ -from 2024-02-01 -to 2024-01-01 -as d',
    'a calendar needs two dates in order, not 2024-02-01 and 2024-01-01',
  ],
  [
    'incremental',
    "values ('soon') as a; !newRows _ -from a -column col1 -marker m -as d",
    'a row of a has no readable col1, so it is neither old nor new',
  ],
])('%s refuses what it cannot do right: %s', async (module, script, message) => {
  const { failure } = await testSession();
  expect(await failure(`include stdlib.\`${module}\`;\n${script}`)).toMatchObject({
    message,
    chain: [{ location: { line: 2 } }],
  });
});

test('kolo test reports each script, goes on after a failure, and exits with 1', async () => {
  const cwd = folderWith({
    'a.ksql': 'select 1 n as t; !assert t ":n == 2" "n is not 2";',
    'deep/b.mlsql':
      'select 1 n as u; !assert u ":n == ${one}"; save u as json.`${TEST_DIR}/u`; !assertNotNullThrow u n;',
    'deep/c.byzer': 'select * from u',
    'd.ksql': "select raise_error('in the result')",
    '_helper.ksql': '!throw "not a test"',
    'notes.txt': '',
  });
  const { code, stdout } = await kolo(['test', '--set', 'one=1'], { cwd });
  expect([code, stdout.match(/^(?:ok|FAIL) +\S+( \(\d+)?|^\d+ passed.*/gm)]).toEqual([
    1,
    ['FAIL  a.ksql', 'FAIL  d.ksql', 'ok    deep/b.mlsql (2', 'FAIL  deep/c.byzer', '1 passed, 3 failed'],
  ]);
  expect(stdout).toContain('a.ksql:1:18: error: n is not 2');
  expect((await kolo(['test'], { cwd: folderWith() })).code).toBe(2);
});
