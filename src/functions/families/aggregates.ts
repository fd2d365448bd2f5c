import { compareValues, uniqueValues } from '../../data/compare.js';
import { divideRounded, fitDecimal, pow10 } from '../../data/decimal.js';
import {
  arrayType,
  BIGINT,
  BOOLEAN,
  type DataType,
  DOUBLE,
  decimalType,
  INT,
  isIntegral,
  isNested,
  MAX_PRECISION,
} from '../../data/types.js';
import type { Value } from '../../data/values.js';
import { type Expr, literal, newColumn } from '../../plan/expression.js';
import { type AggregateImplementation, makePlan, type Plan } from '../../plan/plan.js';
import { call, ifElse, logic, nullTest } from '../build.js';
import { cast } from '../cast/cast.js';
import { asNumber, checkOrderable, coerce, mismatch } from '../coercion.js';
import { type AggregateContext, type Arguments, constantOf, type FunctionDefinition } from '../definition.js';
import { literalSql, plainCast, typeSql } from '../duckdb-sql.js';
import { type IntegralType, wrap, wrapSql } from '../integers.js';
import { makeStruct } from './structs.js';

type AggregateDefinition = Extract<FunctionDefinition, { kind: 'aggregate' | 'window' }>;

export const aggregate = (spec: Omit<AggregateDefinition, 'kind'>): FunctionDefinition => ({
  ...spec,
  kind: 'aggregate',
});

/** An aggregate that DuckDB has under `duckdbName`, and that is null over no rows. */
function reducer<T extends Value>(
  name: string,
  duckdbName: string,
  combine: (total: T, next: T) => T,
): AggregateImplementation {
  return {
    name,
    js: (values: readonly T[]) => (values.length === 0 ? null : values.reduce(combine)),
    duckdb: (args, complete) => complete(duckdbName, ...args),
  };
}

const COUNT: AggregateImplementation = {
  name: 'count',
  js: (values: readonly Value[]) => BigInt(values.length),
  duckdb: (args, complete) => complete('count', ...args),
};

export const countOf = (value: Expr, context: Pick<AggregateContext, 'aggregate'>): Expr =>
  context.aggregate(COUNT, [value], BIGINT);

/** The plan of `select count(*)` over another. */
export function countRows(input: Plan): Plan {
  const call = {
    column: newColumn('count', BIGINT),
    fn: COUNT,
    args: [literal(1, INT)],
    distinct: false,
    filter: undefined,
  };
  return makePlan({ kind: 'aggregate', input, keys: [], calls: [call] });
}

function count(args: Arguments, context: AggregateContext): Expr {
  if (args.length === 1) return countOf(args[0], context);
  const row = makeStruct(args.map((arg, index) => [`col${index}`, arg]));
  const isComplete = logic(
    'and',
    args.map((arg) => nullTest('isnotnull', arg)),
  );
  return countOf(ifElse(isComplete, row, literal(null, row.type)), context);
}

function sumOf(value: Expr, context: AggregateContext): Expr {
  const from = value.type;
  if (from.kind !== 'decimal' && !isIntegral(from)) {
    // Starting from zero, as Spark does, makes the sum of -0.0 a plain 0.0.
    const js = (values: readonly number[]): Value => (values.length === 0 ? null : values.reduce((a, b) => a + b, 0));
    return context.aggregate(
      { name: 'sum', js, duckdb: (args, complete) => complete('sum', ...args) },
      [cast(value, DOUBLE)],
      DOUBLE,
    );
  }
  const type = from.kind === 'decimal' ? decimalType(Math.min(from.precision + 10, MAX_PRECISION), from.scale) : BIGINT;
  const fn: AggregateImplementation = {
    name: 'sum',
    js(values: readonly (number | bigint)[]) {
      if (values.length === 0) return null;
      const total = values.reduce((sum: bigint, next) => sum + BigInt(next), 0n);
      return type.kind === 'decimal' ? fitDecimal(total, type.scale, type) : wrap(total, type as IntegralType);
    },
    duckdb(args, complete) {
      const total = complete('sum', ...args);
      if (type.kind !== 'decimal') return wrapSql(total, type as IntegralType);
      const most = literalSql(10n ** BigInt(type.precision) - 1n, type);
      return `CASE WHEN abs(${total}) <= ${most} THEN ${plainCast(total, type)} END`;
    },
  };
  return context.aggregate(fn, [value], type);
}

