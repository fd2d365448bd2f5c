import { compareValues } from '../../data/compare.js';
import { arrayType, DOUBLE } from '../../data/types.js';
import type { Value } from '../../data/values.js';
import { fail } from '../../errors/kolo-error.js';
import type { Expr } from '../../plan/expression.js';
import { literal } from '../../plan/expression.js';
import type { AggregateImplementation } from '../../plan/plan.js';
import { asNumber, coerce } from '../coercion.js';
import { type AggregateContext, coerceAll, constantOf, type FunctionDefinition } from '../definition.js';
import { aggregate, fromCollected } from './aggregates.js';

/** The sum of the products of the distances from the means, by Welford's method as in Spark. */
function coMoment(xs: readonly number[], ys: readonly number[]): number {
  let [meanX, meanY, total] = [0, 0, 0];
  for (const [index, x] of xs.entries()) {
    const [y, distance] = [ys[index] ?? 0, x - meanX];
    meanX += distance / (index + 1);
    meanY += (y - meanY) / (index + 1);
    total += distance * (y - meanY);
  }
  return total;
}

function spread(name: string, aliases: readonly string[], about: string): FunctionDefinition {
  const lost = name.endsWith('samp') ? 1 : 0;
  const finish = name.startsWith('stddev') ? Math.sqrt : (variance: number): number => variance;
  const fn: AggregateImplementation = {
    name,
    js: (values: readonly number[]) =>
      values.length > lost ? finish(coMoment(values, values) / (values.length - lost)) : null,
    // DuckDB's variance fails on NaN and infinity; its covariance gives NaN, as Spark does.
    duckdb([value = ''], complete) {
      const variance = complete(lost ? 'covar_samp' : 'covar_pop', value, value);
      return name.startsWith('stddev') ? `sqrt(${variance})` : variance;
    },
  };
  return aggregate({
    usage: `${name}(value)`,
    aliases,
    about,
    bind: (args, context) => context.aggregate(fn, coerceAll(args, [DOUBLE], name), DOUBLE),
  });
}

function paired(name: string, about: string, compute: (xs: number[], ys: number[]) => Value): FunctionDefinition {
  const fn: AggregateImplementation = {
    name,
    js(xs: readonly number[], ys: readonly (number | null)[]) {
      return compute(
        xs.filter((_, row) => ys[row] !== null),
        ys.filter((y) => y !== null),
      );
    },
    duckdb: (args, complete) => complete(name, ...args),
  };
  return aggregate({
    usage: `${name}(x, y)`,
    about,
    bind: (args, context) => context.aggregate(fn, coerceAll(args, [DOUBLE], name), DOUBLE),
  });
}

function interpolate(sorted: readonly (number | bigint)[], fraction: number, unit: number): number {
  const place = (sorted.length - 1) * fraction;
  const [below, above] = [Math.floor(place), Math.ceil(place)];
  const [low, high] = [Number(sorted[below]) / unit, Number(sorted[above]) / unit];
  return low === high ? low : (above - place) * low + (place - below) * high;
}

function percentile(input: Expr, wanted: Expr, context: AggregateContext): Expr {
  const type = wanted.type.kind === 'array' ? arrayType(DOUBLE) : DOUBLE;
  const given = constantOf(coerce(wanted, type, 'the fraction'), 'the fraction').value;
  const fractions = [given].flat() as (number | null)[];
  if (fractions.some((fraction) => fraction === null || !(fraction >= 0 && fraction <= 1))) {
    fail('invalid-value', 'a percentile takes fractions from 0 to 1');
  }
  const value = asNumber(input, `the argument of ${context.name}`);
  const unit = value.type.kind === 'decimal' ? 10 ** value.type.scale : 1;
  const js = (values: readonly (number | bigint)[]): Value => {
    const sorted = values.toSorted(compareValues);
    const results = fractions.map((fraction) => interpolate(sorted, fraction ?? 0, unit));
    return sorted.length === 0 || results.length === 0 ? null : Array.isArray(given) ? results : (results[0] ?? null);
  };
  return fromCollected(value, context, { name: `percentile ${fractions}`, type, js });
}

export const statisticsFunctions: readonly FunctionDefinition[] = [
  spread('stddev_samp', ['stddev', 'std'], 'The standard deviation of a sample.'),
  spread('stddev_pop', [], 'The standard deviation of a population.'),
  spread('var_samp', ['variance'], 'The variance of a sample.'),
  spread('var_pop', [], 'The variance of a population.'),
  paired('covar_samp', 'The covariance of a sample.', (xs, ys) =>
    xs.length > 1 ? coMoment(xs, ys) / (xs.length - 1) : null,
  ),
  paired('covar_pop', 'The covariance of a population.', (xs, ys) =>
    xs.length > 0 ? coMoment(xs, ys) / xs.length : null,
  ),
  aggregate({
    usage: 'percentile(value, fraction)',
    about: 'The exact percentile, or an array of them for an array of fractions.',
    title: (args) => `percentile(${args.join(', ')}, 1)`,
    bind: ([value, fraction], context) => percentile(value, fraction, context),
  }),
  aggregate({
    usage: 'median(value)',
    about: 'The median.',
    bind: ([value], context) => percentile(value, literal(0.5, DOUBLE), context),
  }),
];
