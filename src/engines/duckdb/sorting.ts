import type { DataType } from '../../data/types.js';
import { fieldSql, structSql } from '../../functions/duckdb-sql.js';
import type { Expr } from '../../plan/expression.js';
import type { SortKey } from '../../plan/plan.js';

/** Inside an array or struct DuckDB sorts nulls last and Spark first, so each inner value gets a flag before it. */
function sortableSql(sql: string, type: DataType, depth = 0): string {
  const flagged = (inner: string, innerType: DataType): string =>
    structSql([`${inner} IS NOT NULL`, sortableSql(inner, innerType, depth + 1)]);
  if (type.kind === 'array')
    return `list_transform(${sql}, lambda inner${depth}: ${flagged(`inner${depth}`, type.element)})`;
  if (type.kind !== 'struct') return sql;
  const fields = type.fields.map((field, index) => flagged(fieldSql(sql, index), field.type));
  return `CASE WHEN ${sql} IS NOT NULL THEN ${structSql(fields)} END`;
}

export function sortKeysSql(keys: readonly SortKey[], print: (expr: Expr) => string): string {
  const keySql = ({ expr, descending, nullsFirst }: SortKey): string =>
    `${sortableSql(print(expr), expr.type)} ${descending ? 'DESC' : 'ASC'} NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`;
  return keys.map(keySql).join(', ');
}
