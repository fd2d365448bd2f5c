import { randomUUID } from 'node:crypto';
import { parseSchema } from '../../grammar/parse-sql.js';
import type { SqlStatement } from '../../grammar/query-ast.js';
import { analyze } from '../analyzer/query.js';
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
import type { Reporter } from './reporter.js';
import type { Resources } from './resources.js';
import { rowsOf } from './rows.js';
import { callLoad, callSave, sourceInfoOf } from './source-calls.js';

/** What outlives one script. */
export interface SessionState extends ScriptState {
  /** By name in lower case. */
  readonly tables: Map<string, Plan>;
  readonly engines: Engines;
  readonly resources: Resources;
  readonly reporter: Reporter;
  resolvePath(path: string): string;
}

const JOB_COLUMNS =
  'owner string, jobType string, jobName string, jobContent string, groupId string, ' +
  'progress struct<totalJob: bigint, currentJobIndex: bigint, script: string>, startTime bigint, timeout bigint';

export const NO_RESULT: Result = { kind: 'none', count: async () => 0, ...rowsOf([], async function* () {}) };

/** Carries out the steps of one script. */
export class ScriptRun {
  readonly #startedAt = Date.now();
  readonly #runContext: RunContext;

  constructor(
    private readonly state: SessionState,
    private readonly parameters: ReadonlyMap<string, Expr>,
    private readonly signal: AbortSignal,
  ) {
    this.#runContext = { signal, onProgress: (fraction) => state.reporter.progress({ fraction }) };
  }

  async execute(step: Step, isLast: boolean): Promise<Result> {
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
        const table = await callLoad(step.target, this.#sourceContext(step.span), step.span);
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
        return this.#save(step, step.span);
    }
  }

  #define(name: string, input: Plan): Plan {
    const view = makePlan({ kind: 'view', input });
    this.state.tables.set(name.toLowerCase(), view);
    return view;
  }

  #query(sql: SqlStatement, span: Span): Result {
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
      this.state.reporter.progress({ rows });
      yield batch;
    }
  }

  async *#resultCells(plan: Plan, span: Span): AsyncGenerator<Batch> {
    try {
      yield* this.#cells(plan, () => {});
    } catch (error) {
      throw this.state.reporter.publicError(error, span);
    }
  }

  #result(plan: Plan, span: Span): Result {
    const rowsFor = (query: Plan): Rows => rowsOf(query.columns, () => this.#resultCells(query, span));
    return {
      kind: 'table',
      ...rowsFor(plan),
      count: async () => Number((await rowsFor(countRows(plan)).text())[0]?.[0]),
    };
  }

  async #save(step: SaveStep, span: Span): Promise<Result> {
    const { tables, engines, reporter, secrets } = this.state;
    const { table, target } = step;
    const hint = (): string | undefined => didYouMean(table.text, tables.keys(), 'tables');
    const plan =
      tables.get(table.text.toLowerCase()) ??
      fail('unknown-table', `unknown table ${table.text}`, { span: table.span, hint: hint() });
    let rowsRead = 0;
    const input: SinkInput = {
      ...rowsOf(plan.columns, () =>
        this.#cells(plan, (rows) => {
          rowsRead = rows;
        }),
      ),
      isLarge: engines.usesDuckDb(plan),
      writeFiles: async (write) => (await engines.duckdb()).write(plan, write, this.#runContext),
    };
    const { rows, skipped } = (await callSave(step, input, this.#sourceContext(span), span)) ?? { rows: rowsRead };
    const destination = `${target.source.shortFormat}.\`${target.config.path}\``;
    const count = `${rows.toLocaleString('en-US')} row${rows === 1 ? '' : 's'}`;
    reporter.inform(skipped ? `${destination} exists, so nothing was saved` : `saved ${count} to ${destination}`);

    const [content, id] = [secrets.mask(`save ${table.text} as ${destination}`), randomUUID()];
    const job = ['', 'script', id, content, id, [1n, 1n, content], BigInt(this.#startedAt), -1n];
    return {
      kind: 'job',
      count: async () => 1,
      ...rowsOf(parseSchema(JOB_COLUMNS), async function* () {
        yield [job];
      }),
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
