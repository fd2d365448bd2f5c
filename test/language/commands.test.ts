import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { tableFromRows } from '../../src/index.js';
import { folderWith } from '../support/cli.js';
import { ENGINES, testSession } from '../support/sessions.js';

const TABLE = "select * from values (1, 'a'), (2, null), (2, 'b'), (2, 'b') v(n, s) as t;";
const rowsOf = async (script: string, options = {}) =>
  (await (await testSession(options)).session.run(TABLE + script)).rows();

test.each([
  ['!show tables', [{ namespace: '', tableName: 't', isTemporary: true }]],
  ['!show version', [{ version: expect.stringMatching(/^\d+\.\d+\.\d+$/), buildBy: null }]],
  ['!show jobs', [{ jobType: 'script' }]],
  [
    '!show et params TableRepartition; !lastCommand named p; select * from p limit 1',
    [{ param: 'partitionNum', value: '(undefined)' }],
  ],
  ['load modelParams.`CacheExt` as p; select * from p limit 1', [{ param: 'execute', value: '(default: cache)' }]],
  [
    '!desc t',
    [
      { col_name: 'n', data_type: 'int', comment: null },
      { col_name: 's', data_type: 'string' },
    ],
  ],
  [
    'select 1L a as u; !desc u json',
    [{ value: '{"type":"struct","fields":[{"name":"a","type":"long","nullable":true,"metadata":{}}]}' }],
  ],
  ['select max(n) m from t; !lastCommand named top; select m + 1 m from top', [{ m: 3 }]],
  ['!tableRepartition _ -i t -num 4 -o u; select count(*) n from u', [{ n: 4n }]],
  ['!emptyTable', []],
  ['!println "x"', []],
  ['!assertNotNull t "n, s"', [{ n: 2, s: null }]],
  ['select *, uuid() id from t as u; !assertUniqueKey u "id,n,s"', [{ ConflictKey: 'n' }, { ConflictKey: 's' }]],
  [
    '!assertUniqueKeys t "n,s"',
    [
      { n: 2, s: 'b' },
      { n: 2, s: 'b' },
    ],
  ],
  [`!assertCondition t "s > 'a'"`, [{ s: 'a' }, { s: null }]],
  ['!assertNotNullThrow t n', []],
  ["set most=2; !assert t '''select :n * 2 as :d; :N <= :most and :d > 1''' \"no\"", []],
  ["select * from t where false as none; !assert none 'false' 'no'", []],
])('%s', async (script, rows) => {
  expect(await rowsOf(script)).toMatchObject(rows);
});

test.each([
  ['et', { name: 'DataSummary' }],
  ['datasources', { name: 'jsonStr' }],
  ['functions', { function: 'upper' }],
  ['commands', { command: 'assertUniqueKeysThrow' }],
])('!show %s', async (topic, row) => {
  expect(await rowsOf(`!show ${topic}`)).toContainEqual(expect.objectContaining(row));
});

test.each([
  [
    '!assert t \':s == "a" or :s == "b"\' "a letter is missing"',
    'a letter is missing',
    'it fails on the row {"n":2,"s":null}',
  ],
  ['!assert t ":m == 1"', 'unknown column or variable m', 'did you mean n?'],
  ['!assert v in __set__ "set v first"', 'set v first', undefined],
  ['set v=1; !assert v in __session__', 'the variable v is not set', undefined],
  ['!throw "stop"', 'stop', undefined],
  ['!assertNotNullThrow t "n,s"', 't fails !assertNotNull "n,s", with 1 row at fault', 'one is {"n":2,"s":null}'],
  ['!assertUniqueKeyThrow t s', 't fails !assertUniqueKey "s", with 1 row at fault', 'one is {"ConflictKey":"s"}'],
  ['!assertUniqueKeysThrow t "n,s"', 't fails !assertUniqueKeys "n,s", with 2 rows at fault', 'one is {"n":2,"s":"b"}'],
  [
    '!assertConditionThrow t "n < 2"',
    't fails !assertCondition "n < 2", with 3 rows at fault',
    'one is {"n":2,"s":null}',
  ],
  ['!assertNotNull t "n` is null or `s"', 'unknown column n` is null or `s', 'the columns are n, s'],
  ['set a=1; !lastCommand named u', 'the statement before !lastCommand has no result', undefined],
  ['!cache t', 'these arguments do not fit the command', 'the form is: !cache TABLE script|session|application;'],
  ['!show tabels', 'these arguments do not fit the command', expect.stringContaining('!show tables |')],
])('%s fails', async (script, message, hint) => {
  const error = await (await testSession()).failure(TABLE + script);
  expect([error.message, error.hint]).toEqual([message, hint]);
});

test('!explain names the engine, the reason and what is pushed down', async () => {
  const { text } = await testSession({
    plugins: [{ shortFormat: 'x', load: () => tableFromRows('a int, b int', () => []) }],
  });
  expect((await text(`${TABLE} !explain t`)).flat()).toEqual(['alasql, because the input has 4 rows', 'values']);
  expect((await text('load x.`` as r; select max(a) from r where a > 1 as u; !explain u')).flat()).toEqual([
    'duckdb, because the input is in files, or of unknown size',
    'aggregate',
    '  filter',
    '    scan a; offered to the source: a > …',
  ]);
});

