import { afterEach, describe, expect, test, vi } from 'vitest';
import { testSession } from '../support/sessions.js';

const variables = { n: '3', names: 'a, b', empty: '', t: 'tab' };

afterEach(() => vi.useRealTimers());

/** What a template gives inside a block, where it need not be SQL. */
async function rendered(template: string) {
  const { text } = await testSession({ variables });
  return (await text(`set out='''${template} '''; load script.\`out\` as t`))[0][0].slice(0, -1);
}

test.each([
  ['#set($cs=["p","q"])#foreach($c in $cs)max($c)#if($foreach.hasNext), #end#end', 'max(p), max(q)'],
  ['#foreach($i in [3..1])$i:$foreach.index$velocityCount #end$i', '3:01 2:12 1:23 $i'],
  ['#foreach($i in [1..9])#if($i > $n)#break#end$i#end', '123'],
  ['#foreach($a in [1,2])#foreach($b in [1,2])#end$foreach.count#end', '12'],
  ['#foreach($c in $names.split(","))<$c.trim().toUpperCase()>#end', '<A><B>'],
  ['#if($n == 4)a#elseif($n eq 3 && !$empty)b#{else}c#end', 'b'],
  ['#if($nope || $n < 10 and not ($n != "3"))yes#else no#end', 'yes'],
  ['#set($m={"k": [1, 2.5], "n": $n})$m.k[1] ${m.get("n")} $m.size() $m.k', '2.5 3 2 [1, 2.5]'],
  ['#set($x = 7 / 2 + 1 * -2 % 5)#set($y = $n + 1)#set($z = "$n""${t}")$x $y $z', '1 31 3"tab'],
  ['$t.column ${t}.x $t.length() ${t.nope} $!{t.nope}$!nope', 'tab.column tab.x 3 ${t.nope} '],
  ['#[[${n} #if(]]#$n', '${n} #if(3'],
  ['"#if($n)" ## kept #end #settle', '"#if(3)" ## kept #end #settle'],
  ['{"$date": 1, "$oid": 2}', '{"$date": 1, "$oid": 2}'],
  ['$ $1 ${} ${a b} $.a $n[', '$ $1 ${} ${a b} $.a 3['],
])('%s', async (template, text) => {
  expect(await rendered(template)).toBe(text);
});

test('directives build a query, in which ## is a comment only outside quotes', async () => {
  const { session } = await testSession();
  const result = await session.run(`
    select #set($cs=["a","b"]) ## the columns
      #foreach($c in $cs) max($c) as \${c}_max, #end -- it's a comment, #end
      '#,##0.##' as \`#if\` #* gone *#
    from values (1, 2) t(a, b)`);
  expect(await result.rows()).toEqual([{ a_max: 1, b_max: 2, '#if': '#,##0.##' }]);
});

test('a value in plain quotes has no directives', async () => {
  expect(await (await testSession()).text('set a="## #if(true)x#end"; select \'${a}\'')).toEqual([
    ['## #if(true)x#end'],
  ]);
});

test('dates are those of the start of the script, in UTC', async () => {
  vi.useFakeTimers({ now: new Date('2024-03-01T23:30:00Z'), toFake: ['Date'] });
  expect(await rendered('$today $yesterday $tomorrow $theDayBeforeYesterday')).toBe(
    '2024-03-01 2024-02-29 2024-03-02 2024-02-28',
  );
  expect(
    await rendered(
      '${date.toString("YYYYMMdd")} ${date.minusDays($n).plusHours(1).minusMonths(1).toString("yyyy-MM-dd HH")} $date.year',
    ),
  ).toBe('20240301 2024-01-28 00 2024');
  expect(await (await testSession()).text('set today="mine"; select \'${today}\'')).toEqual([['mine']]);
});

test('template.get fills in another variable', async () => {
  const { text } = await testSession();
  expect(await text('set tpl="{0} + {1} as {2}x"; select ${template.get("tpl", "1", 2)}, 0')).toEqual([['3', '0']]);
});

test.each([
  '${n.constructor}',
  '${n.__proto__}',
  '${n.toString.call()}',
  '${date.micros}',
  '${date.getClass()}',
  '${template.call}',
  '${names.split(",").length}',
  '${names.split(",").constructor.name}',
  '${process.pid}',
  '${globalThis}',
  '${env.__proto__}',
])('%s reaches nothing of JavaScript', async (template) => {
  expect(await rendered(template)).toBe(template);
});

describe('errors point at what was written', () => {
  test.each([
    ['select\n#foreach($c in ["a", "b"])\n  1 as $c, nope,\n#end 1', 'unknown column nope', 3, 12],
    ['select\n #if(true) 1', 'this #if is never closed', 2, 2],
    ['select 1 #end', '#end has no #if or #foreach before it', 1, 10],
    ['select #set($a 1) 1', '#set needs an = here', 1, 16],
    ['select #foreach($c in "a") 1 #end', '#foreach needs a list', 1, 8],
    ['select #if($today.nope()) 1 #end', 'there is no method nope in templates', 1, 8],
    ['select ${date.plusDays("x")}', 'a template needs a whole number, not x', 1, 8],
  ])('%j', async (script, message, line, column) => {
    expect(await (await testSession()).failure(script)).toMatchObject({ message, location: { line, column } });
  });
});
