// The rules of the server that Kolo's writer relies on. Run against a real graphd, these check the stand-in too.

import { expect, test } from 'vitest';
import { ngql } from './client.mjs';
import { useNebula, useSpace, vertices } from './support.js';

useNebula();
const space = useSpace(
  'FIXED_STRING(4)',
  'CREATE TAG t(n int8, f fixed_string(3), d date); CREATE TAG strict(n int NOT NULL); CREATE EDGE e()',
);

test.each([
  [String.raw`"a\nb\t\101\u00e9\x41\q"`, 'a\nb\tAéx41q'],
  [String.raw`"a\u0000b"`, 'a\0b'],
  ['"a\0b"', 'a\0\0'],
  ['010', 8n],
  ['-9223372036854775808', -(2n ** 63n)],
  ['1e+21', 1e21],
  ['hash("a")', 4993892634952068459n],
  ['hash("hello world")', 5577293430985752569n],
  ['hash("中文")', -8591787916246384322n],
  ['time("08:30:00.25+01:00")', { hour: 7, minute: 30, sec: 0, microsec: 250000 }],
])('reads %j', async (literal, value) => {
  expect(await ngql(`YIELD ${literal} AS x`)).toEqual([{ x: value }]);
});

test.each([
  ['YIELD "a\nb" AS x', -1004],
  ['YIELD "a\\" AS x', -1004],
  ['YIELD "\\8" AS x', -1004],
  ['YIELD 9223372036854775808 AS x', -1004],
  ['YIELD NaN AS x', -1009],
  ['YIELD 1 AS `a.b`', -1004],
  ['YIELD 1 AS order', -1004],
  ['INSERT VERTEX t() VALUES uuid("a"):()', -1004],
  ['INSERT EDGE e() VALUES "a"->"b"@-9223372036854775808:()', -1004],
  ['INSERT VERTEX T() VALUES "a":()', -1009],
  ['INSERT VERTEX t(other) VALUES "a":(1)', -1009],
  ['INSERT VERTEX t(n) VALUES "a":(1, 2)', -1009],
  ['INSERT VERTEX t(n) VALUES 1:(1)', -1005],
  ['INSERT VERTEX t(n) VALUES "ééé":(1)', -1005],
  ['INSERT VERTEX t(n) VALUES "a":("1")', -1005],
  ['INSERT VERTEX t(n) VALUES "a":(128)', -1005],
  ['INSERT VERTEX t(f) VALUES "a":(1)', -1005],
  ['INSERT VERTEX t(d) VALUES "a":(date("2023-02-29"))', -1005],
  ['INSERT VERTEX t(d) VALUES "a":(datetime("2024-02-29T00:00:00Z"))', -1005],
  ['INSERT VERTEX strict() VALUES "a":()', -1005],
  ['UPDATE VERTEX ON t "none" SET n=1', -1005],
  ['LOOKUP ON t YIELD id(vertex) AS id', -1005],
  [';', -1006],
])('refuses %j', async (sentence, code) => {
  await expect(ngql(sentence, space)).rejects.toMatchObject({ code });
});

test('limits the bytes and the sentences of a request', async () => {
  await expect(ngql(`YIELD "${'a'.repeat(2 ** 22)}" AS x`)).rejects.toThrow('Query is too large');
  await expect(ngql('YIELD 1 AS x;'.repeat(513))).rejects.toThrow('maximum number of statements');
});

test('rounds and cuts silently', async () => {
  await ngql('INSERT VERTEX t(n, f) VALUES "a":(2.5, "abcd")', space);
  expect(await vertices(space, 't', 'n', 'f')).toEqual([{ id: 'a', n: 3n, f: 'abc' }]);
});
