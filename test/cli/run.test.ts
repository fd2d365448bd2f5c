import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, kolo } from '../support/cli.js';
import { lines } from './results.js';

const done = (stdout: string) => ({ code: 0, stdout, stderr: '' });

test('a script comes from a file, standard input or -e', async () => {
  const script = "-- a comment first\nselect '東京' as city as t";
  const cwd = folderWith({ 'a.ksql': script });
  for (const source of [['a.ksql'], ['-'], ['-e', script]]) {
    expect(await kolo(['run', ...source, '--format=csv'], { cwd, input: script })).toEqual(done('city\n東京\n'));
  }
});

test.each(['utf8', 'utf16le'] as const)(
  'a %s script with a BOM and CRLF keeps its lines and columns',
  async (encoding) => {
    const input = Buffer.from('\uFEFFselect 1 as n as t;\r\nselect nn from t as u;\r\n', encoding);
    const { code, stdout, stderr } = await kolo(['run', '-'], { input });
    expect([code, stdout]).toEqual([1, '']);
    expect(stderr).toMatch(
      /^<stdin>:2:8: error: .*nn.*\n 2 \| select nn from t as u;\n {3}\| {8}\^\^\nhint: did you mean n\?\n$/,
    );
  },
);

test('a script in another encoding is refused, not misread', async () => {
  const input = Buffer.from("select 1 as n as t;\nselect 'café' as s as t;", 'latin1');
  expect(await kolo(['run', '-'], { input })).toEqual({
    code: 1,
    stdout: '',
    stderr: lines('error: <stdin>:2: the script is not UTF-8 text', 'hint: save it as UTF-8'),
  });
});

test('--set fills in text, and --param binds strings', async () => {
  const script = 'select ${n} + 1 as a, :text as b, :n as c, cast(:n as int) as d, :__proto__ as e as t;';
  const flags = [
    '--set',
    'n=1',
    '--set',
    'n=2',
    '--param',
    "text=a='; --",
    '--param',
    'n=007',
    '--param',
    '__proto__=',
  ];
  expect(await kolo(['run', '-e', script, '--format', 'ndjson', ...flags])).toEqual(
    done(`{"a":3,"b":"a='; --","c":"007","d":7,"e":""}\n`),
  );
});

test('a save under --home prints its count on standard error alone', async () => {
  const home = folderWith();
  const script = 'select 1 as n as t; save t as json.`/t.json`;';
  const { code, stdout, stderr } = await kolo(['run', '-e', script, '--home', home, '--format', 'json']);
  expect([code, stdout]).toEqual([0, '']);
  expect(stderr).toMatch(/\b1 row\b/);
  expect(readFileSync(join(home, 't.json'), 'utf8')).toBe('{"n":1}\n');
});

test('a warning goes to standard error', async () => {
  const { code, stdout, stderr } = await kolo(['run', '-e', "select '${nope}' as s as t;", '--format', 'csv']);
  expect([code, stdout]).toEqual([0, 's\n${nope}\n']);
  expect(stderr).toMatch(/warning: .*nope/);
});

test('a syntax error in the last statement stops the first', async () => {
  const cwd = folderWith({ 'a.ksql': 'select 1 as n as t;\nsave t as json.`t.json`;\nselect from where;' });
  const { code, stderr } = await kolo(['run', 'a.ksql'], { cwd });
  expect([code, existsSync(join(cwd, 't.json'))]).toEqual([1, false]);
  expect(stderr).toMatch(/^a\.ksql:3:\d+: error: /);
});

test("an error's excerpt shows no password", async () => {
  const { code, stderr } = await kolo(['run', '-e', 'connect nosuch where password="hunter2" oops as a;']);
  expect(code).toBe(1);
  expect(stderr).toContain('connect nosuch');
  expect(stderr).not.toContain('hunter2');
});

test.each(['alasql', 'duckdb'])('on %s, csv holds every row and a table counts the rest', async (engine) => {
  const numbers = lines('n', ...Array.from({ length: 5000 }, (_, index) => String(index)));
  const cwd = folderWith({ 'n.csv': numbers });
  const run = ['run', '-e', 'load csv.`n.csv` where header="true" as t;', '--engine', engine];
  expect(await kolo([...run, '--format', 'csv'], { cwd })).toEqual(done(numbers));
  expect(await kolo([...run, '--max-rows', '1'], { cwd })).toEqual(
    done(
      lines(
        '+---+',
        '| n |',
        '+---+',
        '| 0 |',
        '+---+',
        '4,999 more rows left out (5,000 in all); --max-rows shows more',
      ),
    ),
  );
});
