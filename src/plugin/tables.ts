import { parseSchema } from '../../grammar/parse-sql.js';
import { fromJsRow } from '../data/js-values.js';
import type { Schema } from '../data/types.js';
import { BATCH_ROWS, type Batch, inBatches, type Row } from '../data/values.js';
import { throwIfCancelled } from '../errors/kolo-error.js';
import type { ReadRequest, Table } from '../plan/table.js';

/** Rows as a program has them: objects keyed by column name, or arrays in the table's column order. */
export type RowObjects = Iterable<object> | AsyncIterable<object>;

/** Makes a function that cuts a whole row of `schema` down to the `wanted` columns. */
export function columnPicker(schema: Schema, wanted: Schema): (row: Row) => Row {
  if (wanted.length === schema.length) return (row) => row;
  const positions = wanted.map(({ name }) => schema.findIndex((field) => field.name === name));
  return (row) => positions.map((position) => row[position] ?? null);
}

/** A table over raw cells that are already in memory. */
export function tableFromCells(columns: Schema, rows: readonly Row[]): Table {
  return {
    columns,
    rowCount: rows.length,
    *read(request): Generator<Batch> {
      const pick = columnPicker(columns, request.columns);
      for (const batch of inBatches(rows)) yield batch.map(pick);
    },
  };
}

/**
 * A table over JavaScript values, which are checked against `schema` (such as `"id bigint, name string"`).
 * Give an array, or a function that streams the rows from the start each time it is called.
 */
export function tableFromRows(
  schema: string | Schema,
  rows: readonly object[] | ((request: ReadRequest) => RowObjects),
): Table {
  const columns = typeof schema === 'string' ? parseSchema(schema) : schema;
  const toCells = (row: object): Row => fromJsRow(row, columns);
  if (typeof rows !== 'function') return tableFromCells(columns, rows.map(toCells));
  return {
    columns,
    isRemote: true,
    async *read(request): AsyncGenerator<Batch> {
      const pick = columnPicker(columns, request.columns);
      let batch: Row[] = [];
      for await (const row of rows(request)) {
        throwIfCancelled(request.signal);
        if (batch.push(pick(toCells(row))) < BATCH_ROWS) continue;
        yield batch;
        batch = [];
      }
      if (batch.length > 0) yield batch;
    },
  };
}
