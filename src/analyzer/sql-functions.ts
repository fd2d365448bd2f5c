import type { FunctionStatement } from '../../grammar/query-ast.js';
import { itemAt } from '../data/values.js';
import { atSpan, fail } from '../errors/kolo-error.js';
import { cast } from '../functions/cast/cast.js';
import { coerceAll, type FunctionDefinition, generic } from '../functions/definition.js';
import { type Expr, isVolatile, newColumn, rewrite } from '../plan/expression.js';
import { subqueriesIn } from '../plan/plan.js';
import { outerColumnsOf } from '../plan/references.js';
import { bindExpression } from './expressions.js';
import { contextOf, type Environment } from './query.js';
import { bindingsOf, Scope } from './scope.js';

/** A function whose body is a SQL expression. It is analyzed once, and written out at each call. */
export function sqlFunction(
  { name, parameters, returns, body }: FunctionStatement,
  environment: Environment,
): FunctionDefinition {
  const columns = parameters.map((parameter) => newColumn(parameter.name, parameter.type));
  const clause = { context: contextOf(environment), scope: Scope.EMPTY.with(bindingsOf(columns)), label: 'a function' };
  const bound = bindExpression(body, clause);
  if (subqueriesIn([bound]).some((plan) => outerColumnsOf(plan).length > 0)) {
    fail('not-supported', "a subquery that uses a function's parameter is not supported", { span: body.span });
  }
  const result = returns ? atSpan(body.span, () => cast(bound, returns)) : bound;
  return generic({
    usage: `${name.text}(${columns.map((_, index) => `argument${index + 1}`).join(', ')})`,
    about: 'Defined in the script.',
    bind(args) {
      if (args.some(isVolatile))
        fail('not-supported', `a random value as an argument of ${name.text} is not supported`);
      const values = coerceAll(
        args,
        columns.map(({ type }) => type),
        name.text,
      );
      const argumentFor = (part: Expr): Expr | undefined =>
        part.kind === 'column' && columns.includes(part.column)
          ? itemAt(values, columns.indexOf(part.column))
          : undefined;
      return rewrite(result, argumentFor);
    },
  });
}
