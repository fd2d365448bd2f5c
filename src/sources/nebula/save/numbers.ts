// Numbers as nGQL literals. The server rounds silently, so whatever would not arrive as it is gets refused here.

import { BadRow, FLOAT, toText } from '../../../plugin/index.js';

const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;
const NOT_FINITE = /^([+-]?)(?:inf(?:inity)?|(nan))$/i;
const MOST_INTEGER_DIGITS = 19;
const MOST_PRINTED_DIGITS = 101;

export interface Range {
  readonly least: bigint;
  readonly most: bigint;
}

export const signedRange = (bits: number): Range => ({
  least: -(2n ** BigInt(bits - 1)),
  most: 2n ** BigInt(bits - 1) - 1n,
});

/** A number's significant digits and the power of ten that they are multiplied by. */
function scientific(text: string): { sign: string; digits: string; exponent: number } {
  const match = DECIMAL.exec(text);
  if (!match) throw new BadRow('it is not a number');
  const [, sign = '', whole, fraction = '', exponent = '0'] = match;
  const padded = `${whole}${fraction}`.replace(/^0+/, '');
  let end = padded.length;
  while (padded[end - 1] === '0') end--;
  return {
    sign,
    digits: padded.slice(0, end),
    exponent: end ? Number(exponent) - fraction.length + padded.length - end : 0,
  };
}

export function integerOfText(text: string): bigint {
  const { sign, digits, exponent } = scientific(text.trim());
  if (exponent < 0) throw new BadRow('it would be rounded');
  if (digits.length + exponent > MOST_INTEGER_DIGITS) throw new BadRow('it is out of range');
  return BigInt(`${sign}0${digits}${'0'.repeat(exponent)}`);
}

export function integerOfNumber(value: number): bigint {
  if (!Number.isInteger(value)) throw new BadRow(Number.isFinite(value) ? 'it would be rounded' : 'it is out of range');
  return BigInt(value);
}

export function integerLiteral(value: bigint, { least, most }: Range): string {
  if (value < least || value > most) throw new BadRow('it is out of range');
  return `${value}`;
}

export type Precision = 'float' | 'double';

const nearest = (value: number, precision: Precision): number => (precision === 'float' ? Math.fround(value) : value);

export function floatingOfInteger(value: bigint): number {
  if (BigInt(Number(value)) !== value) throw new BadRow('it would be rounded');
  return Number(value);
}

/** No binary number equals 0.1, so decimal digits count as kept when the nearest one prints as them again. */
export function floatingOfText(given: string, precision: Precision): number {
  const text = given.trim();
  const [special, sign, nan] = NOT_FINITE.exec(text) ?? [];
  if (special) return nan ? Number.NaN : Number(`${sign}Infinity`);
  const wanted = scientific(text);
  const value = nearest(Number(text), precision);
  if (!Number.isFinite(value)) throw new BadRow('it is out of range');
  const printsAs = (printed: string): boolean => {
    const { digits, exponent } = scientific(printed);
    return digits === wanted.digits && exponent === wanted.exponent;
  };
  const shortest = precision === 'float' ? `${toText(value, FLOAT)}` : `${value}`;
  const places = Math.max(1, Math.min(MOST_PRINTED_DIGITS, wanted.digits.length)) - 1;
  if (!printsAs(shortest) && !printsAs(value.toExponential(places))) throw new BadRow('it would be rounded');
  return value;
}

export function floatingLiteral(value: number, precision: Precision): string {
  if (Number.isNaN(value)) return 'toFloat("NaN")';
  if (precision === 'float' && Math.fround(value) !== value)
    throw new BadRow('it would be rounded; cast it as float to allow that');
  if (!Number.isFinite(value)) {
    if (precision === 'float') throw new BadRow('it is out of range');
    return value > 0 ? 'toFloat("Inf")' : 'toFloat("-Inf")';
  }
  if (Object.is(value, -0)) return '-0.0';
  // Bare digits would be read as an integer, and from 2^63 on as an error.
  return Number.isInteger(value) && Math.abs(value) < 1e21 ? `${value}.0` : `${value}`;
}