function average([input]: Arguments, context: AggregateContext): Expr {
  const value = asNumber(input, 'the argument of avg');
  const from = value.type;
  if (from.kind !== 'decimal') {
    const js = (values: readonly (number | bigint)[]): Value =>
      values.length === 0 ? null : values.reduce((sum: number, next) => sum + Number(next), 0) / values.length;
    const duckdb: AggregateImplementation['duckdb'] = (args, complete) => complete('avg', ...args);
    return context.aggregate({ name: 'avg', js, duckdb }, [isIntegral(from) ? value : cast(value, DOUBLE)], DOUBLE);
  }
  const type = decimalType(Math.min(from.precision + 4, MAX_PRECISION), Math.min(from.scale + 4, MAX_PRECISION));
  const js = (total: bigint, rows: bigint): Value =>
    fitDecimal(divideRounded(total * pow10(type.scale - from.scale), rows), type.scale, type);
  return call({ name: 'avg', js }, [sumOf(value, context), countOf(value, context)], type);
}

/** The group's values that are not null, as an array. */
function collect(value: Expr, context: AggregateContext): Expr {
  const type = arrayType(value.type);
  const duckdb: AggregateImplementation['duckdb'] = (args, complete) =>
    `coalesce(list_filter(${complete('list', ...args)}, lambda item: item IS NOT NULL), CAST([] AS ${typeSql(type)}))`;
  return context.aggregate({ name: 'collect_list', js: (values: readonly Value[]) => values, duckdb }, [value], type);
}

/** An aggregate that DuckDB cannot do exactly: JavaScript computes it from the collected values. */
export function fromCollected(
  value: Expr,
  context: AggregateContext,
  { name, type, js }: { name: string; type: DataType; js: (values: never) => Value },
): Expr {
  return call({ name, js }, [collect(value, context)], type);
}

function extreme(name: 'min' | 'max', value: Expr, context: AggregateContext): Expr {
  checkOrderable(value.type, `take the ${name} of`);
  const sign = name === 'max' ? 1 : -1;
  const fn = reducer(name, name, (best: Value, next) => (sign * compareValues(next, best) > 0 ? next : best));
  if (!isNested(value.type) || !fn.js) return context.aggregate(fn, [value], value.type);
  return fromCollected(value, context, { name, type: value.type, js: fn.js });
}

const extremeBy = (name: 'min_by' | 'max_by', sign: number): FunctionDefinition =>
  aggregate({
    usage: `${name}(value, order)`,
    about: `The value on the row where order is ${sign > 0 ? 'greatest' : 'least'}.`,
    bind([value, order], context) {
      checkOrderable(order.type, 'sort');
      const best = (pairs: readonly (readonly Value[])[]): Value =>
        pairs.reduce(
          (found, next) => (sign * compareValues(next[0] ?? null, found[0] ?? null) >= 0 ? next : found),
          pairs[0] ?? [],
        )[1] ?? null;
      if (isNested(order.type)) {
        const pair = makeStruct([
          ['order', order],
          ['value', value],
        ]);
        const ordered = ifElse(nullTest('isnull', order), literal(null, pair.type), pair);
        return fromCollected(ordered, context, { name, type: value.type, js: best });
      }
      const fn: AggregateImplementation = {
        name,
        js: (orders: readonly Value[], values: readonly Value[]) =>
          best(orders.map((key, row) => [key, values[row] ?? null])),
        duckdb: ([key = '', item = ''], complete) => complete(`arg_${name.slice(0, 3)}_null`, item, key),
      };
      return context.aggregate(fn, [order, value], value.type);
    },
  });

