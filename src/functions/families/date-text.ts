// Between dates and texts or counts of seconds.

import { floorDivide, MICROS_PER_SECOND } from '../../data/calendar.js';
import { datetimeFormatter, datetimeParser } from '../../data/datetime-pattern.js';
import {
  BIGINT,
  DATE,
  type DataType,
  isDatetime,
  isIntegral,
  isNumeric,
  STRING,
  TIMESTAMP,
  TIMESTAMP_NTZ,
} from '../../data/types.js';
import type { Value } from '../../data/values.js';
import { fail } from '../../errors/kolo-error.js';
import { type Expr, type Implementation, literal } from '../../plan/expression.js';
import { call } from '../build.js';
import { cast } from '../cast/cast.js';
import { hasPlainYearSql } from '../cast/strings.js';
import { asNumber, coerce, mismatch } from '../coercion.js';
import { type FunctionDefinition, generic } from '../definition.js';
import { quoteText } from '../duckdb-sql.js';
import { rememberLast } from '../memoize.js';

const USUAL_PATTERN = 'yyyy-MM-dd HH:mm:ss';
const STRFTIME = new Map(Object.entries({ yyyy: '%Y', MM: '%m', dd: '%d', HH: '%H', mm: '%M', ss: '%S' }));

const constantText = (expr: Expr): string | undefined =>
  expr.kind === 'literal' && typeof expr.value === 'string' ? expr.value : undefined;

/** The same pattern for DuckDB, when it has only the commonest fields. */
function asStrftime(pattern: string | undefined): string | undefined {
  const parts = pattern
    ?.match(/([A-Za-z])\1*|[\s\S]/g)
    ?.map((run) => STRFTIME.get(run) ?? (/^[-/:. _]$/.test(run) ? run : undefined));
  return parts?.includes(undefined) ? undefined : parts?.join('');
}

function format(time: Expr, written: Expr): Expr {
  const pattern = coerce(written, STRING, 'the pattern');
  const [formatterFor, constant] = [rememberLast(datetimeFormatter), constantText(pattern)];
  if (constant !== undefined) formatterFor(constant);
  const strftime = asStrftime(constant) ?? '';
  const duckdb: Implementation['duckdb'] = ([sql], viaJs) =>
    `CASE WHEN NOT (${hasPlainYearSql(sql)}) THEN ${viaJs()} ELSE strftime(${sql}, ${quoteText(strftime)}) END`;
  const js = (micros: bigint, text: string): string => formatterFor(text)(micros);
  return call({ name: 'date_format', js, duckdb: strftime ? duckdb : undefined }, [time, pattern], STRING);
}

function parse(input: Expr, written: Expr, type: DataType): Expr {
  if (isDatetime(input.type)) return cast(input, type);
  const pattern = coerce(written, STRING, 'the pattern');
  const [parserFor, constant] = [
    rememberLast((text) => datetimeParser(text, type.kind === 'timestamp_ntz')),
    constantText(pattern),
  ];
  if (constant !== undefined) parserFor(constant);
  const js = (text: string, patternText: string): Value => parserFor(patternText)(text);
  return call({ name: 'to_timestamp', js }, [coerce(input, STRING, 'the text'), pattern], type);
}

const parseFunction = (name: string, type: DataType): FunctionDefinition =>
  generic({
    usage: `${name}(text[, pattern])`,
    about: `Reads a ${type}, by the pattern or else as a cast does; null when it does not fit.`,
    bind(args) {
      const [input] = args;
      if (args.length > 1) return cast(parse(input, args[1], type === DATE ? TIMESTAMP : type), type);
      const isDirect = isDatetime(input.type) || (type === TIMESTAMP && isNumeric(input.type));
      return cast(isDirect ? input : coerce(input, STRING, 'the text'), type);
    },
  });

function fromCount(count: Expr, unit: bigint): Expr {
  const js = (value: bigint): bigint =>
    BigInt.asIntN(64, value * unit) === value * unit
      ? value * unit
      : fail('invalid-value', 'a timestamp has overflowed');
  return call(
    { name: `timestamp ${unit}`, js, duckdb: ([sql]) => `make_timestamp(${sql} * ${unit})` },
    [count],
    TIMESTAMP,
  );
}

const UNITS = Object.entries({ seconds: MICROS_PER_SECOND, millis: 1000n, micros: 1n });

export const dateTextFunctions: readonly FunctionDefinition[] = [
  parseFunction('to_date', DATE),
  parseFunction('to_timestamp', TIMESTAMP),
  parseFunction('to_timestamp_ntz', TIMESTAMP_NTZ),
  generic({
    usage: 'date_format(time, pattern)',
    about: 'Writes the time by the pattern.',
    bind: ([time, pattern]) => format(coerce(time, TIMESTAMP, 'the time'), pattern),
  }),
  generic({
    usage: 'from_unixtime(seconds[, pattern])',
    about: 'Writes seconds since 1970 by the pattern.',
    defaults: [USUAL_PATTERN],
    bind: ([seconds, pattern]) => format(fromCount(coerce(seconds, BIGINT, 'the seconds'), MICROS_PER_SECOND), pattern),
  }),
  generic({
    usage: 'unix_timestamp([time, pattern])',
    aliases: ['to_unix_timestamp'],
    about: 'The seconds since 1970 of a time, of a text by the pattern, or of now.',
    title: ([time = 'current_timestamp()', pattern = USUAL_PATTERN], name) => `${name}(${time}, ${pattern})`,
    bind(args, { now }) {
      if (args.length > 0 && (isNumeric(args[0].type) || args[0].type.kind === 'boolean'))
        mismatch('the time', 'a string, date or timestamp', args[0]);
      const time = parse(
        args.at(0) ?? literal(now, TIMESTAMP),
        args.at(1) ?? literal(USUAL_PATTERN, STRING),
        TIMESTAMP,
      );
      // Unlike unix_seconds, this rounds toward zero.
      const js = (micros: bigint): bigint => micros / MICROS_PER_SECOND;
      return call(
        { name: 'unix_timestamp', js, duckdb: ([sql]) => `epoch_us(${sql}) // ${MICROS_PER_SECOND}` },
        [time],
        BIGINT,
      );
    },
  }),
  ...UNITS.flatMap(([units, size]) => [
    generic({
      usage: `timestamp_${units}(count)`,
      about: `The time that many ${units} after 1970.`,
      bind([count]) {
        if (isIntegral(count.type) || count.type.kind === 'void') return fromCount(cast(count, BIGINT), size);
        return units === 'seconds'
          ? cast(asNumber(count, 'the count'), TIMESTAMP)
          : mismatch('the count', 'an integer', count);
      },
    }),
    generic({
      usage: `unix_${units}(time)`,
      about: `The ${units} since 1970, rounded down.`,
      bind([time]) {
        if (time.type.kind !== 'timestamp' && time.type.kind !== 'void') mismatch('the time', 'a timestamp', time);
        return call(
          { name: `unix_${units}`, js: (micros: bigint) => floorDivide(micros, size) },
          [cast(time, TIMESTAMP)],
          BIGINT,
        );
      },
    }),
  ]),
];
