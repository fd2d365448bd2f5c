import { keyOf } from '../../data/compare.js';
import { itemAt, type Row } from '../../data/values.js';
import type { Evaluator } from '../../plan/evaluate.js';
import { type Column, type Expr, isVolatile } from '../../plan/expression.js';
import { allOf } from '../../plan/filter.js';
import type { JoinType } from '../../plan/plan.js';
import { conjunctsOf, idsOf, usesOnly } from '../../plan/references.js';
import { joinOn, where } from './statements.js';

export interface Relation {
  readonly columns: readonly Column[];
  readonly rows: readonly Row[];
}

export interface JoinTools {
  compile(expr: Expr, columns: readonly Column[]): Evaluator;
  /** Called before that many rows are made. */
  reserve(rows: number): void;
}

interface KeyPair {
  readonly sides: readonly [Expr, Expr];
  readonly nullsMatch: boolean;
}

function asKeyPair(condition: Expr, left: Relation, right: Relation): KeyPair | undefined {
  if (condition.kind !== 'call' || !['=', '<=>'].includes(condition.fn.name) || isVolatile(condition)) return undefined;
  const [first, second] = [itemAt(condition.args, 0), itemAt(condition.args, 1)];
  const sides = (
    [
      [first, second],
      [second, first],
    ] as const
  ).find(([one, other]) => usesOnly(one, idsOf(left.columns)) && usesOnly(other, idsOf(right.columns)));
  return sides && { sides, nullsMatch: condition.fn.name === '<=>' };
}

/** A key for each row. A null key is encoded differently on each side, so that it meets no other. */
function keysOf({ rows, columns }: Relation, side: 0 | 1, pairs: readonly KeyPair[], tools: JoinTools): string[] {
  const parts = pairs.map(({ sides }) => tools.compile(sides[side], columns));
  return rows.map((row) => {
    const values = parts.map((part) => part(row));
    return values.some((value, index) => value === null && !pairs[index]?.nullsMatch) ? `null ${side}` : keyOf(values);
  });
}

function countPairs(leftKeys: readonly string[], rightKeys: readonly string[]): number {
  const counts = new Map<string, number>();
  for (const key of rightKeys) counts.set(key, (counts.get(key) ?? 0) + 1);
  return leftKeys.reduce((total, key) => total + (counts.get(key) ?? 0), 0);
}

export function join(
  type: JoinType,
  left: Relation,
  right: Relation,
  condition: Expr | undefined,
  tools: JoinTools,
): Row[] {
  const parts = (condition ? conjunctsOf(condition) : []).map((part) => ({ part, pair: asKeyPair(part, left, right) }));
  const pairs = parts.flatMap(({ pair }) => pair ?? []);
  const [leftKeys, rightKeys] = [keysOf(left, 0, pairs, tools), keysOf(right, 1, pairs, tools)];
  tools.reserve(countPairs(leftKeys, rightKeys));

  const rest = allOf(parts.flatMap(({ part, pair }) => (pair ? [] : [part])));
  const passes = rest && tools.compile(rest, [...left.columns, ...right.columns]);
  const combined = ({ first, second }: { first: number; second: number }): Row => [
    ...itemAt(left.rows, first),
    ...itemAt(right.rows, second),
  ];
  const candidates = joinOn(leftKeys, rightKeys);
  const matches = passes ? where(candidates, (match) => passes(combined(match)) === true) : candidates;
  if (type === 'inner') return matches.map(combined);

  const partners = new Map<number, Row[]>();
  for (const match of matches)
    (partners.get(match.first) ?? partners.set(match.first, []).get(match.first))?.push(combined(match));
  if (type === 'semi' || type === 'anti')
    return left.rows.filter((_, place) => partners.has(place) === (type === 'semi'));
  const [leftNulls, rightNulls] = [left.columns.map(() => null), right.columns.map(() => null)];
  const rows = left.rows.flatMap(
    (row, place) => partners.get(place) ?? (type === 'right' ? [] : [[...row, ...rightNulls]]),
  );
  if (type === 'left') return rows;
  const matched = new Set(matches.map(({ second }) => second));
  return rows.concat(right.rows.flatMap((row, place) => (matched.has(place) ? [] : [[...leftNulls, ...row]])));
}
