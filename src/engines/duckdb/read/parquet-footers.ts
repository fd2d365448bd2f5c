import { KoloError } from '../../../errors/kolo-error.js';
import { quoteText } from '../../../functions/duckdb-sql.js';
import type { ParquetFooter } from '../../../plan/file-engine.js';
import type { Connection } from '../connection.js';
import { parquetFields, type SchemaElement } from './parquet-schema.js';
import { pathListSql } from './paths.js';
import { SPARK_SCHEMA_KEY, withSparkTypes } from './spark-metadata.js';

/** Each file's schema as one JSON text, so that a thousand files with the same one are mapped once. */
const schemaQuery = (paths: string): string => `
  SELECT file_name, CAST(to_json(list({
    name: name,
    childCount: coalesce(num_children, 0),
    isRepeated: coalesce(repetition_type = 'REPEATED', false),
    physicalType: coalesce(type, ''),
    convertedType: coalesce(converted_type, ''),
    logicalType: coalesce(logical_type, ''),
    duckdbType: coalesce(duckdb_type, '')
  } ORDER BY column_id)) AS VARCHAR)
  FROM parquet_schema(${paths}) GROUP BY file_name`;

async function queryFooters(connection: Connection, paths: readonly string[]): Promise<ParquetFooter[]> {
  const list = await pathListSql(connection, paths);
  const byFile = async (sql: string): Promise<Map<string, string>> =>
    new Map((await connection.query(sql)).map(([file, value]) => [String(file), String(value)]));
  const schemas = await byFile(schemaQuery(list));
  const counts = await byFile(`SELECT file_name, num_rows FROM parquet_file_metadata(${list})`);
  const notes = await byFile(
    `SELECT file_name, decode(value) FROM parquet_kv_metadata(${list}) WHERE key = encode(${quoteText(SPARK_SCHEMA_KEY)})`,
  );
  const mapped = new Map<string, Omit<ParquetFooter, 'rowCount'>>();
  return paths.map((path) => {
    const [schema = '[]', note] = [schemas.get(path), notes.get(path)];
    let columns = mapped.get(schema + note);
    if (!columns) {
      const { fields, nanosecondFields } = parquetFields(JSON.parse(schema) as SchemaElement[], path);
      columns = { fields: withSparkTypes(fields, note), nanosecondFields };
      mapped.set(schema + note, columns);
    }
    return { ...columns, rowCount: Number(counts.get(path)) };
  });
}

/** Files with the same schema get the very same `fields`. */
export async function readFooters(connection: Connection, paths: readonly string[]): Promise<ParquetFooter[]> {
  try {
    return await queryFooters(connection, paths);
  } catch (error) {
    if (!(error instanceof KoloError) || error.code !== 'query-failed') throw error;
    if (paths.length === 1) {
      throw new KoloError('malformed-record', `${paths[0]} is not a Parquet file, or is damaged`, { cause: error });
    }
    // DuckDB does not always say which file is at fault.
    const half = paths.length >> 1;
    await readFooters(connection, paths.slice(0, half));
    await readFooters(connection, paths.slice(half));
    throw error;
  }
}
