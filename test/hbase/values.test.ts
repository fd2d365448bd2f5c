import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BadRow, compareStrings, type PushedFilter, parseSchema, type Value } from '../../src/plugin/index.js';
import { CellCursor, keyOf, SERVER_TIME, splitColumn, splitRows } from '../../src/sources/hbase/client/cells.js';
import type { Put } from '../../src/sources/hbase/client/puts.js';
import { wholeRows } from '../../src/sources/hbase/client/scanner.js';
import { cellTypeNamed, Unreadable } from '../../src/sources/hbase/codecs.js';
import { keyRanges } from '../../src/sources/hbase/key-ranges.js';
import { rowEncoder } from '../../src/sources/hbase/row-encoder.js';

const SEEDED = { seed: 7, numRuns: 200 };
const encoderFor = (schema: string, params = {}) =>
  rowEncoder(parseSchema(schema), { rowkey: 'rowkey', family: undefined, tsSuffix: undefined, ...params });
const codecOf = (type: string) => cellTypeNamed(type, 'test').codec;

function bytesOf(put: Put): Buffer {
  const bytes = Buffer.alloc(put.size);
  expect(put.writeCells(bytes, 0)).toBe(put.size);
  return bytes;
}

function cellsIn(block: Buffer) {
  const cells = [];
  for (const cell = new CellCursor({ block, start: 0, end: block.length }); cell.next(); ) {
    cells.push({ name: splitColumn(cell.column).join(':'), value: cell.value, timestamp: cell.timestamp });
  }
  return cells;
}

test.each<[string, fc.Arbitrary<Value>]>([
  ['string', fc.string({ unit: 'binary' })],
  ['binary', fc.uint8Array().map((bytes) => Buffer.from(bytes))],
  ['tinyint', fc.integer({ min: -128, max: 127 })],
  ['int', fc.integer()],
  ['bigint', fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)],
  ['float', fc.float()],
  ['double', fc.double()],
  ['date', fc.integer()],
  ['timestamp_ntz', fc.bigInt(-(2n ** 53n), 2n ** 53n).map((time) => time * 1000n)],
  ['decimal(38,5)', fc.oneof(fc.bigInt(-300n, 300n), fc.bigInt(1n - 10n ** 38n, 10n ** 38n - 1n))],
])('a %s comes back as it was', (type, values) => {
  const [{ encode }, codec] = [encoderFor(`rowkey string, v ${type}`), codecOf(type)];
  fc.assert(
    fc.property(values, (value) => {
      expect(
        cellsIn(bytesOf(encode(['é', value]))).map((cell) => codec.read(cell.value, 0, cell.value.length)),
      ).toEqual([value]);
    }),
    SEEDED,
  );
});

test.each([
  ['String', 'eda080', 'is not UTF-8 text'],
  ['Integer', '', 'has 0 bytes, not 4'],
  ['Double', '3fc00000', 'has 4 bytes, not 8'],
  ['Boolean', '30', 'is neither true nor false'],
  ['Date', '0000000000000001', 'is not at midnight UTC'],
  ['Timestamp', '7fffffffffffffff', 'is out of range'],
  ['Decimal(5,1)', '000000027b', 'has more decimal places'],
  ['Decimal(3,1)', '000000007b', 'has too many digits'],
  ['Decimal(5,1)', '3132332e35', 'does not start with a scale'],
])('%s refuses the bytes %s', (type, hex, reason) => {
  expect(() => codecOf(type).read(Buffer.from(hex, 'hex'), 0, hex.length / 2)).toThrow(new Unreadable(reason));
});

test.each<[Value[], string]>([
  [['', 'a', null, null], 'the row key is empty'],
  [['é'.repeat(16_384), 'a', null, null], 'the row key has 32768 bytes'],
  [['\ud800', 'a', null, null], 'the row key holds half of a surrogate pair'],
  [['k', 'a\udc00', null, null], 'the column v holds half of a surrogate pair'],
  [['k', 'a', -1n, null], 'the column v_ts is out of range'],
  [['k', null, null, 1001n], 'the column at has microseconds'],
  [['k', null, 5n, null], 'has only nulls'],
])('a row that would not come back the same is bad: %#', (row, reason) => {
  const encode = () =>
    encoderFor('rowkey string, v string, v_ts bigint, at timestamp', { tsSuffix: '_ts' }).encode(row);
  expect(encode).toThrow(BadRow);
  expect(encode).toThrow(reason);
});

