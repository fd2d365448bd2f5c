import { type DataType, indexOfField, type StructType } from '../../../data/types.js';
import { literalSql, plainCast, structSql } from '../../../functions/duckdb-sql.js';

/** Turns a scalar as a reader gives it into Kolo's form of the `wanted` type. */
export type ScalarReshaper = (sql: string, stored: DataType, wanted: DataType) => string;

/** An instant, with or without a zone, as a plain TIMESTAMP. A cast would go through the slow calendar library. */
export const instantSql = (sql: string): string => `make_timestamp(epoch_us(${sql}))`;

function reshapeStruct(sql: string, stored: StructType, wanted: StructType, inner: ScalarReshaper): string {
  const isUnwrapped = 'unwrapped' in stored;
  const fields = wanted.fields.map(({ name, type }, position) => {
    // By position first, as names may repeat.
    const index = stored.fields[position]?.name === name ? position : indexOfField(stored.fields, name);
    const field = stored.fields[index];
    if (!field) return literalSql(null, type);
    return inner(isUnwrapped ? sql : `struct_extract_at(${sql}, ${index + 1})`, field.type, type);
  });
  return isUnwrapped ? structSql(fields) : `CASE WHEN ${sql} IS NOT NULL THEN ${structSql(fields)} END`;
}

/** SQL for a stored value as exactly `typeSql(wanted)`, whose struct fields go by position. */
export function reshapeSql(sql: string, stored: DataType, wanted: DataType, scalar: ScalarReshaper, depth = 0): string {
  const inner: ScalarReshaper = (item, from, to) => reshapeSql(item, from, to, scalar, depth + 1);
  const item = `item${depth}`;
  if (stored.kind === 'void' || wanted.kind === 'void') return literalSql(null, wanted);
  if (stored.kind === 'struct' && wanted.kind === 'struct') return reshapeStruct(sql, stored, wanted, inner);
  if (stored.kind === 'array' && wanted.kind === 'array') {
    const element = inner(item, stored.element, wanted.element);
    if (element === plainCast(item, wanted.element)) return plainCast(sql, wanted);
    return `list_transform(${sql}, lambda ${item}: ${element})`;
  }
  if (stored.kind === 'map' && wanted.kind === 'map') {
    const key = inner(`struct_extract_at(${item}, 1)`, stored.key, wanted.key);
    const value = inner(`struct_extract_at(${item}, 2)`, stored.value, wanted.value);
    const entry = `struct_pack(key := ${key}, value := ${value})`;
    return `map_from_entries(list_transform(map_entries(${sql}), lambda ${item}: ${entry}))`;
  }
  return scalar(sql, stored, wanted);
}
