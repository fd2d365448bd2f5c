import type { Expr } from '../../plan/expression.js';
import type { AggregateCall, FrameBound, Window, WindowCall } from '../../plan/plan.js';
import { sortKeysSql } from './sorting.js';

type Print = (expr: Expr) => string;

const INTERVAL_CONSTRUCTORS = new Map([
  ['yearMonthInterval', 'to_months'],
  ['dayTimeInterval', 'to_microseconds'],
]);

function boundSql(bound: FrameBound, print: Print): string {
  if (bound.side === 'current') return 'CURRENT ROW';
  const { offset } = bound;
  const convert = INTERVAL_CONSTRUCTORS.get(offset?.type.kind ?? '') ?? '';
  return `${offset ? `${convert}(${print(offset)})` : 'UNBOUNDED'} ${bound.side.toUpperCase()}`;
}

function windowSql({ partitionBy, orderBy, frame }: Window, print: Print): string {
  return [
    partitionBy.length > 0 ? `PARTITION BY ${partitionBy.map(print).join(', ')}` : '',
    orderBy.length > 0 ? `ORDER BY ${sortKeysSql(orderBy, print)}` : '',
    frame
      ? `${frame.unit.toUpperCase()} BETWEEN ${boundSql(frame.start, print)} AND ${boundSql(frame.end, print)}`
      : '',
  ].join(' ');
}

export function aggregateSql(call: AggregateCall | WindowCall, print: Print, printArgument = print): string {
  const filter = call.filter ? ` FILTER (WHERE ${print(call.filter)})` : '';
  const over = 'window' in call ? ` OVER (${windowSql(call.window, print)})` : '';
  return call.fn.duckdb(
    call.args.map(printArgument),
    (name, ...args) => `${name}(${call.distinct ? 'DISTINCT ' : ''}${args.join(', ')})${filter}${over}`,
  );
}
