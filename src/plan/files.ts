import type { Schema } from '../data/types.js';

/** Files that an engine reads by itself, so that their rows never pass through JavaScript. */
export interface FileScan {
  readonly format: 'csv' | 'json' | 'parquet';
  readonly paths: readonly string[];
  readonly columns: Schema;
}
