import { BOOLEAN } from '../data/types.js';
import { type Expr, isVolatile } from './expression.js';
import { makePlan, type Plan, subqueriesIn } from './plan.js';
import { conjunctsOf, idsOf, usesOnly } from './references.js';

export function allOf(conditions: readonly Expr[]): Expr | undefined {
  return conditions.length > 1 ? { kind: 'and', args: conditions, type: BOOLEAN } : conditions[0];
}

function filterHere(input: Plan, conditions: readonly Expr[]): Plan {
  const condition = allOf(conditions);
  return condition ? makePlan({ kind: 'filter', input, condition }) : input;
}

function filterBy(input: Plan, conditions: readonly Expr[]): Plan {
  if (input.kind !== 'join' || conditions.length === 0) return filterHere(input, conditions);
  const { type, left, right } = input;
  const [leftIds, rightIds, allIds] = [idsOf(left.columns), idsOf(right.columns), idsOf(input.columns)];
  const [onLeft, onRight, onPairs, above]: [Expr[], Expr[], Expr[], Expr[]] = [[], [], [], []];
  const placeFor = (condition: Expr): Expr[] => {
    if (isVolatile(condition) || subqueriesIn([condition]).length > 0) return above;
    if (type !== 'right' && type !== 'full' && usesOnly(condition, leftIds)) return onLeft;
    if ((type === 'inner' || type === 'right') && usesOnly(condition, rightIds)) return onRight;
    return type === 'inner' && usesOnly(condition, allIds) ? onPairs : above;
  };
  for (const condition of conditions) placeFor(condition).push(condition);
  const condition = allOf(input.condition ? [input.condition, ...onPairs] : onPairs);
  return filterHere(
    makePlan({ ...input, left: filterBy(left, onLeft), right: filterBy(right, onRight), condition }),
    above,
  );
}

/** Filters a plan. Over a join, each condition moves as far down as it can, so `from a, b where …` joins by key. */
export const filter = (input: Plan, condition: Expr): Plan => filterBy(input, conjunctsOf(condition));
