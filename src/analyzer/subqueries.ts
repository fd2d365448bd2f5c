import type { Subquery } from '../../grammar/query-ast.js';
import { BOOLEAN } from '../data/types.js';
import { itemAt } from '../data/values.js';
import { fail } from '../errors/kolo-error.js';
import { caseOf, coalesce, isNullLiteral, logic, nullTest } from '../functions/build.js';
import { checkOrderable, unify } from '../functions/coercion.js';
import { compare } from '../functions/families/comparison.js';
import { columnRef, type Expr, literal, newColumn } from '../plan/expression.js';
import { makePlan, type Plan, project } from '../plan/plan.js';
import type { Clause } from './clause.js';
import { bindExpression } from './expressions.js';

const exists = (plan: Plan): Expr => ({ kind: 'subquery', test: 'exists', args: [], plan, type: BOOLEAN });

function isInSubquery(operands: readonly Expr[], plan: Plan): Expr {
  const pairs = plan.columns.map((column, index) => {
    const sides = unify([itemAt(operands, index), columnRef(column)], 'the two sides of in');
    checkOrderable(column.type, 'compare');
    return { value: itemAt(sides, 0), candidate: itemAt(sides, 1) };
  });
  const [{ value, candidate }, ...others] = [itemAt(pairs, 0), ...pairs.slice(1)];
  if (others.length === 0) {
    const candidates = project(plan, [{ column: newColumn('candidate', candidate.type), expr: candidate }]);
    return { kind: 'subquery', test: 'in', args: [value], plan: candidates, type: BOOLEAN };
  }
  // A tuple is compared column by column: true when a row is equal, and null when one might be.
  const isEqual = logic(
    'and',
    pairs.map((pair) => compare('=', pair.value, pair.candidate)),
  );
  const someRow = (condition: Expr): Expr => exists(makePlan({ kind: 'filter', input: plan, condition }));
  const branches = [
    { when: someRow(isEqual), result: literal(true, BOOLEAN) },
    { when: someRow(nullTest('isnull', isEqual)), result: literal(null, BOOLEAN) },
  ];
  return caseOf(branches, literal(false, BOOLEAN));
}

export function bindSubquery({ test, operands, query }: Subquery, clause: Clause): Expr {
  const { context, scope } = clause;
  const plan = context.analyzeQuery(query, context, scope.forSubquery());
  if (test === 'exists') return exists(plan);
  const wanted = test === 'in' ? operands.length : 1;
  if (plan.columns.length !== wanted) {
    fail(
      'invalid-query',
      `this subquery must give ${wanted} column${wanted > 1 ? 's' : ''}, but gives ${plan.columns.length}`,
    );
  }
  if (test === 'in') {
    const values = operands.map((operand) => bindExpression(operand, { ...clause, polarity: undefined }));
    const isIn = isInSubquery(values, plan);
    if (values.length === 1 && values.some(isNullLiteral)) return literal(null, BOOLEAN);
    // Spark answers with a join, so where SQL says null both `in` and `not in` are false. A filter cannot tell.
    return clause.polarity === 'condition' ? isIn : coalesce(isIn, literal(clause.polarity === 'negated', BOOLEAN));
  }
  return { kind: 'subquery', test, args: [], plan, type: itemAt(plan.columns, 0).type };
}
