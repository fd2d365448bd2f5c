// Without ANSI mode Spark's integers wrap around, where DuckDB's fail.

import { type DataType, INTEGRAL_BITS, type IntegralKind } from '../data/types.js';
import { plainCast } from './duckdb-sql.js';

export type IntegralType = Extract<DataType, { kind: IntegralKind }>;

export const largest = ({ kind }: IntegralType): bigint => 2n ** BigInt(INTEGRAL_BITS[kind] - 1) - 1n;
export const smallest = (type: IntegralType): bigint => -largest(type) - 1n;

export function wrap(value: bigint, { kind }: IntegralType): number | bigint {
  const wrapped = BigInt.asIntN(INTEGRAL_BITS[kind], value);
  return kind === 'bigint' ? wrapped : Number(wrapped);
}

/** The same value, in a DuckDB type in which no sum or product of two such values overflows. */
export const widenSql = (sql: string | undefined, type: IntegralType): string =>
  `CAST(${sql} AS ${type.kind === 'bigint' ? 'HUGEINT' : 'BIGINT'})`;

/** Wraps a value of a wider integer type into `type`. */
export function wrapSql(sql: string, type: IntegralType): string {
  const half = largest(type) + 1n;
  return plainCast(`xor(${sql} & ${2n * half - 1n}, ${half}) - ${half}`, type);
}
