import { setImmediate } from 'node:timers/promises';
import { compareValues, keyOf } from '../../data/compare.js';
import { type Batch, inBatches, itemAt, type Row, type Value } from '../../data/values.js';
import { fail, throwIfCancelled } from '../../errors/kolo-error.js';
import { compile, type Evaluator, rowLayout } from '../../plan/evaluate.js';
import { type Column, columnRef, type Expr, type ExprOf } from '../../plan/expression.js';
import { LiveColumns } from '../../plan/live-columns.js';
import { type Plan, type PlanOf, plansUnder, type SortKey } from '../../plan/plan.js';
import { Pushdown } from '../../plan/pushdown.js';
import { Declined, type Engine, type RunContext } from '../engine.js';
import { aggregate, combine, distinct } from './grouping.js';
import { join, type Relation } from './join.js';
import { MAX_INTERMEDIATE_ROWS, pipelineOf, rangeLength, unsupportedPart } from './limits.js';
import { runPipeline } from './pipeline.js';
import { select, where } from './statements.js';

function compareBy(keys: readonly SortKey[]): (left: Row, right: Row) => number {
  return (left, right) => {
    for (const [index, { descending, nullsFirst }] of keys.entries()) {
      const [first, second] = [left[index] ?? null, right[index] ?? null];
      const order = compareValues(first, second);
      const isReversed = first === null || second === null ? !nullsFirst : descending;
      if (order !== 0) return isReversed ? -order : order;
    }
    return 0;
  };
}

/** One run of a plan. Each operator's rows are computed once, after those of the plans under it. */
class Execution {
  readonly #results = new Map<Plan, Relation>();
  readonly #live: LiveColumns;
  readonly #pushdown: Pushdown;

  constructor(
    root: Plan,
    private readonly signal: AbortSignal,
  ) {
    this.#live = new LiveColumns(root);
    this.#pushdown = new Pushdown(root, this.#live);
  }

  async rowsOf(plan: Plan): Promise<readonly Row[]> {
    if (!this.#results.has(plan)) {
      for (const below of plansUnder(plan)) await this.rowsOf(below);
      // Lets a cancellation arrive, and keeps the stack shallow.
      await setImmediate();
      throwIfCancelled(this.signal);
      this.#results.set(plan, plan.kind === 'scan' ? await this.#scan(plan) : this.#compute(plan));
    }
    return this.#resultOf(plan).rows;
  }

