import type { Batch } from '../../../data/values.js';
import type { FileEngine } from '../../../plan/file-engine.js';
import type { Database } from '../database.js';
import { readFooters } from './parquet-footers.js';
import { scanSql } from './scan.js';

export function createFileEngine(database: Database): FileEngine {
  return {
    async *read(scan, { columns, limit, signal }): AsyncGenerator<Batch> {
      const connection = await database.connect({ signal });
      try {
        const sql = await scanSql(connection, scan, columns);
        const types = columns.map(({ type }) => type);
        yield* connection.stream(limit === undefined ? sql : `${sql} LIMIT ${limit}`, types);
      } finally {
        await connection.close();
      }
    },
    describeParquet: (paths, signal) => database.use({ signal }, (connection) => readFooters(connection, paths)),
  };
}
