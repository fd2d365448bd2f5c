import { type DataType, isNumeric, STRING } from '../../../data/types.js';
import { fieldSql, quoteText } from '../../../functions/duckdb-sql.js';
import type { JsonWrite } from '../../../plan/file-write.js';
import type { Connection } from '../connection.js';
import { castSql } from '../expressions.js';
import { type ColumnSql, callbackTextSql, cellTextSql, hasPattern } from './cell-text.js';

/** A whole record as one text. DuckDB's own JSON rounds decimals and spells doubles and timestamps otherwise. */
export function jsonLineSql(connection: Connection, columns: readonly ColumnSql[], format: JsonWrite): string {
  const inQuotes = (text: string): string => `('"' || ${text} || '"')`;

  // DuckDB writes \u001F where JavaScript writes \u001f, so texts with such rare characters go to JavaScript.
  const stringSql = (text: string): string =>
    `CASE WHEN NOT regexp_matches(${text}, '["\\\\\\x00-\\x1f]') THEN ${inQuotes(text)}
      WHEN regexp_matches(${text}, '[\\x0b\\x0e\\x0f\\x1a-\\x1f]') THEN ${callbackTextSql(connection, text, STRING, JSON.stringify)}
      ELSE CAST(to_json(${text}) AS VARCHAR) END`;

  function objectSql(members: readonly ColumnSql[], depth: number): string {
    if (members.length === 0) return "'{}'";
    const pieces = members.map(({ name, sql, type }, index) => {
      const [label, value] = [`${JSON.stringify(name)}:`, valueSql(sql, type, depth)];
      if (format.nullFields === 'omit') return `${quoteText(label)} || ${value}`;
      return `${quoteText(index === 0 ? label : `,${label}`)}, coalesce(${value}, 'null')`;
    });
    return `concat('{', ${format.nullFields === 'omit' ? `concat_ws(',', ${pieces})` : pieces}, '}')`;
  }

  /** Null for a null. `depth` keeps the variables of nested lambdas apart. */
  function valueSql(sql: string, type: DataType, depth: number): string {
    const item = `item${depth}`;
    const itemSql = (itemSql: string, itemType: DataType): string =>
      `coalesce(${valueSql(itemSql, itemType, depth + 1)}, 'null')`;
    const joined = (list: string, each: string): string =>
      `array_to_string(list_transform(${list}, lambda ${item}: ${each}), ',')`;
    switch (type.kind) {
      case 'array':
        return `('[' || ${joined(sql, itemSql(item, type.element))} || ']')`;
      case 'map': {
        const key = stringSql(castSql(connection, `struct_extract(${item}, 'key')`, type.key, STRING));
        const value = itemSql(`struct_extract(${item}, 'value')`, type.value);
        return `('{' || ${joined(`map_entries(${sql})`, `concat(${key}, ':', ${value})`)} || '}')`;
      }
      case 'struct': {
        const fields = type.fields.map((field, index) => ({ ...field, sql: fieldSql(sql, index) }));
        return `CASE WHEN ${sql} IS NOT NULL THEN ${objectSql(fields, depth)} END`;
      }
      case 'binary':
        return inQuotes(`base64(${sql})`);
      default:
        return scalarSql(sql, type);
    }
  }

  function scalarSql(sql: string, type: DataType): string {
    const text = cellTextSql(connection, sql, type, format.datetimes);
    if (type.kind === 'string' || hasPattern(type, format.datetimes)) return stringSql(text);
    if (type.kind === 'float' || type.kind === 'double') {
      return `CASE WHEN isfinite(${sql}) THEN ${text} ELSE ${inQuotes(text)} END`;
    }
    return isNumeric(type) || type.kind === 'boolean' ? text : inQuotes(text);
  }

  return objectSql(columns, 0);
}
