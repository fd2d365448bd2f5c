// Writes a table that is held in memory, exactly as the large-data engine would.

import { join } from 'node:path';
import {
  BATCH_ROWS,
  type CsvWrite,
  type FileWrite,
  type FileWriteResult,
  type JsonWrite,
  type Row,
  type SinkInput,
  STRING,
  toText,
  type WrittenFile,
} from '../../../plugin/index.js';
import { inParallel } from './disk.js';
import { appendBytes } from './text-bytes.js';

export type TextFileWrite = FileWrite<CsvWrite | JsonWrite>;

interface Partition {
  readonly values: readonly (string | null)[];
  readonly rows: Row[];
}

async function readPartitions(
  input: SinkInput,
  positions: readonly number[],
  emptyStringsIn: Set<number>,
): Promise<Partition[]> {
  const valueAt = (row: Row, position: number): string | null => {
    const text = toText(row[position] ?? null, input.columns[position]?.type ?? STRING);
    if (text === '') emptyStringsIn.add(position);
    return text || null;
  };
  const partitions = new Map<string, Partition>();
  if (positions.length === 0) partitions.set('[]', { values: [], rows: [] });
  for await (const batch of input.cells()) {
    for (const row of batch) {
      const values = positions.map((position) => valueAt(row, position));
      const key = JSON.stringify(values);
      const partition = partitions.get(key) ?? { values, rows: [] };
      if (partition.rows.push(row) === 1) partitions.set(key, partition);
    }
  }
  return [...partitions.values()];
}

/** The earlier slices take the rows that are left over. */
function slices(rows: readonly Row[], wanted: number): Row[][] {
  const count = Math.max(1, Math.min(wanted, rows.length));
  const startOf = (index: number): number =>
    index * Math.floor(rows.length / count) + Math.min(index, rows.length % count);
  return Array.from({ length: count }, (_, index) => rows.slice(startOf(index), startOf(index + 1)));
}

export async function writeTextParts(
  input: SinkInput,
  { format, folder, partitionBy, fileCount }: TextFileWrite,
  lineOf: (row: Row) => string,
  signal: AbortSignal,
): Promise<FileWriteResult> {
  function* textOf(rows: readonly Row[]): Generator<string> {
    if (format.kind === 'csv' && format.header !== undefined) yield format.header + format.lineEnd;
    for (let start = 0; start < rows.length; start += BATCH_ROWS) {
      yield rows
        .slice(start, start + BATCH_ROWS)
        .map(lineOf)
        .join(format.lineEnd) + format.lineEnd;
    }
  }
  const emptyStringsIn = new Set<number>();
  const parts = (await readPartitions(input, partitionBy, emptyStringsIn))
    .flatMap(({ values, rows }) => slices(rows, fileCount ?? 1).map((slice) => ({ partition: values, rows: slice })))
    .map((part, index) => ({ ...part, path: join(folder, String(index)) }));
  await inParallel(parts, ({ path, rows }) => appendBytes(path, textOf(rows), format.compression === 'gzip', signal));
  return {
    rows: parts.reduce((total, { rows }) => total + rows.length, 0),
    files: parts.map(({ path, partition }): WrittenFile => ({ path, partition })),
    emptyStringsIn,
  };
}