test("a source's own command runs once, on a connection", async () => {
  const calls = [];
  const command = {
    name: 'ask',
    run: async (text, { params }) =>
      tableFromRows('answer string', () => [[`${params.host}: ${text} ${calls.push(1)}`]]),
  };
  const plugins = [{ shortFormat: 'db', params: { host: { type: 'string', description: '' } }, load() {}, command }];
  const { text, failure } = await testSession({ plugins });
  expect(
    await text("connect db where host='h' as one; !ask one '''why'''; !lastCommand named a; select * from a, a b"),
  ).toEqual([['h: why 1', 'h: why 1']]);
  expect((await failure('!ask two "why"')).message).toBe('unknown connection two');
});

describe.each(ENGINES)('!cache on %s', (engine) => {
  test.each([10, 150_000])('fixes %d rows for its lifetime', async (count) => {
    const { text } = await testSession({ engine });
    const sum = async (script = '') =>
      (
        await text(`${script}; select cast(sum(r) * 1000000 as bigint) from (select r from t order by id limit 9)`)
      )[0][0];
    const cached = await sum(`select id, rand() r, array(id) list from range(${count}) as t; !cache t session`);
    expect([await sum(), await text('select count(*), max(list[0]) from t')]).toEqual([
      cached,
      [[`${count}`, `${count - 1}`]],
    ]);
    const forScript = await sum('!uncache t; !cache t script');
    expect(new Set([cached, forScript, await sum()]).size).toBe(3);
  });
});

describe('!fs', () => {
  async function inFolder() {
    const home = folderWith({
      'parts/part-0.csv': 'h\n1\n',
      'parts/part-1.csv': 'h\n2',
      'parts/_SUCCESS': '',
      'a.txt': 'a',
    });
    return { ...(await testSession({ home })), home };
  }

  test('lists, counts, copies, moves, merges and removes under the home', async () => {
    const { text, home, session } = await inFolder();
    expect((await text('!hdfs -ls /parts'))[0][0]).toMatch(/^Found 3 items\n-rw.* 0 \d{4}-.* parts\/_SUCCESS\n/);
    expect(await (await session.run('!fs -ls -F /')).rows()).toMatchObject([
      { path: 'a.txt', length: 1n, isDir: false },
      { name: 'parts', isDir: true },
    ]);
    expect(await text('!fs -count parts')).toEqual([['1 3 7 parts']]);
    await text(`!fs -mkdir -p x/y; !fs -cp parts x/y; !fs -mv a.txt x/b.txt; !fs -getmerge parts all.csv;
      !fs utils getmerge parts one.csv 1; !fs -rm "parts/part-*"; !fs -rm -f nope; !fs -rmr parts`);
    expect(readdirSync(home, { recursive: true }).sort()).toEqual([
      'all.csv',
      'one.csv',
      'x',
      'x/b.txt',
      'x/y',
      'x/y/parts',
      'x/y/parts/_SUCCESS',
      'x/y/parts/part-0.csv',
      'x/y/parts/part-1.csv',
    ]);
    expect(['all.csv', 'one.csv'].map((name) => readFileSync(join(home, name), 'utf8'))).toEqual([
      'h\n1\nh\n2\n',
      'h\n1\n2\n',
    ]);
  });

  test.each([
    ['-ls nope', 'not-found'],
    ['-rm parts', 'invalid-path'],
    ['-rm a.txt nope', 'not-found'],
    ['-rmr /', 'invalid-path'],
    ['-rmr "parts/../.."', 'invalid-path'],
    ['-rmr ""', 'invalid-path'],
    ['-rmr "${nope}/parts"', 'unknown-variable'],
    ['-mv a.txt parts/part-0.csv', 'already-exists'],
    ['-cp "parts/part-*" b.txt', 'already-exists'],
    ['-getmerge parts a.txt', 'already-exists'],
    ['-mkdir a.txt/x', 'command-failed'],
    ['-chmod a.txt', 'syntax'],
  ])('%s fails the script, and changes nothing', async (command, code) => {
    const { failure, home } = await inFolder();
    const before = readdirSync(home, { recursive: true });
    expect([(await failure(`!fs ${command}`)).code, readdirSync(home, { recursive: true })]).toEqual([code, before]);
  });

  test('removing a link leaves what it points at', async () => {
    const [{ text, home }, outside] = [await inFolder(), folderWith({ 'keep.txt': 'x' })];
    symlinkSync(outside, join(home, 'link'));
    await text('!fs -rmr link');
    expect([existsSync(join(home, 'link')), readdirSync(outside)]).toEqual([false, ['keep.txt']]);
  });
});

test.each([
  ['!show "et/params/RateSampler"', '!show et params RateSampler'],
  ['!show datasources/params/csv', '!show datasources params csv'],
  ['!show formats', '!show datasources'],
  ['!show', '!show commands'],
  ['select 1 as a as t; !cache t script; !unCache t', 'select 1'],
])('%s is another spelling', async (script, usual) => {
  const { text } = await testSession();
  expect(await text(`${script};`)).toEqual(await text(`${usual};`));
});

test('!split marks the rows of each part', async () => {
  const { text } = await testSession();
  const script = `select 1 as kind from range(10) as t; !split t by kind rate "1,0" named parts;
    select __split__, count(*) from parts group by 1;`;
  expect(await text(script)).toEqual([['0', '10']]);
});
