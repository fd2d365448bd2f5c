import type { Join, Name } from '../../grammar/query-ast.js';
import { sameName } from '../data/types.js';
import { itemAt } from '../data/values.js';
import { atSpan, fail } from '../errors/kolo-error.js';
import { didYouMean } from '../errors/suggest.js';
import { coalesce } from '../functions/build.js';
import { unify } from '../functions/coercion.js';
import { compare } from '../functions/families/comparison.js';
import { columnRef, type Expr, newColumn } from '../plan/expression.js';
import { allOf } from '../plan/filter.js';
import { type Assignment, extend, makePlan, type Plan } from '../plan/plan.js';
import { bindCondition } from './expressions.js';
import { type Binding, type BoundRelation, type Context, type Scope, visible } from './scope.js';

function keyOfSide(side: BoundRelation, name: Name, label: string): Binding {
  const bindings = visible(side.bindings);
  const found = bindings.find((binding) => sameName(binding.name, name.text));
  const hint = didYouMean(
    name.text,
    bindings.map((binding) => binding.name),
    'columns',
  );
  return (
    found ??
    fail('unknown-column', `the ${label} side of the join has no column ${name.text}`, { span: name.span, hint })
  );
}

function sharedNames({ span }: Join, left: BoundRelation, right: BoundRelation): Name[] {
  const rights = visible(right.bindings);
  const shared = visible(left.bindings).filter(({ name }) => rights.some((other) => sameName(name, other.name)));
  return shared.map(({ name }) => ({ text: name, span }));
}

/** Each key of `using` appears once, before the other columns. The two sides' own keys stay reachable by qualifier. */
function joinUsing(
  node: Join,
  left: BoundRelation,
  right: BoundRelation,
  join: (condition?: Expr) => Plan,
): BoundRelation {
  const names = node.using === 'natural' ? sharedNames(node, left, right) : (node.using ?? []);
  const pairs = names.map((name) => [keyOfSide(left, name, 'left'), keyOfSide(right, name, 'right'), name] as const);
  const plan = join(
    allOf(pairs.map(([first, second, { span }]) => atSpan(span, () => compare('=', first.expr, second.expr)))),
  );
  const merged: Assignment[] = [];
  const keys = pairs.map(([first, second]): Binding => {
    if (node.type !== 'full') return node.type === 'right' ? second : first;
    const sides = unify([first.expr, second.expr], 'the keys of the join');
    const expr = coalesce(itemAt(sides, 0), itemAt(sides, 1));
    const column = newColumn(first.name, expr.type);
    merged.push({ column, expr });
    return { name: first.name, expr: columnRef(column) };
  });
  const used = new Set(pairs.flatMap((pair) => pair.slice(0, 2)));
  const all = node.type === 'semi' || node.type === 'anti' ? left.bindings : [...left.bindings, ...right.bindings];
  const hidden = all
    .filter((binding) => used.has(binding) && !keys.includes(binding))
    .map((binding) => ({ ...binding, isHidden: true }));
  return { plan: extend(plan, merged), bindings: [...hidden, ...keys, ...all.filter((binding) => !used.has(binding))] };
}

export function bindJoin(
  node: Join,
  left: BoundRelation,
  right: BoundRelation,
  context: Context,
  outer: Scope,
): BoundRelation {
  const { type } = node;
  if (node.isLateral && type !== 'inner' && type !== 'left') fail('invalid-query', `a ${type} join cannot be lateral`);
  const join = (condition?: Expr): Plan =>
    makePlan({ kind: 'join', type, left: left.plan, right: right.plan, condition });
  if (node.using) return joinUsing(node, left, right, join);
  const both = [...left.bindings, ...right.bindings];
  const condition = node.on && bindCondition(node.on, { context, scope: outer.with(both), label: 'on', input: both });
  return { plan: join(condition), bindings: type === 'semi' || type === 'anti' ? left.bindings : both };
}
