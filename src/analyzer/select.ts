import type { Query, Select } from '../../grammar/query-ast.js';
import { atSpan, fail } from '../errors/kolo-error.js';
import type { Span } from '../errors/span.js';
import { checkOrderable } from '../functions/coercion.js';
import { columnRef, type Expr, fingerprint, rewrite } from '../plan/expression.js';
import { filter } from '../plan/filter.js';
import {
  callExpressions,
  extend,
  makePlan,
  type Plan,
  passThrough,
  project,
  type SortKey,
  type WindowCall,
} from '../plan/plan.js';
import { columnsUsedBy, idsOf, usesOnly } from '../plan/references.js';
import { CallCollector, type Clause } from './clause.js';
import { bindCondition, bindExpression } from './expressions.js';
import { bindGroupBy, Grouping } from './grouping.js';
import { bindOrderBy, sort } from './ordering.js';
import { bindRelation, ONE_ROW } from './relations.js';
import type { Binding, Context, Scope } from './scope.js';
import { bindSelectList, explode, type Output } from './select-list.js';

type Translate = (expr: Expr, span?: Span) => Expr;

function addWindows(input: Plan, calls: readonly WindowCall[], translate: Translate): Plan {
  const translated = calls.map((call) => {
    const { partitionBy, orderBy } = call.window;
    const window = {
      ...call.window,
      partitionBy: partitionBy.map((expr) => translate(expr)),
      orderBy: orderBy.map((key) => ({ ...key, expr: translate(key.expr) })),
    };
    return {
      ...call,
      args: call.args.map((arg) => translate(arg)),
      filter: call.filter && translate(call.filter),
      window,
    };
  });
  // A window function over another one waits for a later step.
  let plan = input;
  for (let waiting = translated; waiting.length > 0; ) {
    const pending = idsOf(waiting.map(({ column }) => column));
    const isReady = (call: WindowCall): boolean =>
      !callExpressions(call)
        .flatMap(columnsUsedBy)
        .some(({ id }) => pending.has(id));
    plan = makePlan({ kind: 'window', input: plan, calls: waiting.filter(isReady) });
    waiting = waiting.filter((call) => !isReady(call));
  }
  return plan;
}

/** Makes sort keys use the computed outputs, so that they are not computed twice and can follow `distinct`. */
function overOutputs(keys: readonly SortKey[], outputs: readonly Output[]): SortKey[] {
  const computed = new Map(outputs.map(({ expr, column }) => [fingerprint(expr), columnRef(column)]));
  return keys.map((key) => ({ ...key, expr: rewrite(key.expr, (part) => computed.get(fingerprint(part))) }));
}

function finish(input: Plan, select: Select, outputs: readonly Output[], keys: readonly SortKey[]): Plan {
  const columns = outputs.map(({ column }) => column);
  const needsInput = !keys.every(({ expr }) => usesOnly(expr, idsOf(columns)));
  if (!select.distinct) {
    return needsInput
      ? project(sort(extend(input, outputs), keys), columns.map(passThrough))
      : sort(project(input, outputs), keys);
  }
  for (const { column, span } of outputs) atSpan(span, () => checkOrderable(column.type, 'tell apart'));
  if (needsInput) fail('invalid-query', 'with distinct, order by can only use the selected columns');
  return sort(makePlan({ kind: 'distinct', input: project(input, outputs) }), keys);
}

/** `order by` is analyzed with its `select`, because it may use the input's columns and further aggregates. */
export function analyzeSelect(
  select: Select,
  ordering: Pick<Query, 'orderBy' | 'distributeBy'>,
  context: Context,
  outer: Scope,
): Plan {
  const from = select.from ? bindRelation(select.from, context, outer) : ONE_ROW;
  const plain = (label: string, scope: Scope): Clause => ({
    context,
    scope,
    label,
    input: select.from && from.bindings,
  });
  const rows = select.where
    ? filter(from.plan, bindCondition(select.where, plain('where', outer.with(from.bindings))))
    : from.plan;

  const collector = new CallCollector();
  const windows = { collector, named: select.windows };
  const columnsThen = (aliases: readonly Binding[]): Scope => outer.withAliases(aliases).with(from.bindings);
  const { outputs, aliases, explosions } = bindSelectList(select.items, (earlier) => {
    const scope = columnsThen(earlier);
    return { ...plain('the select list', scope), aggregates: { collector, scope }, windows };
  });
  const aggregates = { collector, scope: columnsThen(aliases) };
  const sets = select.groupBy
    ? bindGroupBy(select.groupBy, outputs, collector, plain('group by', aggregates.scope))
    : [[]];

  // In `having` a name means a grouped column first, then an output, then any column.
  const keys = new Set(sets.flat().map(fingerprint));
  const grouped = from.bindings.filter(({ expr }) => keys.has(fingerprint(expr)));
  const havingScope = outer.with(from.bindings).withAliases(outputs).withAliases(grouped);
  const having = select.having && bindCondition(select.having, { ...plain('having', havingScope), aggregates });
  if (having && collector.hasWindow(having))
    fail('invalid-query', 'a window function is not allowed in having', { span: select.having?.span });
  const isGrouped = !!(select.groupBy || having) || collector.aggregates.length + collector.groupings.length > 0;

  const orderClause = {
    ...plain('order by', outer.with(from.bindings).withAliases(outputs)),
    windows,
    aggregates: isGrouped ? aggregates : undefined,
  };
  for (const node of ordering.distributeBy) bindExpression(node, orderClause);
  const sortKeys = overOutputs(bindOrderBy(ordering.orderBy, outputs, orderClause), outputs);

  const hasSets = select.groupBy?.some((item) => item.kind !== 'plain') ?? false;
  const grouping = isGrouped ? new Grouping(rows, sets, collector, hasSets) : undefined;
  const translate: Translate = (expr, span) => grouping?.translate(expr, span) ?? expr;
  let plan = grouping?.plan ?? rows;
  if (having) plan = filter(plan, translate(having, select.having?.span));
  plan = addWindows(plan, collector.windows, translate);
  for (const explosion of explosions) plan = explode(plan, { ...explosion, array: translate(explosion.array) });
  return finish(
    plan,
    select,
    outputs.map((output) => ({ ...output, expr: translate(output.expr, output.span) })),
    sortKeys.map((key, index) => ({ ...key, expr: translate(key.expr, ordering.orderBy[index]?.expression.span) })),
  );
}
