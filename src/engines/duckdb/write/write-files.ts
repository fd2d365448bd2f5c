import { join } from 'node:path';
import type { Schema } from '../../../data/types.js';
import { fail } from '../../../errors/kolo-error.js';
import type { FileWrite, FileWriteResult, WrittenFile } from '../../../plan/file-write.js';
import type { Connection } from '../connection.js';
import { type CopyFormat, copyFormat, copyTo, parquetFileSql } from './copy.js';
import { writePartitions } from './partitions.js';

/** The length of each file is known only when the query has ended, so its rows wait on disk. */
async function writeSlices(
  connection: Connection,
  sql: string,
  folder: string,
  fileCount: number,
  { outputs, options }: CopyFormat,
): Promise<FileWriteResult> {
  const spool = join(folder, 'spool');
  const rows = await copyTo(connection, sql, spool, ['FORMAT parquet']);
  const count = Math.max(1, Math.min(fileCount, rows));
  const startOf = (index: number): number => index * Math.floor(rows / count) + Math.min(index, rows % count);
  const files: WrittenFile[] = [];
  for (let index = 0; index < count; index++) {
    const path = join(folder, String(index));
    const slice = `file_row_number >= ${startOf(index)} AND file_row_number < ${startOf(index + 1)}`;
    await copyTo(connection, `SELECT ${outputs} FROM ${parquetFileSql(spool)} WHERE ${slice}`, path, options);
    files.push({ path, partition: [] });
  }
  return { rows, files };
}

/** Returns the number of new rows. */
async function copyAfter(
  connection: Connection,
  first: string,
  sql: string,
  path: string,
  format: CopyFormat,
): Promise<number> {
  const old = `SELECT * FROM ${parquetFileSql(first)}`;
  // Spark's older timestamps carry no zone mark, and mean the same.
  const typesOf = async (query: string): Promise<string> =>
    (await connection.query(`DESCRIBE ${query}`))
      .map(([, type]) => String(type).replaceAll(' WITH TIME ZONE', ''))
      .join();
  if ((await typesOf(old)) !== (await typesOf(sql))) {
    fail('type-mismatch', 'cannot append: the file holds types that would change if Kolo wrote it again', {
      hint: 'append to a folder, which leaves old files as they are',
    });
  }
  const [[oldRows] = []] = await connection.query(`SELECT count(*) FROM (${old})`);
  return (await copyTo(connection, `${old} UNION ALL ${sql}`, path, format.options)) - Number(oldRows);
}

/** Writes the rows of `query`, whose columns are c0, c1, …, and runs it once. */
export async function writeFiles(
  connection: Connection,
  query: { sql: string; columns: Schema },
  write: FileWrite,
): Promise<FileWriteResult> {
  // By default each thread holds five row groups before it writes one, which gains no time.
  await connection.query('SET write_buffer_row_group_count = 1');
  const format = copyFormat(connection, query.columns, write);
  const { folder, fileCount = 1 } = write;
  if (write.partitionBy.length > 0) return writePartitions(connection, query, write, format);
  if (fileCount > 1) return writeSlices(connection, query.sql, folder, fileCount, format);
  const path = join(folder, '0');
  const sql = `SELECT ${format.outputs} FROM (${query.sql}) AS saved`;
  const first = write.format.kind === 'parquet' ? write.format.after : undefined;
  const rows = await (first === undefined
    ? copyTo(connection, sql, path, format.options)
    : copyAfter(connection, first, sql, path, format));
  return { rows, files: [{ path, partition: [] }] };
}
