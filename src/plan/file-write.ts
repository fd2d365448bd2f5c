/** Files that an engine writes by itself. */
export interface FileWrite {
  readonly format: 'csv' | 'json' | 'parquet';
  readonly path: string;
}

export interface FileWriteResult {
  readonly rows: number;
}