const pick = (name: 'first' | 'last', aliases: readonly string[]): FunctionDefinition =>
  aggregate({
    usage: `${name}(value[, ignoreNulls])`,
    aliases,
    about: `The value on the ${name} row.`,
    canIgnoreNulls: true,
    title: ([value], used) => `${used}(${value})`,
    bind(args, context) {
      const [value, flag] = [args[0], args.at(1)];
      const ignoresNulls =
        context.ignoreNulls || (flag && constantOf(coerce(flag, BOOLEAN, 'ignoreNulls'), 'ignoreNulls').value === true);
      const js = (values: readonly Value[]): Value => values.at(name === 'first' ? 0 : -1) ?? null;
      if (ignoresNulls && name === 'last') return fromCollected(value, context, { name, type: value.type, js });
      const duckdbName = ignoresNulls ? 'any_value' : name;
      const duckdb: AggregateImplementation['duckdb'] = (sql, complete) => complete(duckdbName, ...sql);
      return context.aggregate({ name: duckdbName, js, takesNulls: !ignoresNulls, duckdb }, [value], value.type);
    },
  });

const logical = (
  name: string,
  aliases: readonly string[],
  about: string,
  combine: (a: boolean, b: boolean) => boolean,
): FunctionDefinition =>
  aggregate({
    usage: `${name}(condition)`,
    aliases,
    about,
    bind: ([value], context) =>
      context.aggregate(reducer(name, name, combine), [coerce(value, BOOLEAN, `the argument of ${name}`)], BOOLEAN),
  });

const bitwise = (name: string, combine: (a: bigint, b: bigint) => bigint): FunctionDefinition =>
  aggregate({
    usage: `bit_${name}(value)`,
    about: `The bitwise ${name} of the values.`,
    bind([value], context) {
      const { type } = value;
      if (!isIntegral(type)) mismatch(`the argument of bit_${name}`, 'an integer', value);
      const fn = reducer(`bit_${name}`, `bit_${name}`, (a: number | bigint, b) =>
        wrap(combine(BigInt(a), BigInt(b)), type),
      );
      return context.aggregate(fn, [value], type);
    },
  });

export const aggregateFunctions: readonly FunctionDefinition[] = [
  aggregate({
    usage: 'count(value, ...)',
    about: 'How many rows have no null argument; count(*) counts all rows.',
    bind: count,
  }),
  aggregate({
    usage: 'count_if(condition)',
    about: 'How many rows meet the condition.',
    bind: ([condition], context) =>
      countOf(
        ifElse(coerce(condition, BOOLEAN, 'the argument of count_if'), literal(1, INT), literal(null, INT)),
        context,
      ),
  }),
  aggregate({
    usage: 'sum(value)',
    about: 'The sum.',
    bind: ([value], context) => sumOf(asNumber(value, 'the argument of sum'), context),
  }),
  aggregate({ usage: 'avg(value)', aliases: ['mean'], about: 'The mean.', bind: average }),
  aggregate({
    usage: 'min(value)',
    about: 'The least value.',
    bind: ([value], context) => extreme('min', value, context),
  }),
  aggregate({
    usage: 'max(value)',
    about: 'The greatest value.',
    bind: ([value], context) => extreme('max', value, context),
  }),
  extremeBy('min_by', -1),
  extremeBy('max_by', 1),
  pick('first', ['first_value', 'any_value']),
  pick('last', ['last_value']),
  logical('bool_and', ['every'], 'Whether all values are true.', (a, b) => a && b),
  logical('bool_or', ['any', 'some'], 'Whether any value is true.', (a, b) => a || b),
  bitwise('and', (a, b) => a & b),
  bitwise('or', (a, b) => a | b),
  bitwise('xor', (a, b) => a ^ b),
  aggregate({
    usage: 'collect_list(value)',
    aliases: ['array_agg'],
    about: 'The values that are not null, as an array.',
    title: ([value]) => `collect_list(${value})`,
    bind: ([value], context) => collect(value, context),
  }),
  aggregate({
    usage: 'collect_set(value)',
    about: 'The distinct values that are not null, as an array in no set order.',
    bind(args, context) {
      checkOrderable(args[0].type, 'collect a set of');
      return fromCollected(args[0], context, { name: 'collect_set', type: arrayType(args[0].type), js: uniqueValues });
    },
  }),
];
