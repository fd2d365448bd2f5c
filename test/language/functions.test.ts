import { describe, expect, test } from 'vitest';
import { ENGINES, testSession } from '../support/sessions.js';

const TABLE =
  "select * from values (1L, 'a', 1.10), (2L, 'a', null), (9007199254740993L, null, 2.25) v(n, s, price) as t;";
const udf = (code: string, options = '') => `register ScriptUDF.\`\` as f where code='''${code}''' ${options};`;

describe.each(ENGINES)('on %s', (engine) => {
  const cellsOf = async (script: string, options = {}) =>
    (await (await testSession({ engine, ...options })).text(TABLE + script)).flat();

  test.each([
    [udf('function apply(s) { return s === null ? "none" : s + "!"; }'), 'f(s)', ['a!', 'a!', 'none']],
    [
      udf('(n) => typeof n === "bigint" ? n + 1n : n + 1', 'and lang="js" and dataType="long"'),
      'F(n)',
      ['2', '3', '9007199254740994'],
    ],
    [
      udf('const k = 3; function times(p) { return p && p * k }', 'and methodName="times" and dataType="decimal(5,2)"'),
      'f(price)',
      ['3.30', null, '6.75'],
    ],
    [
      udf(
        '(s) => ({ a: s, b: new Map([["k", 1]]) })',
        'and dataType="st(field(a,string),field(b,map(string,integer)))"',
      ),
      'f(s)',
      ['{a, {k -> 1}}', '{a, {k -> 1}}', '{null, {k -> 1}}'],
    ],
    [
      'set code="(s) => String(s).length"; load script.`code` as source; register ScriptUDF.`source` as f;',
      'f(s)',
      ['1', '1', '4'],
    ],
    [
      'create temporary function f(x int, y string) returns string return concat(y, x % 2 + (select 1));',
      "f(price, 'p')",
      ['p2', null, 'p1'],
    ],
  ])('%s', async (definition, call, cells) => {
    expect(await cellsOf(`${definition} select ${call} from t order by n`)).toEqual(cells);
  });

  test('a class is made once, and gets nested values', async () => {
    const code = 'class A { tag = "x"; apply(list) { return [this.tag, `$' + '{list[0].c * 2}`] } }';
    expect(
      await cellsOf(
        `${udf(code, 'and className="A" and dataType="array(string)"')} select f(array(struct(n as c))) from t where n = 2`,
      ),
    ).toEqual(['[x, 4]']);
  });

  test('an aggregate sees every row of its group, nulls too', async () => {
    const code =
      'function initialize() { return [] } function update(all, s, p) { all.push([s, p].join(":")) } function evaluate(all) { return all.sort().join() }';
    const script = `${udf(code, 'and udfType="udaf"')} select f(s, price) from t group by s order by s`;
    expect(await cellsOf(script)).toEqual([':2.25', 'a:,a:1.1']);
  });

  test('a function works in filters, groups and conditions', async () => {
    const script = `${udf('(s) => s === "a"', 'and dataType="boolean"')} set v="a";
      !if '''f(:v)'''; select f(s), count(*) from t where f(s) or n > 2 group by f(s) order by 1; !fi;`;
    expect(await cellsOf(script)).toEqual(['false', '1', 'true', '2']);
  });

  test("a plugin's functions belong to its session", async () => {
    const plugins = [
      { name: 'shout', takes: ['string'], returns: 'string', apply: (text) => `${text}!` },
      {
        register: (registry) =>
          registry.register({
            name: 'product',
            returns: 'double',
            initialize: () => 1,
            update: (total, n) => total * (n ?? 1),
          }),
      },
    ];
    expect(await cellsOf('select shout(max(n)), round(product(price), 3) from t', { plugins })).toEqual([
      '9007199254740993!',
      '2.475',
    ]);
    expect((await (await testSession()).failure("select shout('a')")).code).toBe('unknown-function');
  });

  test.each([
    [
      udf('(s, n) => s.length'),
      `the function f failed on (null, 9007199254740993): Cannot read properties of null (reading 'length')`,
    ],
    [
      udf('(s, n) => 1.5', 'and dataType="int"'),
      'the function f failed on ("a", 1): its result has the type int, which cannot hold the number 1.5',
    ],
    [
      udf('async (s, n) => { throw 1 }'),
      'the function f failed on ("a", 1): it returned a promise, and must return its result',
    ],
    [
      udf('({ initialize: () => 0, update(_, s) { throw new Error("no") } })', 'and udfType="udaf"'),
      'the function f failed on ("a", 1): no',
    ],
  ])('%s reports its name and input', async (definition, message) => {
    expect(
      (await (await testSession({ engine })).failure(`${TABLE} ${definition} select f(s, n) from t`)).message,
    ).toBe(message);
  });
});

test.each([
  [udf('def apply(a: Int) = a', 'and lang="python"'), 'a function in python is not supported'],
  [udf('def apply(a: Double, b: Double) = { a + b }'), 'a function in Scala, Java or Python is not supported'],
  [udf('function other() {} function more() {}'), 'the code of f has no function apply'],
  [udf('function apply( {'), expect.stringMatching(/^the code of f does not run: /)],
  ['register RandomForest.`/tmp/model` as f', 'register RandomForest is not supported'],
  ['create temporary function upper(x int) return x', 'the function upper exists already'],
  ['create temporary function f(x int) return y', 'unknown column y'],
  ['create temporary function f(x int) return x; select f(1, 2)', 'f takes 1 argument, not 2'],
])('%s is refused', async (script, message) => {
  expect((await (await testSession()).failure(script)).message).toEqual(message);
});
