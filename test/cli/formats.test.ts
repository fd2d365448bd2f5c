import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatRows, type RowFormat } from '../../src/cli/formats.js';
import { BIGINT, BINARY, decimalType, STRING } from '../../src/data/types.js';
import { lines, resultOf } from './results.js';

async function printed(result: ReturnType<typeof resultOf>, format: RowFormat, pieces: string[] = []): Promise<string> {
  for await (const piece of formatRows(result, format)) pieces.push(piece);
  return pieces.join('');
}

const TWO_TEXTS = [
  { name: 'a', type: STRING },
  { name: 'b,"', type: STRING },
];

test('every digit, null and repeated column is kept', async () => {
  const columns = [
    { name: 'n', type: BIGINT },
    { name: 'n', type: decimalType(38, 20) },
    { name: 's', type: STRING },
  ];
  const result = resultOf(columns, [[9007199254740993n, 10n ** 21n + 1n, '']], [[null, null, null]]);
  const objects = ['{"n":9007199254740993,"n_1":10.00000000000000000001,"s":""}', '{"n":null,"n_1":null,"s":null}'];
  expect(await printed(result, 'ndjson')).toBe(lines(...objects));
  expect(await printed(result, 'json')).toBe(lines('[', objects.join(',\n'), ']'));
  expect(await printed(result, 'csv')).toBe(lines('n,n,s', '9007199254740993,10.00000000000000000001,""', ',,'));
});

test('bytes that are no text survive as base64', async () => {
  const result = resultOf([{ name: 'b', type: BINARY }], [[Uint8Array.of(0xff, 0, 0xfe)]]);
  expect(await printed(result, 'ndjson')).toBe('{"b":"/wD+"}\n');
  expect(await printed(result, 'csv')).toBe('b\n/wD+\n');
});

test('a result with no rows is still well formed', async () => {
  const result = resultOf(TWO_TEXTS, []);
  expect(await printed(result, 'json')).toBe('[]\n');
  expect(await printed(result, 'ndjson')).toBe('');
  expect(await printed(result, 'csv')).toBe('a,"b,"""\n');
});

test('other programs read back any text, however it is batched', async () => {
  const cell = fc.option(fc.string({ unit: fc.constantFrom(...'a ,"\\\n\r\t漢😀') }));
  const property = fc.asyncProperty(fc.array(fc.array(fc.tuple(cell, cell))), async (batches) => {
    const [result, rows] = [resultOf(TWO_TEXTS, ...batches), batches.flat()];
    const objects = rows.map(([a, b]) => ({ a, 'b,"': b }));
    expect(JSON.parse(await printed(result, 'json'))).toEqual(objects);
    const ndjson = (await printed(result, 'ndjson')).split('\n').slice(0, -1);
    expect(ndjson.map((line) => JSON.parse(line))).toEqual(objects);
    const csv = parse(await printed(result, 'csv'), { cast: (text, { quoting }) => (text || quoting ? text : null) });
    expect(csv).toEqual([['a', 'b,"'], ...rows]);
  });
  await fc.assert(property, { seed: 2, numRuns: 50 });
});

test('a large batch comes in pieces, with no row lost between them', async () => {
  const rows = Array.from({ length: 3000 }, (_, index) => [String(index), 'x'.repeat(100)]);
  const pieces: string[] = [];
  expect(parse(await printed(resultOf(TWO_TEXTS, rows), 'csv', pieces), { from: 2 })).toEqual(rows);
  expect(pieces.length).toBeGreaterThan(3);
});

test('a failed query never leaves a complete document', async () => {
  const pieces: string[] = [];
  await expect(printed(resultOf(TWO_TEXTS, [], new Error('early')), 'csv', pieces)).rejects.toThrow('early');
  expect(pieces).toEqual([]);
  await expect(printed(resultOf(TWO_TEXTS, [['1', '2']], new Error('late')), 'json', pieces)).rejects.toThrow('late');
  expect(pieces).toEqual(['[\n{"a":"1","b,\\"":"2"}']);
});
