// A remote table is read once in a script, however many statements use it.

import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { SqlStatement } from '../../grammar/query-ast.js';
import { readSpool, spooled } from '../data/spool.js';
import type { Batch } from '../data/values.js';
import { throwIfCancelled } from '../errors/kolo-error.js';
import { operatorsOf, type Plan } from '../plan/plan.js';
import type { ReadRequest, Table } from '../plan/table.js';
import { columnPicker } from '../plugin/tables.js';
import type { Step } from './prepare.js';

/** A server's table, which can be told to keep a copy of its rows on disk. */
export class RemoteTable implements Table {
  readonly columns: Table['columns'];
  readonly rowCount: Table['rowCount'];
  #copy: string | undefined;

  constructor(
    private readonly table: Table,
    readonly format: string,
  ) {
    [this.columns, this.rowCount] = [table.columns, table.rowCount];
  }

  /** Reads all of it now. Later reads use the copy. */
  async keepCopy(folder: string, signal: AbortSignal, onRows: (rows: number) => void): Promise<void> {
    const path = join(folder, 'rows');
    let rows = 0;
    for await (const batch of spooled(
      this.table.read({ columns: this.columns, filters: [], limit: undefined, signal }),
      path,
    )) {
      throwIfCancelled(signal);
      rows += batch.length;
      onRows(rows);
    }
    this.#copy = path;
  }

  async dropCopy(): Promise<void> {
    const path = this.#copy;
    this.#copy = undefined;
    if (path) await rm(path, { force: true });
  }

  async *read(request: ReadRequest): AsyncGenerator<Batch> {
    if (!this.#copy) return yield* this.table.read(request);
    const pick = columnPicker(this.columns, request.columns);
    for await (const batch of readSpool(this.#copy)) yield batch.map(pick);
  }
}

export function remoteTablesOf(plans: readonly Plan[]): Set<RemoteTable> {
  const operators = plans.flatMap((plan) => [...operatorsOf(plan)]);
  return new Set(
    operators.flatMap((plan) => (plan.kind === 'scan' && plan.table instanceof RemoteTable ? [plan.table] : [])),
  );
}

/** Every table name in a query. It may hold a few too many, such as those of a `with`. */
function namesIn({ query }: SqlStatement): string[] {
  const nodes = new Set<object>([query]);
  for (const node of nodes) {
    for (const child of Object.values(node)) if (typeof child === 'object' && child !== null) nodes.add(child);
  }
  return [...nodes].flatMap((node) =>
    'kind' in node && node.kind === 'table' && 'name' in node ? [String(node.name)] : [],
  );
}

/** The tables that must exist before `steps`, for what they save and for the result of the last. In lower case. */
export function namesReadBy(steps: readonly Step[]): Set<string> {
  const needed = new Set<string>();
  for (const step of steps.toReversed()) {
    if (step.kind === 'save') needed.add(step.table.text.toLowerCase());
    if (step.kind === 'load') needed.delete(step.table.toLowerCase());
    if (step.kind !== 'sql') continue;
    const isUsed = step.sql.alias !== undefined && needed.delete(step.sql.alias.name.text.toLowerCase());
    if (isUsed || step === steps.at(-1)) for (const name of namesIn(step.sql)) needed.add(name.toLowerCase());
  }
  return needed;
}
