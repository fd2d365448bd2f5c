import { containsType, type DataType } from '../../../data/types.js';
import { fieldSql, quoteName } from '../../../functions/duckdb-sql.js';

const needsRebuilding = (type: DataType): boolean =>
  type.kind === 'struct' || type.kind === 'timestamp' || type.kind === 'void';

/** A cell as Parquet should hold it: struct fields get their names back, and a timestamp is marked as an instant. */
export function parquetValueSql(sql: string, type: DataType, depth = 0): string {
  if (!containsType(type, needsRebuilding)) return sql;
  const item = `item${depth}`;
  const each = (list: string, element: DataType): string =>
    `list_transform(${list}, lambda ${item}: ${parquetValueSql(item, element, depth + 1)})`;
  switch (type.kind) {
    case 'array':
      return each(sql, type.element);
    case 'map':
      return `map(${each(`map_keys(${sql})`, type.key)}, ${each(`map_values(${sql})`, type.value)})`;
    case 'struct': {
      const fields = type.fields.map(
        (field, index) => `${quoteName(field.name)} := ${parquetValueSql(fieldSql(sql, index), field.type, depth)}`,
      );
      return `CASE WHEN ${sql} IS NOT NULL THEN struct_pack(${fields.join(', ')}) END`;
    }
    case 'void':
      return 'CAST(NULL AS VARCHAR)';
    default:
      return `make_timestamptz(epoch_us(${sql}))`;
  }
}
