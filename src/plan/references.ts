// Which columns an expression or a plan needs from outside itself.

import { type Column, type Expr, partsOf } from './expression.js';
import { expressionsOf, inputsOf, type Plan } from './plan.js';

export const idsOf = (columns: readonly Column[]): Set<number> => new Set(columns.map((column) => column.id));

function without(columns: readonly Column[], excluded: readonly Column[]): Column[] {
  const seen = idsOf(excluded);
  return columns.filter((column) => !seen.has(column.id) && seen.add(column.id));
}

/** The columns that an expression reads, each once, with those that its subqueries read from around them. */
export function columnsUsedBy(expr: Expr): Column[] {
  const parts = partsOf(expr);
  const used = parts.flatMap((part) => {
    if (part.kind === 'subquery') return outerColumnsOf(part.plan);
    return part.kind === 'column' ? [part.column] : [];
  });
  return without(
    used,
    parts.flatMap((part) => (part.kind === 'lambda' ? part.parameters : [])),
  );
}

const outerColumns = new WeakMap<Plan, readonly Column[]>();

/** The columns that a correlated plan takes from the query around it. */
export function outerColumnsOf(plan: Plan): readonly Column[] {
  let columns = outerColumns.get(plan);
  if (!columns) {
    const inputs = inputsOf(plan);
    const used = expressionsOf(plan).flatMap(columnsUsedBy);
    for (const input of inputs) used.push(...outerColumnsOf(input));
    columns =
      used.length === 0
        ? []
        : without(
            used,
            inputs.flatMap((input) => input.columns),
          );
    outerColumns.set(plan, columns);
  }
  return columns;
}

export const usesOnly = (expr: Expr, ids: ReadonlySet<number>): boolean =>
  columnsUsedBy(expr).every((column) => ids.has(column.id));

/** The parts of `a and b and c`. */
export const conjunctsOf = (condition: Expr): readonly Expr[] =>
  condition.kind === 'and' ? condition.args.flatMap(conjunctsOf) : [condition];