test('a column is a timestamp only beside its cell, and names a family only when none is given', () => {
  const schema = 'rowkey string, a_ts_ts int, a string, a_ts timestamp, `g:b_ts` int';
  const stored = (params: object) =>
    cellsIn(bytesOf(encoderFor(schema, params).encode(['k', 1, 'x', 9000n, 2]))).map(({ name, timestamp }) => [
      name,
      timestamp,
    ]);
  expect(stored({ tsSuffix: '_ts' })).toEqual([
    ['f:a_ts_ts', SERVER_TIME],
    ['f:a', 9n],
    ['g:b_ts', SERVER_TIME],
  ]);
  expect(stored({ family: 'c' }).map(([name]) => name)).toEqual(['c:a_ts_ts', 'c:a', 'c:a_ts', 'c:g:b_ts']);
});

test('key ranges hold every key that passes, once and in order', () => {
  const texts = (...units: string[]) => fc.string({ unit: fc.constantFrom(...units), maxLength: 2 });
  const letters = ['\0', 'a', '\uffff', '\ufffd', '😀'];
  const bounds = texts(...letters, '\ud83d');
  const filters = fc.oneof(
    fc.record({
      column: fc.constantFrom('key', 'other'),
      operator: fc.constantFrom('=', '<', '<=', '>', '>='),
      value: bounds,
    }),
    fc.record({ column: fc.constant('key'), operator: fc.constant('in'), values: fc.array(bounds) }),
  );
  const passes = (key: string, filter): boolean =>
    filter.column !== 'key' ||
    (filter.values?.includes(key) ??
      filter.operator.includes('<=>'.charAt(1 + Math.sign(compareStrings(key, filter.value)))));
  const keys = letters.flatMap((first) => ['', ...letters].map((second) => first + second)).sort(compareStrings);
  fc.assert(
    fc.property(fc.array(filters, { maxLength: 3 }), (given: PushedFilter[]) => {
      const scanned = keyRanges(given, 'key').flatMap(({ start, stop }) =>
        keys.filter((key) => {
          const bytes = Buffer.from(key).toString('latin1');
          return start <= bytes && (stop === '' || bytes < stop);
        }),
      );
      const isWanted = (key: string): boolean => given.every((filter) => passes(key, filter));
      expect(scanned.filter(isWanted)).toEqual(keys.filter(isWanted));
    }),
    { ...SEEDED, numRuns: 1000 },
  );
  const many = Array.from({ length: 1001 }, (_, index) => `k${1000 + index}`);
  expect(keyRanges([{ column: 'key', operator: 'in', values: many }], 'key')).toEqual([
    { start: 'k1000', stop: 'k2000\0' },
  ]);
});

test('rows are whole, wherever replies cut them and whatever empty heartbeats come between', async () => {
  const { encode } = encoderFor('rowkey string, v int');
  const parts = fc.array(fc.record({ heartbeats: fc.nat(2), endsPage: fc.boolean() }), { minLength: 1, maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(fc.array(fc.record({ parts, looksUnfinished: fc.boolean() })), async (rows) => {
      const emptyPage = () => ({
        reply: { cellCounts: [] as number[], arePartial: [] as boolean[] },
        cells: Buffer.alloc(0),
      });
      async function* pages() {
        let page = emptyPage();
        for (const [row, { parts, looksUnfinished }] of rows.entries()) {
          for (const [index, { heartbeats, endsPage }] of parts.entries()) {
            page.cells = Buffer.concat([page.cells, bytesOf(encode([`r${row}`, index]))]);
            page.reply.cellCounts.push(1);
            page.reply.arePartial.push(looksUnfinished || index < parts.length - 1);
            if (!endsPage) continue;
            yield* [page, ...Array.from({ length: heartbeats }, emptyPage)];
            page = emptyPage();
          }
        }
        yield page;
      }
      const found = [];
      for await (const batch of wholeRows(pages())) {
        for (const row of batch)
          found.push([
            keyOf(row),
            cellsIn(row.block.subarray(row.start, row.end)).map(({ value }) => value.readInt32BE()),
          ]);
      }
      expect(found).toEqual(rows.map(({ parts }, row) => [`r${row}`, [...parts.keys()]]));
    }),
    SEEDED,
  );
  expect(() => splitRows(bytesOf(encode(['k', 1])), [])).toThrow('do not match');
});
