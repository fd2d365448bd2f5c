// The formats for programs, which hold every row.

import { withUniqueNames } from '../data/js-values.js';
import { jsonRowWriter } from '../data/json-text.js';
import { toText } from '../data/text.js';
import type { DataType, Schema } from '../data/types.js';
import type { Row, Value } from '../data/values.js';
import type { Rows } from '../plugin/source.js';
import { csvLine } from '../sources/csv/write-rows.js';

export type RowFormat = 'json' | 'ndjson' | 'csv';

interface Layout {
  readonly head: string;
  row(row: Row, isFirst: boolean): string;
  tail(isEmpty: boolean): string;
}

const jsonWriter = (columns: Schema): ((row: Row) => string) =>
  jsonRowWriter(withUniqueNames(columns), { nullFields: 'keep' });

/** Bytes are base64, as in JSON: read as UTF-8, some would be lost. */
const csvText = (value: Value, type: DataType): string | null =>
  value instanceof Uint8Array ? Buffer.from(value).toString('base64') : toText(value, type);

const LAYOUTS: Readonly<Record<RowFormat, (columns: Schema) => Layout>> = {
  json(columns) {
    const toJson = jsonWriter(columns);
    return {
      head: '[',
      row: (row, isFirst) => `${isFirst ? '\n' : ',\n'}${toJson(row)}`,
      tail: (isEmpty) => (isEmpty ? ']\n' : '\n]\n'),
    };
  },
  ndjson(columns) {
    const toJson = jsonWriter(columns);
    return { head: '', row: (row) => `${toJson(row)}\n`, tail: () => '' };
  },
  csv(columns) {
    return {
      head: `${csvLine(columns.map(({ name }) => name))}\n`,
      row: (row) => `${csvLine(columns.map(({ type }, index) => csvText(row[index] ?? null, type)))}\n`,
      tail: () => '',
    };
  },
};

/** About the size of a pipe's buffer. Larger pieces outlive V8's young generation, which costs time and memory. */
const PIECE_LENGTH = 60_000;

/** A result as pieces of text. A query that fails before its first row yields nothing, not even a header. */
export async function* formatRows(result: Pick<Rows, 'columns' | 'cells'>, format: RowFormat): AsyncGenerator<string> {
  const layout = LAYOUTS[format](result.columns);
  let piece = layout.head;
  let isEmpty = true;
  for await (const batch of result.cells()) {
    for (const row of batch) {
      if (piece.length >= PIECE_LENGTH) {
        yield piece;
        piece = '';
      }
      piece += layout.row(row, isEmpty);
      isEmpty = false;
    }
    // The next batch may be long in coming.
    if (isEmpty || piece === '') continue;
    yield piece;
    piece = '';
  }
  piece += layout.tail(isEmpty);
  if (piece !== '') yield piece;
}
