import type { Value } from './values.js';

/** Orders by code point, as Spark's UTF-8 bytes do. JavaScript's `<` puts emoji before U+E000 to U+FFFF. */
export function compareStrings(left: string, right: string): number {
  if (left === right) return 0;
  let index = 0;
  while (left.charCodeAt(index) === right.charCodeAt(index)) index++;
  return (left.codePointAt(index) ?? -1) - (right.codePointAt(index) ?? -1);
}

/** Spark's order for two values of one type: null first, NaN last and equal to itself, -0 equal to 0. */
export function compareValues(left: Value, right: Value): number {
  if (left === right) return 0;
  if (left === null) return -1;
  if (right === null) return 1;
  if (typeof left === 'string') return compareStrings(left, right as string);
  if (typeof left !== 'object') {
    if (left < right) return -1;
    return left > right ? 1 : Number(Number.isNaN(left)) - Number(Number.isNaN(right));
  }
  if (left instanceof Uint8Array) return Buffer.compare(left, right as Uint8Array);
  const others = right as readonly Value[];
  for (let index = 0; index < left.length && index < others.length; index++) {
    const order = compareValues(left[index] ?? null, others[index] ?? null);
    if (order !== 0) return order;
  }
  return left.length - others.length;
}

/** A text that two values of one type share exactly when they compare as equal. */
export function keyOf(value: Value): string {
  if (value === null) return '_';
  if (typeof value === 'string') return `s${value.length}:${value}`;
  if (typeof value !== 'object') return `v${value};`;
  if (value instanceof Uint8Array) return `b${Buffer.from(value).toString('hex')};`;
  return `[${value.map(keyOf).join('')}]`;
}

/** The first of each set of equal values, in order. */
export function uniqueValues(values: readonly Value[]): Value[] {
  const seen = new Set<string>();
  return values.filter((value) => seen.size < seen.add(keyOf(value)).size);
}

/** -0.0 and 0.0 fall in one group, which Spark shows as 0.0. */
export const withoutNegativeZero = (value: Value): Value => (value === 0 ? 0 : value);
