import type { SqlStatement } from '../../grammar/query-ast.js';
import { analyze } from '../analyzer/query.js';
import { countOf } from '../data/counts.js';
import type { Batch } from '../data/values.js';
import type { RunContext } from '../engines/engine.js';
import { fail, throwIfCancelled } from '../errors/kolo-error.js';
import type { Span } from '../errors/span.js';
import { didYouMean } from '../errors/suggest.js';
import { countRows } from '../functions/families/aggregates.js';
import { type Expr, newColumn } from '../plan/expression.js';
import { makePlan, type Plan } from '../plan/plan.js';
import type { Rows, SinkInput, SourceContext } from '../plugin/source.js';
import type { Result } from './api.js';
import type { Engines } from './engines.js';
import type { SaveStep, ScriptState, Step } from './prepare.js';
import { namesReadBy, RemoteTable, remoteTablesOf } from './remote-reads.js';
import type { Reporter } from './reporter.js';
import type { Resources } from './resources.js';
import { rowsOf } from './rows.js';
import { describeSave, jobRow } from './save-report.js';
import { callLoad, callSave, sourceInfoOf } from './source-calls.js';

/** What outlives one script. */
export interface SessionState extends ScriptState {
  /** By name in lower case. */
  readonly tables: Map<string, Plan>;
  /** The remote tables that have a copy, which the next script drops. */
  readonly copied: Set<RemoteTable>;
  readonly engines: Engines;
  readonly resources: Resources;
  readonly reporter: Reporter;
  resolvePath(path: string): string;
}

/** A statement's part of the result. */
type Outcome = Omit<Result, 'rejectedRows'>;

const NO_RESULT: Outcome = { kind: 'none', count: async () => 0, ...rowsOf([], async function* () {}) };

/** Carries out the steps of one script. */
export class ScriptRun {
  readonly #startedAt = Date.now();
  readonly #runContext: RunContext;
  #rejectedRows = 0;

  constructor(
    private readonly state: SessionState,
    private readonly parameters: ReadonlyMap<string, Expr>,
    private readonly signal: AbortSignal,
  ) {
    this.#runContext = { signal, onProgress: (fraction) => state.reporter.progress({ fraction }) };
  }

  async run(steps: readonly Step[]): Promise<Result> {
    for (const table of this.state.copied) await table.dropCopy();
    this.state.copied.clear();
    let outcome = NO_RESULT;
    for (const [index, step] of steps.entries()) {
      outcome = await this.#execute(step, () => steps.slice(index + 1), index === steps.length - 1).catch(
        (error: unknown) => {
          throw this.state.reporter.publicError(error, step.span);
        },
      );
    }
    return { ...outcome, rejectedRows: this.#rejectedRows };
  }

  async #execute(step: Step, laterSteps: () => readonly Step[], isLast: boolean): Promise<Outcome> {
    const { variables, connections, reporter } = this.state;
    throwIfCancelled(this.signal);
    switch (step.kind) {
      case 'set':
        if (step.value) variables.set(step.name, step.value);
        return NO_RESULT;
      case 'connect':
        connections.add(step.format, step.alias, step.options, () => {});
        return NO_RESULT;
      case 'load': {
        reporter.statement(`load ${step.table}`, step.span, sourceInfoOf(step.target));
        const loaded = await callLoad(step.target, this.#sourceContext(step.span), step.span);
        const table = loaded.isRemote ? new RemoteTable(loaded, step.target.source.aliasFormat) : loaded;
        const scan = makePlan({
          kind: 'scan',
          table,
          columns: table.columns.map(({ name, type }) => newColumn(name, type)),
        });
        return this.#result(this.#define(step.table, scan), step.span);
      }
      case 'sql':
        reporter.statement(`select ${step.sql.alias?.name.text ?? ''}`.trim(), step.span);
        if (!step.sql.alias && !isLast) {
          reporter.warn('this query has no effect', {
            span: step.span,
            hint: 'only the last result is shown; name it with: as NAME',
          });
        }
        return this.#query(step.sql, step.span);
      case 'save':
        reporter.statement(`save ${step.table.text}`, step.span, sourceInfoOf(step.target));
        return this.#save(step, step.span, laterSteps);
    }
  }

