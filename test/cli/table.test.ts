import fc from 'fast-check';
import stringWidth from 'string-width';
import { expect, test } from 'vitest';
import { formatTable } from '../../src/cli/table.js';
import { measureFor } from '../../src/cli/terminal.js';
import { decimalType, INT, STRING } from '../../src/data/types.js';
import { lines, resultOf, UNSAFE_CHARACTER } from './results.js';

const texts = (...cells: (string | null)[]) =>
  resultOf(
    [{ name: 's', type: STRING }],
    cells.map((cell) => [cell]),
  );
const cellsOf = (table: string): string[] =>
  table
    .split('\n')
    .slice(3, -2)
    .map((line) => line.slice(2, -2).trimEnd());

test('text lines up on the left and numbers on the right, by their width on screen', async () => {
  const columns = [
    { name: '名前', type: STRING },
    { name: 'price', type: decimalType(5, 2) },
  ];
  expect(
    await formatTable(
      resultOf(
        columns,
        [
          ['東京都', 150n],
          ['e\u0301', null],
        ],
        [['👩‍👩‍👧', -12345n]],
      ),
    ),
  ).toBe(
    lines(
      '+--------+---------+',
      '| 名前   |   price |',
      '+--------+---------+',
      '| 東京都 |    1.50 |',
      '| e\u0301      |    NULL |',
      '| 👩‍👩‍👧     | -123.45 |',
      '+--------+---------+',
    ),
  );
});

test('a null looks like no text', async () => {
  const cells = cellsOf(await formatTable(texts(null, 'null', 'NULL', '"NULL"', '')));
  expect(cells).toEqual(['NULL', 'null', '"NULL"', '""NULL""', '']);
});

test('control and bidi characters are spelt out, in names too', async () => {
  const table = await formatTable(resultOf([{ name: 'a\nb', type: STRING }], [['\x1b[2J\r\t\x9b\u202e\0']]));
  expect(table).toContain('| a\\nb ');
  expect(cellsOf(table)).toEqual(['\\u001b[2J\\r\\t\\u009b\\u202e\\u0000']);
});

test('every line is equally wide, whatever the text', async () => {
  const character = fc.constantFrom(...'a é漢ｶ😀\n\t\x1b\x7f\x85\u00ad\u0301\u200b\u202e|');
  const cells = fc.array(fc.option(fc.string({ unit: character })), { minLength: 1 });
  const property = fc.asyncProperty(cells, async (values) => {
    const table = await formatTable(texts(...values));
    expect(table).not.toMatch(UNSAFE_CHARACTER);
    expect(
      new Set(
        table
          .trimEnd()
          .split('\n')
          .map((line) => stringWidth(line)),
      ).size,
    ).toBe(1);
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

test('the quick measure agrees with the Unicode tables', async () => {
  for (let code = 0; code < 0x400; code++) {
    const text = `a${String.fromCharCode(code)}`;
    expect((await measureFor([text]))(text), `U+${code.toString(16)}`).toBe(stringWidth(text));
  }
});

test('rows past the limit are counted', async () => {
  const batch = Array.from({ length: 700 }, (_, index) => [index]);
  const result = resultOf([{ name: 'n', type: INT }], batch, batch);
  expect(await formatTable(result)).toMatch(/\| 99 \|\n\+-+\+\n1,300 more rows left out \(1,400 in all\)/);
  expect(await formatTable(result, { maxRows: 1399 })).toMatch(/\| 698 \|\n\+-+\+\n1 more row left out/);
  expect(await formatTable(result, { maxRows: 1400 })).toMatch(/\| 699 \|\n\+-+\+\n$/);
});

test('a table with no rows keeps its header', async () => {
  expect(await formatTable(texts())).toBe(lines('+---+', '| s |', '+---+', 'no rows'));
});

test('a very long cell is shown whole, and pads no other', async () => {
  const long = 'x'.repeat(5000);
  expect((await formatTable(texts('ab', long))).split('\n').slice(3, 5)).toEqual(['| ab |', `| ${long} |`]);
});
