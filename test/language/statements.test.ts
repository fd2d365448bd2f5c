import { readdirSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { ScriptParser } from '../../grammar/parse-script.js';
import { SqlParser } from '../../grammar/parse-sql.js';
import { testSession } from '../support/sessions.js';

test('the grammars pass the checks that start-up skips', () => {
  expect(() => [new ScriptParser(true), new SqlParser(true)]).not.toThrow();
});

describe('statements', () => {
  test('a block of JSON loads as a table', async () => {
    const { session } = await testSession();
    const result = await session.run(`
      set data='''
      {"key":"k","partition":0,"timestamp":"2020-01-02 03:04:05.006"}
      ''';
      -- a comment; with a semicolon
      load jsonStr.\`data\` as source;
      select * from source as copy;`);
    expect(await result.rows()).toEqual([{ key: 'k', partition: 0n, timestamp: '2020-01-02 03:04:05.006' }]);
  });

  test.each([
    ['select \';\' a, "--;" `b;` /* ; */ as t;; ;', [[';', '--;']]],
    ['SELECT 1 AS n; Select * From N', [['1']]],
    ['select 1 a as t; select a + 1 a from t as t; select a + 1 a from t as t', [['3']]],
    ['select 1 a as `my table`; with w as (select * from `my table`) select * from w as 2nd; table 2nd', [['1']]],
    [
      'create temp view v as select 1 a; create or replace temporary view V(b) as select 2 as a; select b from v',
      [['2']],
    ],
    ['select /*+ broadcast(x) */ 1 -- no end', [['1']]],
    ['\ufeffselect 1\r\n;\r\n', [['1']]],
    ['', []],
  ])('%j', async (script, rows) => {
    expect(await (await testSession()).text(script)).toEqual(rows);
  });

  test('the result is the table of the last statement alone', async () => {
    const { session, warnings } = await testSession();
    expect(await session.run('select 1;\nset a="1";')).toMatchObject({ kind: 'none', columns: [] });
    expect(warnings()).toMatchObject([{ message: 'this query has no effect', location: { line: 1 } }]);
  });

  test('a view is not replaced by accident', async () => {
    const { failure } = await testSession();
    expect((await failure('select 1 a as v; create temporary view V as select 2')).code).toBe('already-exists');
  });

  test.each(['select from', 'select ${x} 1 2', 'load nope.`x` as t', 'save t as csv.`${nope}.csv`'])(
    'nothing runs when a later statement is %s',
    async (broken) => {
      const { failure, home } = await testSession();
      await failure(`set x="1"; select 1 a as t; save t as json.\`out.json\`; ${broken};`);
      expect(readdirSync(home)).toEqual([]);
      expect((await failure('select * from t')).code).toBe('unknown-table');
    },
  );
});

describe('variables', () => {
  test.each([
    ['set a="x"; select \'${a}$a $!{a}$!{none}\'', 'xx x'],
    ["set a=1.5; set b=-8; set c.d=word; select concat(${a} * ${b}, '${c.d}')", '-12.0word'],
    ['set a="x"; set a="${a}y"; set b="${a}"; set a="z"; select \'${b}${a}\'', 'xyz'],
    ['set a="1"; set a="2" where type="defaultParam"; set b="3" options type="defaultParam"; select ${a}${b}', '13'],
    ['set given="2" where type="defaultParam"; select \'${given}\'', 'outside'],
    ['set a="\\"\\n"; select r\'${a}\'', '\\"\\n'],
    ["set q='''select '${later}' ''';set later=`x`; select (${q})", 'x'],
    ['set t="v"; select 7 as `${t}`; select * from ${t}', '7'],
    ["select '$.a $1 #,##0.## $constructor'", '$.a $1 #,##0.## $constructor'],
  ])('%s', async (script, cell) => {
    const { text, warnings } = await testSession({ variables: { given: 'outside' } });
    expect([await text(script), warnings()]).toEqual([[[cell]], []]);
  });

  test('the environment is read once, as plain text', async () => {
    vi.stubEnv('KOLO_TEST_VALUE', '${a}$&');
    const { text } = await testSession();
    expect(await text('set a="no"; set b="${env.KOLO_TEST_VALUE}"; select \'${b}\'')).toEqual([['${a}$&']]);
    vi.unstubAllEnvs();
  });

  test('an unknown variable stays as written, with a warning', async () => {
    const { text, warnings } = await testSession();
    expect(await text("set name=\"x\";\nselect '${nmae}', '${env.constructor}'")).toEqual([
      ['${nmae}', '${env.constructor}'],
    ]);
    expect(warnings()).toMatchObject([{ hint: 'did you mean name?', location: { line: 2, column: 9 } }, {}]);
  });

  test('an unknown variable cannot reach a save path through another', async () => {
    const { failure } = await testSession();
    expect((await failure('set dir="out/${day}"; select 1 a as t; save t as csv.`${dir}`')).code).toBe(
      'unknown-variable',
    );
  });

  test('a variable cannot add a statement', async () => {
    const { failure } = await testSession({ variables: { a: '1 as t; select 2' } });
    expect((await failure('select ${a}')).code).toBe('syntax');
  });
});

describe('parameters', () => {
  test('are values of their own types, never SQL', async () => {
    const { session } = await testSession();
    const params = {
      s: "'; select ${x} --",
      i: 1,
      l: 2n ** 60n,
      d: 0.5,
      b: true,
      n: null,
      t: new Date(1),
      list: [1, 2],
    };
    const result = await session.run("select :s, :i, :l, :d, :b, :n, :t, :list, ':s' q limit :i", { params });
    expect(result.columns.map(({ type }) => String(type))).toEqual([
      'string',
      'int',
      'bigint',
      'double',
      'boolean',
      'void',
      'timestamp',
      'array<int>',
      'string',
    ]);
    expect(await result.rows()).toEqual([{ ...params, t: '1970-01-01T00:00:00.001Z', q: ':s' }]);
  });
});