  #define(name: string, input: Plan): Plan {
    const view = makePlan({ kind: 'view', input });
    this.state.tables.set(name.toLowerCase(), view);
    return view;
  }

  #query(sql: SqlStatement, span: Span): Outcome {
    const { tables } = this.state;
    const name = sql.alias?.name;
    if (sql.form === 'create' && name && tables.has(name.text.toLowerCase())) {
      fail('already-exists', `the table ${name.text} exists already`, {
        span: name.span,
        hint: 'write: create or replace temporary view',
      });
    }
    const plan = analyze(sql, { tables, parameters: this.parameters, now: BigInt(this.#startedAt) * 1000n });
    if (name) this.#define(name.text, plan);
    return sql.form === 'select' ? this.#result(plan, span) : NO_RESULT;
  }

  async *#cells(plan: Plan, onRows: (count: number) => void): AsyncGenerator<Batch> {
    throwIfCancelled(this.signal);
    let rows = 0;
    for await (const batch of this.state.engines.run(plan, this.#runContext)) {
      throwIfCancelled(this.signal);
      rows += batch.length;
      onRows(rows);
      yield batch;
    }
  }

  async *#resultCells(plan: Plan, span: Span): AsyncGenerator<Batch> {
    try {
      yield* this.#cells(plan, (rows) => this.state.reporter.progress({ rows }));
    } catch (error) {
      throw this.state.reporter.publicError(error, span);
    }
  }

  #result(plan: Plan, span: Span): Outcome {
    const rowsFor = (query: Plan): Rows => rowsOf(query.columns, () => this.#resultCells(query, span));
    return {
      kind: 'table',
      ...rowsFor(plan),
      count: async () => Number((await rowsFor(countRows(plan)).text())[0]?.[0]),
    };
  }

  /** Copies the remote tables that later statements read too, and those that the save might change under its own feet. */
  async #copyRemoteTables(plan: Plan, sinkFormat: string, laterSteps: () => readonly Step[]): Promise<void> {
    const { tables, copied, resources, reporter } = this.state;
    const remote = remoteTablesOf([plan]);
    if (remote.size === 0) return;
    const readLater = remoteTablesOf([...namesReadBy(laterSteps())].flatMap((name) => tables.get(name) ?? []));
    for (const table of remote) {
      if (copied.has(table) || !(readLater.has(table) || table.format === sinkFormat)) continue;
      await table.keepCopy(await resources.temporaryDirectory(), this.signal, (rows) => reporter.progress({ rows }));
      copied.add(table);
    }
  }

  async #save(step: SaveStep, span: Span, laterSteps: () => readonly Step[]): Promise<Outcome> {
    const { tables, engines, reporter, secrets } = this.state;
    const { table, target } = step;
    const hint = (): string | undefined => didYouMean(table.text, tables.keys(), 'tables');
    const plan =
      tables.get(table.text.toLowerCase()) ??
      fail('unknown-table', `unknown table ${table.text}`, { span: table.span, hint: hint() });
    await this.#copyRemoteTables(plan, target.source.aliasFormat, laterSteps);

    // The rows read are the progress, until the sink reports its own.
    let [rowsRead, sinkReportsProgress] = [0, false];
    const onRows = (rows: number): void => {
      rowsRead = rows;
      if (!sinkReportsProgress) reporter.progress({ rows });
    };
    const input: SinkInput = {
      ...rowsOf(plan.columns, () => this.#cells(plan, onRows)),
      isLarge: engines.usesDuckDb(plan),
      writeFiles: async (write) => (await engines.duckdb()).write(plan, write, this.#runContext),
    };
    const context: SourceContext = {
      ...this.#sourceContext(span),
      progress(progress) {
        sinkReportsProgress = true;
        reporter.progress(progress);
      },
    };
    const report = (await callSave(step, input, context, span)) ?? { rows: rowsRead };

    const destination = `${target.source.shortFormat}.\`${target.config.path}\``;
    reporter.inform(describeSave(report, destination));
    if (report.rejected) {
      this.#rejectedRows += report.rejected;
      const place = report.rejectFile ?? 'the files that earlier runs left in errorPath';
      reporter.warn(`rejected ${countOf(report.rejected, 'row')}`, {
        span,
        hint: `the rows and their reasons are in ${place}`,
      });
    }
    return {
      kind: 'job',
      count: async () => 1,
      ...jobRow(secrets.mask(`save ${table.text} as ${destination}`), this.#startedAt),
    };
  }

  #sourceContext(span: Span): SourceContext {
    const { variables, reporter, resources, engines, resolvePath } = this.state;
    return {
      signal: this.signal,
      resolvePath,
      variable: (name) => variables.text(name),
      warn: (message) => reporter.warn(message, { span }),
      inform: (message) => reporter.inform(message),
      progress: (progress) => reporter.progress(progress),
      temporaryDirectory: () => resources.temporaryDirectory(),
      onClose: (cleanUp) => resources.onClose(cleanUp),
      shared: (key, create) => resources.shared(key, create),
      fileEngine: async () => (await engines.duckdb()).files,
    };
  }
}
