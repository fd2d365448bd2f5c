import type * as ast from '../../grammar/query-ast.js';
import { INT, isIntegral, isInterval, isNumeric, isTimestamp, sameName } from '../data/types.js';
import { atSpan, fail } from '../errors/kolo-error.js';
import { didYouMean } from '../errors/suggest.js';
import { cast } from '../functions/cast/cast.js';
import { checkOrderable } from '../functions/coercion.js';
import { constantOf } from '../functions/definition.js';
import type { Expr } from '../plan/expression.js';
import type { FrameBound, SortKey, Window } from '../plan/plan.js';
import type { Clause } from './clause.js';
import { bindExpression } from './expressions.js';

type NamedWindows = ast.Select['windows'];

function findSpec(window: ast.WindowSpec | ast.Name | undefined, named: NamedWindows): ast.WindowSpec {
  if (window && !('text' in window)) return window;
  const found = named.find(({ name }) => sameName(name.text, window?.text ?? ''));
  if (found)
    return findSpec(
      found.spec,
      named.filter((other) => other !== found),
    );
  const hint = didYouMean(
    window?.text ?? '',
    named.map(({ name }) => name.text),
  );
  return fail('invalid-query', `unknown window ${window?.text}`, { span: window?.span, hint });
}

function rangeOffset(offset: Expr, orderBy: readonly SortKey[]): Expr {
  const [key, another] = orderBy;
  if (!key || another) fail('invalid-query', 'a range frame with an offset needs exactly one order by expression');
  const { type } = key.expr;
  if (isNumeric(type) && isNumeric(offset.type)) return cast(offset, type);
  if (type.kind === 'date' && isIntegral(offset.type)) return cast(offset, INT);
  const fitsDate = type.kind === 'date' && offset.type.kind === 'yearMonthInterval';
  if (fitsDate || (isTimestamp(type) && isInterval(offset.type))) return offset;
  if (type.kind === 'date' && String(offset.type) === 'interval day') return offset;
  return fail('type-mismatch', `a range over ${type} cannot have an offset of type ${offset.type}`);
}

function bindBound(
  bound: ast.FrameBound,
  unit: 'rows' | 'range',
  orderBy: readonly SortKey[],
  clause: Clause,
): FrameBound {
  if (bound.side === 'current') return bound;
  const node = bound.offset;
  if (!node) return { side: bound.side, offset: undefined };
  return atSpan(node.span, () => {
    const given = bindExpression(node, clause);
    if (unit === 'rows' && given.type.kind !== 'int') fail('type-mismatch', 'a rows frame takes an int as its offset');
    const offset = constantOf(unit === 'rows' ? given : rangeOffset(given, orderBy), "a frame's offset");
    if (offset.value === null || Number(offset.value) < 0)
      fail('not-supported', 'a negative or null offset is not supported');
    return { side: bound.side, offset };
  });
}

function position(bound: FrameBound): number {
  if (bound.side === 'current') return 0;
  const distance = bound.offset ? Number(bound.offset.value) : Number.POSITIVE_INFINITY;
  return bound.side === 'preceding' ? -distance : distance;
}

function bindFrame({ unit, start, end }: ast.Frame, orderBy: readonly SortKey[], clause: Clause): Window['frame'] {
  const [first, last] = [bindBound(start, unit, orderBy, clause), bindBound(end, unit, orderBy, clause)];
  const [from, to] = [position(first), position(last)];
  const hasBothOffsets = first.side !== 'current' && last.side !== 'current';
  if ((from > to && hasBothOffsets) || from === Number.POSITIVE_INFINITY || to === Number.NEGATIVE_INFINITY) {
    fail('invalid-query', 'the frame ends before it starts');
  }
  if (from > to) fail('not-supported', 'a frame that ends before it starts is not supported');
  const isWhole = !Number.isFinite(from) && !Number.isFinite(to);
  if (unit === 'range' && orderBy.length === 0 && !isWhole) fail('invalid-query', 'a range frame needs an order by');
  return { unit, start: first, end: last };
}

export function bindSortKey(item: ast.SortItem, expr: Expr): SortKey {
  atSpan(item.expression.span, () => checkOrderable(expr.type, 'sort'));
  return { expr, descending: item.descending, nullsFirst: item.nullsFirst };
}

export function bindWindow(
  { name, over }: ast.Call,
  { kind, hasFixedFrame }: { readonly kind: string; readonly hasFixedFrame?: boolean },
  clause: Clause,
  named: NamedWindows,
): Window {
  const spec = findSpec(over, named);
  const partitionBy = spec.partitionBy.map((node) => bindExpression(node, clause));
  const orderBy = spec.orderBy.map((item) => bindSortKey(item, bindExpression(item.expression, clause)));
  return atSpan(spec.span, () => {
    for (const { type } of partitionBy) checkOrderable(type, 'partition by');
    if (kind === 'window' && orderBy.length === 0) fail('invalid-query', `${name} needs a window with an order by`);
    const frame = spec.frame && bindFrame(spec.frame, orderBy, clause);
    const isRunning =
      frame?.unit === 'rows' && position(frame.start) === Number.NEGATIVE_INFINITY && frame.end.side === 'current';
    if (hasFixedFrame && frame && (!isRunning || /^(?:lag|lead|cume_dist)$/.test(name)))
      fail('invalid-query', `${name} takes no frame`);
    return { partitionBy, orderBy, frame: hasFixedFrame ? undefined : frame };
  });
}
