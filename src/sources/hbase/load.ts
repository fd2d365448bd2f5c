import {
  BATCH_ROWS,
  type Batch,
  fail,
  type ReadRequest,
  type Row,
  type SourceContext,
  type Table,
} from '../../plugin/index.js';
import { byColumn, CellTypes } from './cell-reading.js';
import { type ByteText, CellCursor, type StoredRow, splitColumn } from './client/cells.js';
import { fullName, missingTable, type Regions } from './client/regions.js';
import { EVERY_KEY, FIRST_CELL_ONLY, type Scan, scanRange, WITHOUT_VALUES } from './client/scanner.js';
import { keyRanges } from './key-ranges.js';
import { contentLayout, expandedLayout, type Layout } from './layouts.js';
import { openTable } from './open-table.js';
import { selectCells } from './selection.js';
import { type Config, clusterSettings } from './settings.js';
import { tableNameOf } from './table-name.js';

const MOST_COLUMNS = 10_000;

/** Finds every column that has a cell, in any row. */
async function survey(regions: Regions, scan: Scan): Promise<{ columns: ByteText[]; rowCount: number }> {
  const columns = new Set<ByteText>();
  const notice = byColumn((column) => {
    if (columns.add(column).size <= MOST_COLUMNS) return;
    fail('not-supported', `the HBase table ${fullName(regions.table)} has more than ${MOST_COLUMNS} qualifiers`, {
      hint: 'list the ones to expand in columns, or load it without expand',
    });
  });
  let rowCount = 0;
  for await (const rows of scanRange(regions, EVERY_KEY, { ...scan, filter: WITHOUT_VALUES })) {
    for (const row of rows) for (const cell = new CellCursor(row); cell.next(); ) notice(cell);
    rowCount += rows.length;
  }
  const order = (column: ByteText): Buffer =>
    Buffer.concat(splitColumn(column).flatMap((part) => [part, Buffer.alloc(1)]));
  return { columns: [...columns].sort((a, b) => Buffer.compare(order(a), order(b))), rowCount };
}

/** Passes on the first few different warnings. */
function sparingly(context: SourceContext): (message: string) => void {
  const given = new Set<string>();
  return (message) => {
    if (given.size < 3 && given.size < given.add(message).size) context.warn(message);
  };
}

export async function loadTable(config: Config, context: SourceContext): Promise<Table> {
  const { params } = config;
  const table = tableNameOf(config);
  const settings = clusterSettings(config, context);
  const types = new CellTypes(config);
  const warn = sparingly(context);
  const onRetry = (reason: string): void => warn(`${reason}; trying again`);

  async function inspect(): Promise<{ layout: Layout; rowCount?: number | undefined }> {
    const { regions, families, close } = await openTable(settings, table, context, context.signal);
    try {
      if (!families && params.expand) throw missingTable(table);
      // As in Byzer, a script may load a table that it has yet to create, as long as it reads no row before then.
      if (!families) warn(`HBase has no table ${fullName(table)} yet`);
      const selection = families && selectCells(table, families, params);
      if (!selection || !params.expand) return { layout: contentLayout(types, params) };
      const { columns, rowCount } = selection.listed
        ? { columns: selection.listed, rowCount: undefined }
        : await survey(regions, { ...selection.scan, onRetry });
      const onNewColumn = (): void =>
        warn(`${fullName(table)} has gained a qualifier since the load, and it is left out`);
      const stored = columns.map((column) => types.column(column));
      return { layout: expandedLayout(types, params, stored, families, onNewColumn), rowCount };
    } finally {
      close();
    }
  }
  const { layout, rowCount } = await inspect();
  const keyColumn = layout.columns[0]?.name ?? '';

  async function* read({
    columns,
    filters,
    limit = Number.POSITIVE_INFINITY,
    signal,
  }: ReadRequest): AsyncGenerator<Batch> {
    // Other columns are not chosen on the server: it would leave out the rows that have none of them.
    const needsCells = columns.some(({ name }) => name !== keyColumn);
    const toRow = needsCells ? layout.reader(columns) : (row: StoredRow): Row => columns.map(() => types.readKey(row));
    const { regions, families, close } = await openTable(settings, table, context, signal);
    try {
      if (!families) throw missingTable(table);
      const { scan } = selectCells(table, families, params);
      const filter = needsCells ? undefined : FIRST_CELL_ONLY;
      let left = limit;
      for (const range of left > 0 ? keyRanges(filters, keyColumn) : []) {
        for await (const rows of scanRange(regions, range, {
          ...scan,
          filter,
          onRetry,
          rows: Math.min(scan.rows, limit),
        })) {
          for (let start = 0; start < rows.length; start += BATCH_ROWS) {
            const batch = rows.slice(start, start + Math.min(BATCH_ROWS, left)).map(toRow);
            left -= batch.length;
            yield batch;
            if (left === 0) return;
          }
        }
      }
    } finally {
      close();
    }
  }
  return { columns: layout.columns, rowCount, isRemote: true, read };
}
