// Taking dates and timestamps apart, and cutting them down.

import { civilDate, civilTime, dayOfTimestamp, daysOf, floorDivide, startOfDay } from '../../data/calendar.js';
import { dayOfYear, weekdayOf } from '../../data/datetime-fields.js';
import { UNIT_SIZE } from '../../data/interval.js';
import { DATE, decimalType, INT, isInterval, STRING, TIMESTAMP } from '../../data/types.js';
import { fail } from '../../errors/kolo-error.js';
import { didYouMean } from '../../errors/suggest.js';
import type { Expr, Implementation } from '../../plan/expression.js';
import { call } from '../build.js';
import { coerce } from '../coercion.js';
import { constantOf, type FunctionDefinition, generic } from '../definition.js';

/** An ISO week belongs to the year of its Thursday. */
const thursdayOf = (days: number): number => days - weekdayOf(days) + 3;

interface Part {
  readonly ofClock?: boolean;
  readonly js: (value: never) => number;
  /** With `?` for the argument. */
  readonly duckdb: string;
}

const PARTS = {
  year: { js: (days: number) => civilDate(days).year, duckdb: 'year(?)' },
  quarter: { js: (days: number) => Math.ceil(civilDate(days).month / 3), duckdb: 'quarter(?)' },
  month: { js: (days: number) => civilDate(days).month, duckdb: 'month(?)' },
  day: { js: (days: number) => civilDate(days).day, duckdb: 'day(?)' },
  dayofyear: { js: (days: number) => dayOfYear(civilDate(days)), duckdb: 'dayofyear(?)' },
  dayofweek: { js: (days: number) => ((weekdayOf(days) + 1) % 7) + 1, duckdb: 'dayofweek(?) + 1' },
  weekday: { js: (days: number) => weekdayOf(days), duckdb: 'isodow(?) - 1' },
  dayofweek_iso: { js: (days: number) => weekdayOf(days) + 1, duckdb: 'isodow(?)' },
  weekofyear: { js: (days: number) => Math.ceil(dayOfYear(civilDate(thursdayOf(days))) / 7), duckdb: 'week(?)' },
  yearofweek: { js: (days: number) => civilDate(thursdayOf(days)).year, duckdb: 'isoyear(?)' },
  hour: { ofClock: true, js: (micros: bigint) => civilTime(micros).hour, duckdb: 'hour(?)' },
  minute: { ofClock: true, js: (micros: bigint) => civilTime(micros).minute, duckdb: 'minute(?)' },
  second: { ofClock: true, js: (micros: bigint) => civilTime(micros).second, duckdb: 'second(?)' },
} satisfies Record<string, Part>;
type PartName = keyof typeof PARTS;

const EXTRACT_FIELDS = new Map(
  Object.entries({
    year: 'y years yr yrs',
    yearofweek: '',
    quarter: 'qtr',
    month: 'mon mons months',
    weekofyear: 'week w weeks',
    day: 'd days',
    dayofweek: 'dow',
    dayofweek_iso: 'dow_iso',
    dayofyear: 'doy',
    hour: 'h hours hr hrs',
    minute: 'm min mins minutes',
    second: 's sec seconds secs',
  }).flatMap(([part, others]) => {
    const spellings = [...(/^(?:week|day)ofyear$/.test(part) ? [] : [part]), ...(others.match(/\w+/g) ?? [])];
    return spellings.map((spelling) => [spelling, part as PartName] as const);
  }),
);

function partOf(name: PartName, value: Expr): Expr {
  const { ofClock, js, duckdb }: Part = PARTS[name];
  const input = coerce(value, ofClock ? TIMESTAMP : DATE, `the argument of ${name}`);
  return call({ name, js, duckdb: ([sql]) => `CAST(${duckdb.replace('?', `${sql}`)} AS INTEGER)` }, [input], INT);
}

