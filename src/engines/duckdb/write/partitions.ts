import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { type Schema, STRING, sameName } from '../../../data/types.js';
import { itemAt } from '../../../data/values.js';
import type { FileWrite, FileWriteResult, WrittenFile } from '../../../plan/file-write.js';
import type { Connection } from '../connection.js';
import { castSql } from '../expressions.js';
import { callbackTextSql } from './cell-text.js';
import { type CopyFormat, copyTo } from './copy.js';

const LONGEST_INLINE_BYTES = 100;

/**
 * Names DuckDB's folders so that each value comes back exactly, on any file system: `n` for null, `x` and the text in
 * hexadecimal, or `l` and a number for a text that is too long for that.
 */
class PartitionKeys {
  readonly #numbers = new Map<string, number>();
  readonly #longTexts: string[] = [];

  sql(connection: Connection, text: string): string {
    const numbered = callbackTextSql(connection, text, STRING, (long: string) => {
      if (!this.#numbers.has(long)) this.#numbers.set(long, this.#longTexts.push(long) - 1);
      return `l${this.#numbers.get(long)}`;
    });
    return `CASE WHEN strlen(${text}) > ${LONGEST_INLINE_BYTES} THEN ${numbered} ELSE coalesce('x' || hex(${text}), 'n') END`;
  }

  valueOf(key: string): string | null {
    if (key === 'n') return null;
    return key.startsWith('x')
      ? Buffer.from(key.slice(1), 'hex').toString()
      : itemAt(this.#longTexts, Number(key.slice(1)));
  }
}

/** Files named `data_N` under folders named `column=key`, in the order of their numbers. */
function listFiles(folder: string, keys: readonly string[]): { path: string; keys: readonly string[] }[] {
  const entries = readdirSync(folder, { withFileTypes: true });
  entries.sort((left, right) => left.name.length - right.name.length || (left.name < right.name ? -1 : 1));
  return entries.flatMap((entry) => {
    const path = join(folder, entry.name);
    return entry.isDirectory() ? listFiles(path, [...keys, entry.name.replace(/.*=/, '')]) : [{ path, keys }];
  });
}

export async function writePartitions(
  connection: Connection,
  { sql, columns }: { sql: string; columns: Schema },
  { folder, partitionBy, fileCount }: FileWrite,
  format: CopyFormat,
): Promise<FileWriteResult> {
  const keys = new PartitionKeys();
  const keysSql = partitionBy.map((position) =>
    keys.sql(connection, castSql(connection, `c${position}`, itemAt(columns, position).type, STRING)),
  );
  const unusedName = (name: string): string =>
    format.names.some((taken) => sameName(taken, name)) ? unusedName(`${name}_`) : name;
  const levels = [...keysSql];
  if (fileCount !== undefined && fileCount > 1)
    levels.push(`ntile(${fileCount}) OVER (PARTITION BY ${keysSql} ORDER BY place)`);
  const names = levels.map((_, index) => unusedName(`key${index}`));

  // DuckDB keeps the order of partitioned rows only on one thread, and numbering them confines it to one.
  // It also starts a new file whenever it returns to a partition that it had closed, which sorting prevents.
  const numbered = `(SELECT *, row_number() OVER () AS place FROM (${sql})) AS numbered WHERE place > 0`;
  const keyed = `SELECT *, ${levels.map((level, index) => `${level} AS ${names[index]}`)} FROM ${numbered}`;
  const sorted = `SELECT *, row_number() OVER () AS sorted_place FROM (${keyed} ORDER BY ${names}, place)`;
  const source = fileCount === undefined ? `(${keyed})` : `(${sorted}) WHERE sorted_place > 0`;
  const options = [...format.options, `PARTITION_BY (${names})`];
  const rows = await copyTo(connection, `SELECT ${format.outputs}, ${names} FROM ${source}`, folder, options);

  const files = listFiles(folder, []).map(
    (file): WrittenFile => ({
      path: file.path,
      partition: file.keys.slice(0, partitionBy.length).map((key) => keys.valueOf(key)),
    }),
  );
  return { rows, files };
}
