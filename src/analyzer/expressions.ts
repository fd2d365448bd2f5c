import type { Expression, Reference, Subquery } from '../../grammar/query-ast.js';
import { BOOLEAN } from '../data/types.js';
import { itemAt } from '../data/values.js';
import { atSpan, fail } from '../errors/kolo-error.js';
import { didYouMean } from '../errors/suggest.js';
import { caseOf, logic, nullTest } from '../functions/build.js';
import { cast } from '../functions/cast/cast.js';
import { checkOrderable, unify } from '../functions/coercion.js';
import { asCondition, compare } from '../functions/families/comparison.js';
import { choose } from '../functions/families/conditional.js';
import { extract } from '../functions/families/structs.js';
import { checkSize, columnRef, type Expr, literal, newColumn } from '../plan/expression.js';
import { makePlan, type Plan, project } from '../plan/plan.js';
import { bindCall } from './calls.js';
import type { Clause } from './clause.js';
import { deeper } from './scope.js';

const CALLED_WITHOUT_PARENTHESES = /^(?:current_date|current_timestamp|grouping__id)$/i;

function bindReference({ parts, span }: Reference, clause: Clause): Expr {
  const name = parts.length === 1 ? itemAt(parts, 0).text : '';
  if (!CALLED_WITHOUT_PARENTHESES.test(name)) return clause.scope.resolve(parts);
  const call = { kind: 'call', name: name.toLowerCase().replace('__', '_'), args: [], span } as const;
  return clause.scope.find(parts) ?? bindCall(call, clause);
}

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

function bindSubquery({ test, operands, query }: Subquery, clause: Clause): Expr {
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
  if (test === 'in')
    return isInSubquery(
      operands.map((operand) => bindExpression(operand, clause)),
      plan,
    );
  return { kind: 'subquery', test, args: [], plan, type: itemAt(plan.columns, 0).type };
}

function bindNode(node: Expression, clause: Clause): Expr {
  const bind = (child: Expression): Expr => bindExpression(child, clause);
  switch (node.kind) {
    case 'literal':
      return literal(node.value, node.type);
    case 'parameter': {
      const { parameters } = clause.context;
      const hint = didYouMean(node.name, parameters.keys()) ?? `pass it with --param ${node.name}=VALUE, or in params`;
      return (
        parameters.get(node.name) ?? fail('unknown-parameter', `the parameter :${node.name} has no value`, { hint })
      );
    }
    case 'reference':
      return bindReference(node, clause);
    case 'call':
      return bindCall(node, clause);
    case 'cast':
      return cast(bind(node.operand), node.type, node.isTry ? 'try_cast' : 'cast');
    case 'case': {
      const branches = node.branches.map(({ when, result }) => ({ when: bind(when), result: bind(result) }));
      return choose(branches, node.otherwise && bind(node.otherwise));
    }
    case 'subquery':
      return bindSubquery(node, clause);
    case 'extract':
      return extract(bind(node.base), bind(node.key));
    case 'aliased':
      return bind(node.expression);
    case 'star':
      return fail('invalid-query', '* is not allowed here');
    case 'lambda':
      return fail('invalid-query', 'a lambda is not allowed here');
  }
}

/** Resolves an expression's names and types. */
export function bindExpression(node: Expression, clause: Clause): Expr {
  return atSpan(node.span, () => checkSize(bindNode(node, { ...clause, context: deeper(clause.context, node.span) })));
}

export function bindCondition(node: Expression, clause: Clause): Expr {
  return atSpan(node.span, () => asCondition(bindExpression(node, clause), `the condition of ${clause.label}`));
}
