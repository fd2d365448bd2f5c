import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { testSession } from '../support/sessions.js';

describe('macros', () => {
  test.each([
    ["select '{} {} [{}]'", 'a "b c"', 'a b c []'],
    ["select '{1} {0} {2:five} {3}|'", './x-1/y.csv ~>_<', '~>_< ./x-1/y.csv five |'],
    ["select '{-1:next(named,uuid())}'", 'a named out b', 'out'],
    ["select '{-1:next(named,uuid())}' rlike '^t[0-9a-f]+$'", 'a', 'true'],
    ["select '{:all}'", "a '''b'''", '["a","b"]'],
    ["select '${src}-${n} {0}'", '_ -src "a b" -n -5', 'a b--5 {0}'],
    ['select 1 a as ${name}; select a + 1 from ${name}', '_ -name made', '2'],
    ["#[[select '' #foreach($c in $cs.split(',')) || '$c' #end]]#", '_ -cs x,y', 'xy'],
    ["select '{0}'", '${given}/x', 'outside/x'],
    ['!inner {0}', 'deep', 'deep!'],
  ])('%s with %s', async (body, args, cell) => {
    const { text, warnings } = await testSession({ variables: { given: 'outside', inner: "select '{0}!'" } });
    expect([await text(`set m='''${body} '''; !m ${args};`), warnings()]).toEqual([[[cell]], []]);
  });

  test('named arguments end with the call', async () => {
    const { text } = await testSession();
    expect(await text('set m="set kept=${x}"; !m _ -x 1; select \'$x $kept\'')).toEqual([['$x 1']]);
  });

  test('an error points into the body as it was written, with the calls that led there', async () => {
    const { failure } = await testSession();
    const script = [
      "set pad='xxxxxxxx';",
      "set inner='''",
      "  select '${pad}' a, {0}, nope as t''';",
      "set outer='!inner {0}';",
      '  !outer 12345;',
    ].join('\n');
    expect(await failure(script, { file: 'job.ksql' })).toMatchObject({
      message: 'unknown column nope',
      location: { file: 'job.ksql', line: 3, column: 27 },
      excerpt: { text: "  select '${pad}' a, {0}, nope as t''';" },
      chain: [
        { what: 'the macro inner', location: { line: 4, column: 12 } },
        { what: 'the macro outer', location: { line: 5, column: 3 } },
      ],
    });
  });

  test.each([
    ['!prinln "x"', 'unknown command or macro prinln'],
    ['set m="select 1"; !m _ -a', 'named arguments come in pairs'],
    ['set m="select from"; !m', 'expected an expression, but found "from"'],
  ])('%s stops the script before it starts', async (script, message) => {
    const { failure, home } = await testSession();
    expect([(await failure(`select 1 a as t; save t as json.\`t\`; ${script}`)).message, readdirSync(home)]).toEqual([
      message,
      [],
    ]);
  });
});

describe('branches', () => {
  test.each([
    ['split(:a, ",")[1] == "2"', true],
    [':n > 9 and :n + 1 == 11 and cast(:n as int) / 4 >= 2.5', true],
    ['false and false or true', true],
    [':n == null', false],
    ['select length(:a) as :size, :size * 2 as :twice; :twice != 12;', false],
    ['(select count(*) from range(10)) == :n', true],
    [':today == cast(current_date() as string) and :given == 1', true],
  ])('%s is %s', async (condition, holds) => {
    const { text } = await testSession({ variables: { a: 'jack,2', n: '10' } });
    const script = `!if ''' ${condition} '''; !then; select true; !else; select false; !fi;`;
    expect(await text(script, { params: { given: 1 } })).toEqual([[String(holds)]]);
  });

  test('statements run in their order, and names reach later conditions and the bodies', async () => {
    const { session, events } = await testSession();
    await session.run(`
      !if '''select "x" as :first; false'''; !println 0;
      !elif '''select concat(:first, "y") as :second; true''';
        !println 1 \${second};
        !if ''':second == "xy"'''; !println 2 \${first}; !else; !println 0; !fi;
        !println 3;
      !else; !println 0;
      !fi;
      !println 4 $second;`);
    expect(events.flatMap((event) => (event.kind === 'info' ? event.message : []))).toEqual([
      '1 xy',
      '2 x',
      '3',
      '4 $second',
    ]);
  });

  test('an untaken branch has no effect', async () => {
    const { text, home, warnings } = await testSession();
    const script = `set a="1"; select 1 as v, 2 as t;
      !if "false";
        set a="2"; set b=\`touch \${HOME}/ran\` where type="shell"; select 9 v as t; save t as json.\`\${nope}\`;
        include project.\`missing.ksql\`; load nothing.\`x\` as t; !unknown; select \${nope} 1; !throw "no";
      !elif "true"; set c="3";
      !elif ":undefined == 1"; set c="4";
      !fi;
      select v, '$a $b $c' from t`;
    expect([await text(script), readdirSync(home), warnings()]).toEqual([[['1', '1 $b 3']], [], []]);
  });

  test.each([
    ['!if "true"; select 1;', 'this !if is never closed'],
    ['!fi;', '!fi has no !if before it'],
    ['!if "true"; !else; !elif "true"; !fi;', '!elif cannot follow !else'],
    ['!if "true"; !else select 1; !fi;', '!else takes no argument'],
    ['!if ":nope == 1"; !fi;', 'unknown variable nope'],
    ['!if "1 + 1"; !fi;', 'the condition of !if must be boolean, not int'],
    ['!if "false"; select from; !fi;', 'expected an expression, but found "from"'],
  ])('%s', async (script, message) => {
    expect((await (await testSession()).failure(script)).message).toBe(message);
  });
});
