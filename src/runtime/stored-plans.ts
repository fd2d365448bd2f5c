// Plans that stand for another plan's rows, and hide its steps.

import { join } from 'node:path';
import { type Batch, itemAt, type Row } from '../data/values.js';
import { inputRowCount, MAX_INPUT_ROWS } from '../engines/alasql/limits.js';
import type { RunContext } from '../engines/engine.js';
import { columnRef, newColumn } from '../plan/expression.js';
import type { FileScan } from '../plan/files.js';
import { makePlan, type Plan, project } from '../plan/plan.js';
import type { Table } from '../plan/table.js';
import { columnPicker, tableFromCells } from '../plugin/tables.js';
import type { Engines } from './engines.js';
import type { Resources } from './resources.js';

/** A table deeper than this is cut off from the steps under it, so that a script may chain any number of statements. */
const DEEPEST_TABLE = 200;

interface Machinery {
  readonly engines: Engines;
  readonly resources: Resources;
}

export const scanOf = (table: Table): Plan =>
  makePlan({ kind: 'scan', table, columns: table.columns.map(({ name, type }) => newColumn(name, type)) });

const renamed = (plan: Plan, nameAt: (index: number) => string): Plan =>
  project(
    plan,
    plan.columns.map((column, index) => ({ column: newColumn(nameAt(index), column.type), expr: columnRef(column) })),
  );

/** A table's columns are asked for by name, and a plan's names may repeat. */
const byPosition = (plan: Plan): Plan => renamed(plan, (index) => `c${index}`);
const named = (table: Table, like: Plan): Plan => renamed(scanOf(table), (index) => itemAt(like.columns, index).name);

async function store(plan: Plan, { engines, resources }: Machinery, context: RunContext): Promise<FileScan> {
  return (await engines.duckdb()).store(plan, join(await resources.temporaryDirectory(), 'rows.parquet'), context);
}

/** Computes a plan's rows now, and keeps them in memory, or in a file when they may be many. */
export async function materialize(original: Plan, machinery: Machinery, context: RunContext): Promise<Plan> {
  const [plan, { engines }] = [byPosition(original), machinery];
  const { columns } = plan;
  if (inputRowCount(plan) > MAX_INPUT_ROWS) {
    const [scan, { files }] = [await store(plan, machinery, context), await engines.duckdb()];
    return named({ columns, files: () => scan, read: (request) => files.read(scan, request) }, original);
  }
  const rows: Row[] = [];
  for await (const batch of engines.run(plan, context)) rows.push(...batch);
  return named(tableFromCells(columns, rows), original);
}

/** The same rows, still computed only when they are read, in a plan of bounded depth. */
export function shallow(original: Plan, machinery: Machinery): Plan {
  if (original.depth <= DEEPEST_TABLE) return original;
  const [plan, { engines }] = [byPosition(original), machinery];
  const table: Table = {
    columns: plan.columns,
    rowCount: inputRowCount(plan),
    async *read({ columns, signal }): AsyncGenerator<Batch> {
      const pick = columnPicker(plan.columns, columns);
      for await (const batch of engines.run(plan, { signal })) yield batch.map(pick);
    },
  };
  return named(
    engines.usesDuckDb(plan) ? { ...table, files: (signal) => store(plan, machinery, { signal }) } : table,
    original,
  );
}
