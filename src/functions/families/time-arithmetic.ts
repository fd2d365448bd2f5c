// The operators + - * / on dates, timestamps and intervals.

import { addMonths, dayOfTimestamp, MICROS_PER_DAY, startOfDay } from '../../data/calendar.js';
import { divideRounded, pow10 } from '../../data/decimal.js';
import { intervalValue } from '../../data/interval.js';
import {
  DATE,
  type DataType,
  INT,
  type IntervalType,
  intervalType,
  isDatetime,
  isFloating,
  isIntegral,
  isInterval,
  isTimestamp,
  STRING,
  TIMESTAMP,
} from '../../data/types.js';
import type { Value } from '../../data/values.js';
import { fail } from '../../errors/kolo-error.js';
import { type Expr, type Implementation, literal } from '../../plan/expression.js';
import { call } from '../build.js';
import { cast } from '../cast/cast.js';
import { asNumber, widerType } from '../coercion.js';
import type { ArithmeticOperator } from './decimal-arithmetic.js';

type Amount = number | bigint;

export const checkedInterval = (amount: bigint, type: IntervalType): Value =>
  intervalValue(amount, type) ?? fail('invalid-value', 'an interval has overflowed');

export function addDays(date: Expr, days: Expr, operator: '+' | '-'): Expr {
  const js = (day: number, count: number): number => (operator === '+' ? day + count : day - count) | 0;
  const duckdb: Implementation['duckdb'] = ([day, count], viaJs) =>
    `CASE WHEN ${count} NOT BETWEEN -1000000000 AND 1000000000 THEN ${viaJs()} ELSE ${day} ${operator} ${count} END`;
  return call({ name: `${operator} days`, js, duckdb }, [date, days], DATE);
}

export function addMonthsToTimestamp(micros: bigint, months: number): bigint {
  const day = dayOfTimestamp(micros);
  return micros + startOfDay(addMonths(day, months) - day);
}

function shift(time: Expr, interval: Expr, operator: '+' | '-'): Expr {
  const sign = operator === '+' ? 1 : -1;
  const name = `${operator} interval`;
  if (interval.type.kind === 'yearMonthInterval') {
    const js = (value: Amount, months: number): Amount =>
      typeof value === 'number' ? addMonths(value, sign * months) : addMonthsToTimestamp(value, sign * months);
    const type = time.type.kind === 'date' ? 'DATE' : 'TIMESTAMP';
    const duckdb: Implementation['duckdb'] = ([value, months]) =>
      `CAST(${value} ${operator} to_months(${months}) AS ${type})`;
    return call({ name, js, duckdb }, [time, interval], time.type);
  }
  const js = (micros: bigint, amount: bigint): bigint => micros + BigInt(sign) * amount;
  const duckdb: Implementation['duckdb'] = ([value, amount]) =>
    `make_timestamp(epoch_us(${value}) ${operator} ${amount})`;
  const start = isTimestamp(time.type) ? time : cast(time, TIMESTAMP);
  const moved = call({ name, js, duckdb }, [start, interval], start.type);
  if (time.type.kind === 'string') return cast(moved, STRING);
  return time.type.kind === 'date' && (interval.type as IntervalType).to === 'day' ? cast(moved, DATE) : moved;
}

function difference(left: Expr, right: Expr): Expr | undefined {
  const readsText =
    (left.type.kind === 'string' && right.type.kind === 'date') ||
    (left.type.kind === 'timestamp' && right.type.kind === 'string');
  const type = readsText ? [left.type, right.type].find(isDatetime) : widerType(left.type, right.type, false);
  if (!type || !isDatetime(type)) return undefined;
  const isDate = type.kind === 'date';
  const fn: Implementation = {
    name: '-',
    js: (end: Amount, start: Amount) => (BigInt(end) - BigInt(start)) * (isDate ? MICROS_PER_DAY : 1n),
    duckdb: ([end, start]) =>
      isDate ? `((${end} - ${start}) * ${MICROS_PER_DAY})` : `(epoch_us(${end}) - epoch_us(${start}))`,
  };
  return call(fn, [cast(left, type), cast(right, type)], intervalType('day', isDate ? 'day' : 'second'));
}

const widest = (type: DataType): IntervalType =>
  type.kind === 'yearMonthInterval' ? intervalType('year', 'month') : intervalType('day', 'second');

function scale(interval: Expr, factor: Expr, operator: '*' | '/'): Expr {
  const type = widest(interval.type);
  const number = asNumber(factor, `the number in interval ${operator} number`);
  const unit = pow10(number.type.kind === 'decimal' ? number.type.scale : 0);
  const js = (amount: Amount, by: Amount): Value => {
    if (operator === '/' && Number(by) === 0) fail('invalid-value', 'an interval is divided by zero');
    if (!isFloating(number.type)) {
      const [dividend, divisor] = operator === '*' ? [BigInt(by), unit] : [unit, BigInt(by)];
      return checkedInterval(divideRounded(BigInt(amount) * dividend, divisor), type);
    }
    const result = operator === '*' ? Number(amount) * Number(by) : Number(amount) / Number(by);
    if (!Number.isFinite(result)) fail('invalid-value', 'an interval has overflowed');
    return checkedInterval(BigInt(Math.sign(result) * Math.round(Math.abs(result))), type);
  };
  return call({ name: operator, js }, [interval, number], type);
}

function combine(left: Expr, right: Expr, operator: ArithmeticOperator): Expr | undefined {
  const type = widerType(left.type, right.type, false);
  if (!type || !isInterval(type)) return undefined;
  const args = [cast(left, type), cast(right, type)];
  if (operator !== '+' && operator !== '-') return undefined;
  const js = (a: Amount, b: Amount): Value =>
    checkedInterval(operator === '+' ? BigInt(a) + BigInt(b) : BigInt(a) - BigInt(b), type);
  return call({ name: operator, js, duckdb: ([a, b]) => `(${a} ${operator} ${b})` }, args, type);
}

/** Undefined when the operator does not apply to these types. */
export function timeArithmetic(operator: ArithmeticOperator, left: Expr, right: Expr): Expr | undefined {
  const canShift = ({ type }: Expr, by: Expr): boolean =>
    isInterval(by.type) && (isDatetime(type) || (type.kind === 'string' && by.type.kind === 'dayTimeInterval'));
  const isDays = ({ type }: Expr): boolean => isIntegral(type) && type.kind !== 'bigint';
  if (operator === '+' || operator === '-') {
    if (canShift(left, right)) return shift(left, right, operator);
    if (operator === '-' && isDatetime(right.type)) return difference(left, right);
    if (left.type.kind === 'date' && isDays(right)) return addDays(left, cast(right, INT), operator);
    if (operator === '-' && isDatetime(left.type)) return difference(left, right);
    const time = [left, right].find(({ type }) => isDatetime(type));
    if (time && [left, right].some(({ type }) => type.kind === 'void'))
      return literal(null, isTimestamp(time.type) ? time.type : TIMESTAMP);
    if (operator === '+' && canShift(right, left)) return shift(right, left, operator);
    if (operator === '+' && isDays(left) && right.type.kind === 'date')
      return addDays(right, cast(left, INT), operator);
  }
  if (operator === '*' && isInterval(right.type) && !isInterval(left.type)) return scale(right, left, operator);
  if ((operator === '*' || operator === '/') && isInterval(left.type) && !isInterval(right.type))
    return scale(left, right, operator);
  return combine(left, right, operator);
}
