import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DOUBLE, decimalType, FLOAT, STRING, TIMESTAMP, toText } from '../../src/plugin/index.js';
import { quoteName, quoteText } from '../../src/sources/nebula/ngql.js';
import { rendererFor } from '../../src/sources/nebula/save/literals.js';
import { floatingOfText, integerOfText } from '../../src/sources/nebula/save/numbers.js';

const seeded = { seed: 1, numRuns: 500 };

test('texts and names are quoted', () => {
  expect(quoteText('a"\n\0f\r😀\\')).toBe('"a\\"\\n\\u0000f\r😀\\\\"');
  expect(quoteName('a`b\\')).toBe('`a\\`b\\\\`');
  expect(() => quoteText('\ud83d')).toThrow('surrogate');
  for (const name of ['', 'a.b', 'é'.repeat(2049)]) expect(() => quoteName(name)).toThrow('cannot be a name');
});

test.each([
  [3, DOUBLE, 'double', '3.0'],
  [1e20, DOUBLE, 'double', '100000000000000000000.0'],
  [1e21, DOUBLE, 'double', '1e+21'],
  ['0.10000000000000001', STRING, 'double', '0.1'],
  ['-inf', STRING, 'double', 'toFloat("-Inf")'],
  [1n, decimalType(10, 10), 'double', '1e-10'],
  [0n, decimalType(10, 10), 'int8', '0'],
  ['1.2e3', STRING, 'int16', '1200'],
  [-1n, TIMESTAMP, 'datetime', 'datetime("1969-12-31T23:59:59.999999+00:00")'],
  ['12345-01-02', STRING, 'date', 'date("12345-01-02")'],
  ['-0044-03-15', STRING, 'date', 'date("-0044-03-15")'],
  ['00:30:00+01:00', STRING, 'time', 'time("23:30:00.000+00:00")'],
  ['-P1Y1WT1H0.5S', STRING, 'duration', 'duration({months:-12,seconds:-608400,microseconds:-500000})'],
])('%s (%s) as %s is %s', (value, type, property, literal) => {
  expect(rendererFor(type, property)?.(value)).toBe(literal);
});

test.each([
  ['1e999999999', 'int64'],
  ['1e-999', 'double'],
  ['1e39', 'float'],
  ['0x10', 'int64'],
  ['40000-01-01', 'date'],
  ['2024', 'date'],
  ['08:30:00', 'datetime'],
  ['24:00:00', 'time'],
  ['P', 'duration'],
  ['P3000000000M', 'duration'],
])('the text %s is no %s', (text, property) => {
  expect(() => rendererFor(STRING, property)?.(text)).toThrow(expect.objectContaining({ isBadRow: true }));
});

test("any number's own text is taken, and gives that number", () => {
  fc.assert(
    fc.property(fc.double(), (value) => Object.is(floatingOfText(`${toText(value, DOUBLE)}`, 'double'), value)),
    seeded,
  );
  fc.assert(
    fc.property(fc.float(), (value) => Object.is(floatingOfText(`${toText(value, FLOAT)}`, 'float'), value)),
    seeded,
  );
  fc.assert(
    fc.property(fc.bigInt(-(2n ** 63n), 2n ** 63n), (value) => integerOfText(`${value}.00`) === value),
    seeded,
  );
});
