// Operators that tell equal rows apart from others: aggregation, distinct and set operations.

import { keyOf, uniqueValues, withoutNegativeZero } from '../../data/compare.js';
import { itemAt, type Row, type Value } from '../../data/values.js';
import type { Evaluator } from '../../plan/evaluate.js';
import type { Expr } from '../../plan/expression.js';
import type { AggregateCall, PlanOf } from '../../plan/plan.js';
import { groupBy, select, where } from './statements.js';

export const distinct = (rows: readonly Row[]): Row[] =>
  select(groupBy(rows, keyOf), (group) => itemAt(group, 0).map(withoutNegativeZero));

function compileCall(
  { fn, args, filter, distinct: isDistinct }: AggregateCall,
  compile: (expr: Expr) => Evaluator,
): (group: readonly Row[]) => Value {
  const body = fn.js as (...args: (readonly Value[])[]) => Value;
  const [inputs, passes] = [args.map(compile), filter && compile(filter)];
  return (group) => {
    const rows = (passes ? group.filter((row) => passes(row) === true) : group).map((row) =>
      inputs.map((input) => input(row)),
    );
    const present = fn.takesNulls ? rows : rows.filter(([first]) => first !== null);
    const counted = isDistinct ? (uniqueValues(present) as Row[]) : present;
    return body(...inputs.map((_, index) => counted.map((row) => row[index] ?? null)));
  };
}

export function aggregate(
  rows: readonly Row[],
  keys: readonly Expr[],
  calls: readonly AggregateCall[],
  compile: (expr: Expr) => Evaluator,
): Row[] {
  const [parts, results] = [keys.map(compile), calls.map((call) => compileCall(call, compile))];
  // With no keys there is one group, even over no rows.
  if (keys.length === 0) return [results.map((result) => result(rows))];
  const keyed = rows.map((row) => ({ row, key: parts.map((part) => withoutNegativeZero(part(row))) }));
  return select(
    groupBy(keyed, ({ key }) => keyOf(key)),
    (members) => {
      const group = members.map(({ row }) => row);
      return [...itemAt(members, 0).key, ...results.map((result) => result(group))];
    },
  );
}

/** Keeps the left rows that are (`intersect`) or are not (`except`) matched by a right row, each used once. */
function subtract(left: readonly Row[], right: readonly Row[], keepsMatches: boolean): Row[] {
  const unused = new Map(groupBy(right, keyOf).map((group) => [keyOf(itemAt(group, 0)), group]));
  return where(left, (row) => (unused.get(keyOf(row))?.pop() !== undefined) === keepsMatches);
}

export function combine(
  { operator, all }: PlanOf<'setOperation'>,
  inputs: readonly (readonly Row[])[],
): readonly Row[] {
  if (operator === 'union') return all ? inputs.flat() : distinct(inputs.flat());
  const first = all ? itemAt(inputs, 0) : distinct(itemAt(inputs, 0));
  return inputs.slice(1).reduce((left, right) => subtract(left, right, operator === 'intersect'), first);
}
