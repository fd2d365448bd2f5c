/** Lays out digits as Java does: plain from 0.001 up to 10^7, otherwise as `1.0E10`. */
function javaNotation(value: number): string {
  if (!Number.isFinite(value)) return String(value);
  if (value === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  const withPoint = (digits: string): string => (digits.includes('.') ? digits : `${digits}.0`);
  const size = Math.abs(value);
  if (size >= 1e-3 && size < 1e7) return withPoint(String(value));
  const [mantissa = '', exponent] = value.toExponential().split('e');
  return `${withPoint(mantissa)}E${Number(exponent)}`;
}

export function formatDouble(value: number): string {
  // Java prints at least two digits, which only shows in the smallest double.
  return Math.abs(value) === Number.MIN_VALUE ? `${value < 0 ? '-' : ''}4.9E-324` : javaNotation(value);
}

/** The shortest decimal that reads back as the given 32-bit float. */
export function shortestFloat(value: number): number {
  if (value === 0 || !Number.isFinite(value)) return value;
  for (let digits = 2; digits < 9; digits++) {
    const candidate = Number(value.toPrecision(digits));
    if (Math.fround(candidate) === value) return candidate;
  }
  return Number(value.toPrecision(9));
}

export const formatFloat = (value: number): string => javaNotation(shortestFloat(value));

const FLOATING_TEXT = /^([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)[dDfF]?$/;
const HEXADECIMAL_TEXT = /^([+-]?)0x(?=\.?[\da-f])([\da-f]*)\.?([\da-f]*)p([+-]?\d+)[df]?$/i;
const SPECIAL_TEXT = /^(?:([+-]?)inf(?:inity)?|nan)$/i;

/** Reads a trimmed text as Spark's cast to double does. */
export function parseDouble(text: string): number | null {
  const plain = FLOATING_TEXT.exec(text);
  if (plain) return Number(plain[1]);
  const special = SPECIAL_TEXT.exec(text);
  if (special) return special[1] === undefined ? Number.NaN : Number(`${special[1]}Infinity`);
  if (text === '+NaN' || text === '-NaN') return Number.NaN;
  const hexadecimal = HEXADECIMAL_TEXT.exec(text);
  if (!hexadecimal) return null;
  const [, sign, whole, fraction = '', exponent] = hexadecimal;
  const size = Number(`0x0${whole}${fraction}`) * 2 ** (Number(exponent) - 4 * fraction.length);
  return sign === '-' ? -size : size;
}