function extract(field: Expr, value: Expr): Expr {
  const spelling = constantOf(coerce(field, STRING, 'the field'), 'the field').value as string | null;
  if (isInterval(value.type) || spelling === null)
    fail('not-supported', 'extracting from an interval, or a null field, is not supported');
  const hint = didYouMean(spelling, EXTRACT_FIELDS.keys());
  const part =
    EXTRACT_FIELDS.get(spelling.toLowerCase()) ?? fail('invalid-value', `unknown field ${spelling}`, { hint });
  if (part !== 'second') return partOf(part, value);
  const js = (micros: bigint): bigint => micros - floorDivide(micros, UNIT_SIZE.minute) * UNIT_SIZE.minute;
  return call({ name: 'seconds', js }, [coerce(value, TIMESTAMP, 'the argument of extract')], decimalType(8, 6));
}

const DATE_LEVELS = new Map(
  Object.entries({
    year: 'year',
    yyyy: 'year',
    yy: 'year',
    quarter: 'quarter',
    month: 'month',
    mm: 'month',
    mon: 'month',
    week: 'week',
  }),
);
const CLOCK_LEVELS = new Map(Object.entries({ ...UNIT_SIZE, dd: UNIT_SIZE.day, millisecond: 1000n, microsecond: 1n }));

function truncateDate(days: number, spelling: string): number | null {
  const level = DATE_LEVELS.get(spelling.toLowerCase());
  const { year, month } = civilDate(days);
  if (level === 'week') return days - weekdayOf(days);
  return level ? daysOf(year, level === 'year' ? 1 : level === 'quarter' ? month - ((month - 1) % 3) : month, 1) : null;
}

function truncateTimestamp(micros: bigint, spelling: string): bigint | null {
  const day = truncateDate(dayOfTimestamp(micros), spelling);
  const unit = CLOCK_LEVELS.get(spelling.toLowerCase());
  return day !== null ? startOfDay(day) : unit ? floorDivide(micros, unit) * unit : null;
}

function truncate(value: Expr, level: Expr): Expr {
  const isDate = value.type.kind === 'date';
  const spelling = level.kind === 'literal' ? String(level.value).toLowerCase() : '';
  const known =
    DATE_LEVELS.get(spelling) ?? (!isDate && /^(?:day|hour|minute|second)$/.test(spelling) ? spelling : undefined);
  const duckdb: Implementation['duckdb'] = ([sql]) =>
    `CAST(date_trunc('${known}', ${sql}) AS ${isDate ? 'DATE' : 'TIMESTAMP'})`;
  return call(
    { name: 'trunc', js: isDate ? truncateDate : truncateTimestamp, duckdb: known ? duckdb : undefined },
    [value, level],
    value.type,
  );
}

const partFunction = (name: PartName, about: string, aliases: readonly string[] = []): FunctionDefinition =>
  generic({ usage: `${name}(time)`, aliases, about, bind: ([value]) => partOf(name, value) });

export const datePartFunctions: readonly FunctionDefinition[] = [
  partFunction('year', 'The year.'),
  partFunction('quarter', 'The quarter, from 1.'),
  partFunction('month', 'The month, from 1.'),
  partFunction('day', 'The day of the month.', ['dayofmonth']),
  partFunction('dayofyear', 'The day of the year, from 1.'),
  partFunction('dayofweek', 'The day of the week, from 1 for Sunday.'),
  partFunction('weekday', 'The day of the week, from 0 for Monday.'),
  partFunction('weekofyear', 'The ISO week.'),
  partFunction('hour', 'The hour.'),
  partFunction('minute', 'The minute.'),
  partFunction('second', 'The whole second.'),
  generic({
    usage: 'extract(field, time)',
    aliases: ['date_part', 'datepart'],
    about: 'A part by name, as in extract(year from time).',
    title: ([field, time], name) =>
      name === 'extract' ? `extract(${field} FROM ${time})` : `${name}(${field}, ${time})`,
    bind: ([field, value]) => extract(field, value),
  }),
  generic({
    usage: 'trunc(date, level)',
    about: 'The first day of the year, quarter, month or week.',
    bind: ([date, level]) => truncate(coerce(date, DATE, 'the date'), coerce(level, STRING, 'the level')),
  }),
  generic({
    usage: 'date_trunc(level, time)',
    about: 'The start of the year, quarter, month, week, day, hour, minute, second or millisecond.',
    bind: ([level, time]) => truncate(coerce(time, TIMESTAMP, 'the time'), coerce(level, STRING, 'the level')),
  }),
];
