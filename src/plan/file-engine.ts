import type { Batch } from '../data/values.js';
import type { FileScan } from './files.js';
import type { ReadRequest } from './table.js';

/** What the large-data engine does for file sources. */
export interface FileEngine {
  read(scan: FileScan, request: ReadRequest): AsyncIterable<Batch>;
}