  #resultOf(plan: Plan): Relation {
    return this.#results.get(plan) ?? fail('internal', 'a plan was used before it ran');
  }

  reserve(rows: number): void {
    if (rows > MAX_INTERMEDIATE_ROWS) throw new Declined(`more than ${MAX_INTERMEDIATE_ROWS} rows in one step`);
  }

  compile(expr: Expr, columns: readonly Column[]): Evaluator {
    return compile(expr, { ...rowLayout(columns), subquery: (subquery, args) => this.#subquery(subquery, args) });
  }

  #subquery({ test, plan }: ExprOf<'subquery'>, [operand]: readonly Evaluator[]): Evaluator {
    const values = this.#resultOf(plan).rows.map(([value]) => value ?? null);
    if (test === 'exists') return () => values.length > 0;
    if (!operand)
      return () =>
        values.length > 1
          ? fail('query-failed', 'a subquery used as a value gave more than one row')
          : (values[0] ?? null);
    const [keys, whenAbsent] = [new Set(values.map(keyOf)), values.includes(null) ? null : false];
    return (row) => {
      const value = operand(row);
      return values.length > 0 && (value === null ? null : keys.has(keyOf(value)) || whenAbsent);
    };
  }

  async #scan(plan: PlanOf<'scan'>): Promise<Relation> {
    const rows: Row[] = [];
    for await (const batch of plan.table.read(this.#pushdown.requestFor(plan, this.signal))) {
      throwIfCancelled(this.signal);
      for (const row of batch) rows.push(row);
    }
    return { columns: this.#live.of(plan), rows };
  }

  #project({ columns, rows }: Relation, exprs: readonly Expr[]): Row[] {
    const parts = exprs.map((expr) => this.compile(expr, columns));
    return select(rows, (row) => parts.map((part) => part(row)));
  }

  #explode({ array, isOuter, position, element }: PlanOf<'explode'>, input: Relation): Relation {
    const itemsOf = this.compile(columnRef(array), input.columns);
    const arrays = input.rows.map((row) => (itemsOf(row) ?? []) as readonly Value[]);
    this.reserve(arrays.reduce((total, items) => total + items.length, 0));
    const rows = input.rows.flatMap((row, index) => {
      const items = itemAt(arrays, index);
      return items.length === 0 && isOuter ? [[...row, null, null]] : items.map((item, place) => [...row, place, item]);
    });
    return { columns: [...input.columns, position, element], rows };
  }

  #compute(plan: Plan): Relation {
    const input = 'input' in plan ? this.#resultOf(plan.input) : { columns: [], rows: [] };
    const keeping = (rows: readonly Row[]): Relation => ({ columns: input.columns, rows });
    switch (plan.kind) {
      case 'values':
        return plan;
      case 'range':
        this.reserve(rangeLength(plan));
        return {
          ...plan,
          rows: Array.from({ length: rangeLength(plan) }, (_, index) => [plan.start + BigInt(index) * plan.step]),
        };
      case 'view':
        return input;
      case 'filter': {
        const passes = this.compile(plan.condition, input.columns);
        return keeping(where(input.rows, (row) => passes(row) === true));
      }
      case 'project':
        return {
          columns: this.#live.of(plan),
          rows: this.#project(
            input,
            this.#live.among(plan.items).map(({ expr }) => expr),
          ),
        };
      case 'join': {
        const [left, right] = [this.#resultOf(plan.left), this.#resultOf(plan.right)];
        const columns =
          plan.type === 'semi' || plan.type === 'anti' ? left.columns : [...left.columns, ...right.columns];
        return { columns, rows: join(plan.type, left, right, plan.condition, this) };
      }
      case 'aggregate': {
        const keys = plan.keys.map(({ expr }) => expr);
        const rows = aggregate(input.rows, keys, this.#live.among(plan.calls), (expr) =>
          this.compile(expr, input.columns),
        );
        return { columns: this.#live.of(plan), rows };
      }
      case 'explode':
        return this.#explode(plan, input);
      case 'sort': {
        // alasql's ORDER BY takes no comparator, and its own order is not Spark's.
        const [keys, order] = [
          this.#project(
            input,
            plan.keys.map(({ expr }) => expr),
          ),
          compareBy(plan.keys),
        ];
        const places = [...keys.keys()].sort((first, second) => order(itemAt(keys, first), itemAt(keys, second)));
        return keeping(places.map((place) => itemAt(input.rows, place)));
      }
      case 'limit':
        return keeping(input.rows.slice(plan.offset, plan.count === undefined ? undefined : plan.offset + plan.count));
      case 'distinct':
        return keeping(distinct(input.rows));
      case 'setOperation': {
        const inputs = plan.inputs.map((side) => {
          const wanted = side.columns.filter((_, index) => this.#live.has(itemAt(plan.columns, index)));
          return this.#project(this.#resultOf(side), wanted.map(columnRef));
        });
        this.reserve(inputs.reduce((total, rows) => total + rows.length, 0));
        return { columns: this.#live.of(plan), rows: combine(plan, inputs) };
      }
      default:
        return fail('internal', `alasql cannot run a ${plan.kind} step`);
    }
  }
}

/** Runs plans in memory. */
export const alasqlEngine: Engine = {
  async *run(plan: Plan, { signal }: RunContext): AsyncGenerator<Batch> {
    const unsupported = unsupportedPart(plan);
    if (unsupported) throw new Declined(unsupported);
    const pipeline = pipelineOf(plan);
    if (pipeline) yield* runPipeline(pipeline, signal);
    else yield* inBatches(await new Execution(plan, signal).rowsOf(plan));
  },
};
