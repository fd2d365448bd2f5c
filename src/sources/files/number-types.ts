import { BIGINT, type DataType, DOUBLE, decimalType, INT } from '../../plugin/index.js';

const MOST_DIGITS = 38;
const INTEGER_DIGITS = new Map([
  ['tinyint', 3],
  ['smallint', 5],
  ['int', 10],
  ['bigint', 20],
]);
const FLOATING = /^ *(?:[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?|Infinity)|NaN) *$/;

/** The narrowest of int, bigint, decimal(p,0) and double that holds a text, if it is a number. */
export function numberTypeOf(text: string): DataType | undefined {
  if (!/^[+-]?\d+$/.test(text)) return FLOATING.test(text) ? DOUBLE : undefined;
  if (text.length < 10) return INT;
  const digits = text.replace(/^[+-]?0*/, '').length;
  if (digits > MOST_DIGITS) return DOUBLE;
  const value = BigInt(text);
  if (BigInt.asIntN(32, value) === value) return INT;
  return BigInt.asIntN(64, value) === value ? BIGINT : decimalType(digits, 0);
}

/** How many digits an exact type has on each side of the point. */
function digitsOf(type: DataType): { whole: number; scale: number } | undefined {
  if (type.kind === 'decimal') return { whole: type.precision - type.scale, scale: type.scale };
  const whole = INTEGER_DIGITS.get(type.kind);
  return whole === undefined ? undefined : { whole, scale: 0 };
}

export const isExactNumber = (type: DataType): boolean => digitsOf(type) !== undefined;
const isNumber = (type: DataType): boolean => isExactNumber(type) || type.kind === 'float' || type.kind === 'double';

/** The type that Spark gives a column with numbers of both types; undefined unless both are numeric. */
export function widerNumberType(left: DataType, right: DataType): DataType | undefined {
  if (!isNumber(left) || !isNumber(right)) return undefined;
  if (left === right) return left;
  const [first, second] = [digitsOf(left), digitsOf(right)];
  if (!first || !second) return DOUBLE;
  if (left.kind !== 'decimal' && right.kind !== 'decimal') return first.whole > second.whole ? left : right;
  const scale = Math.max(first.scale, second.scale);
  const precision = Math.max(first.whole, second.whole) + scale;
  return precision > MOST_DIGITS ? DOUBLE : decimalType(precision, scale);
}
