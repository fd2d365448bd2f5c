import type { Schema } from '../data/types.js';
import type { Batch } from '../data/values.js';
import type { FileScan } from './files.js';
import type { ReadRequest } from './table.js';

export interface ParquetFooter {
  readonly fields: Schema;
  readonly rowCount: number;
  /** The fields whose timestamps are stored in nanoseconds, and are read in microseconds. */
  readonly nanosecondFields: readonly string[];
}

/** What the large-data engine does for file sources. */
export interface FileEngine {
  read(scan: FileScan, request: ReadRequest): AsyncIterable<Batch>;
  /** A footer for each path, in the same order. */
  describeParquet(paths: readonly string[], signal: AbortSignal): Promise<ParquetFooter[]>;
}
