// The letters of Java's date patterns, as far as Spark allows them.

import { fail } from '../errors/kolo-error.js';
import { type CivilDate, type CivilTime, daysOf } from './calendar.js';
import { zeroPadded } from './datetime-text.js';

export const MONTH_NAMES =
  'January February March April May June July August September October November December'.split(' ');
export const DAY_NAMES = 'Monday Tuesday Wednesday Thursday Friday Saturday Sunday'.split(' ');

/** From 0 for Monday. */
export const weekdayOf = (days: number): number => (((days + 3) % 7) + 7) % 7;
export const dayOfYear = ({ year, month, day }: CivilDate): number => daysOf(year, month, day) - daysOf(year, 1, 1) + 1;

export type Slot = keyof CivilTime | 'dayOfYear' | 'hourOfHalf' | 'half' | 'zone';

/** A run of one letter. A field with no `read` can only be written. */
export interface PatternField {
  write(time: CivilTime): string;
  readonly read?: { readonly slot: Slot; readonly source: string; value(text: string): number | string };
}

function numeric(
  slot: Slot,
  width: number,
  most: number,
  of: (time: CivilTime) => number,
  toSlot = (value: number): number => value,
): PatternField {
  const source = `\\d{${width},${width === 1 ? 19 : most}}`;
  return {
    write: (time) => zeroPadded(of(time), width),
    read: { slot, source, value: (text) => toSlot(Number(text)) },
  };
}

function named(slot: Slot, names: readonly string[], first: number, of: (time: CivilTime) => number): PatternField {
  const value = (text: string): number => first + names.findIndex((name) => name.toLowerCase() === text.toLowerCase());
  return { write: (time) => `${names[of(time) - first]}`, read: { slot, source: names.join('|'), value } };
}

function year(width: number): PatternField {
  if (width === 2)
    return numeric(
      'year',
      2,
      2,
      (time) => Math.abs(time.year) % 100,
      (value) => 2000 + value,
    );
  const sign = (value: number): string => (value < 0 ? '-' : width >= 4 && value >= 10 ** width ? '+' : '');
  const source = width >= 4 ? `\\d{${width}}|\\+\\d{${width + 1},9}|-\\d{${width},9}` : `-?\\d{${width},9}`;
  return {
    write: (time) => sign(time.year) + zeroPadded(Math.abs(time.year), width),
    read: { slot: 'year', source, value: Number },
  };
}

/** The hours that count from 1 show the full count in place of 0. */
const clockHour = (slot: Slot, width: number, hours: number): PatternField =>
  numeric(
    slot,
    width,
    2,
    ({ hour }) => hour % hours || hours,
    (value) => (value >= 1 && value <= hours ? value % hours : 99),
  );

const zone = (utc: string, source: string): PatternField => ({
  write: () => utc,
  read: { slot: 'zone', source, value: (text) => text },
});

function offset(width: number, utc?: string): PatternField {
  const digits = ['\\d\\d(?:\\d\\d)?', '\\d{4}', '\\d\\d:\\d\\d', '\\d{4}(?:\\d\\d)?', '\\d\\d:\\d\\d(?::\\d\\d)?'][
    width - 1
  ];
  return zone(utc ?? (width === 1 ? '+00' : width % 2 ? '+00:00' : '+0000'), `${utc ? `${utc}|` : ''}[+-]${digits}`);
}

const shortened = (names: readonly string[], width: number): readonly string[] =>
  width === 4 ? names : names.map((name) => name.slice(0, 3));

function month(width: number): PatternField {
  return width < 3
    ? numeric('month', width, 2, (time) => time.month)
    : named('month', shortened(MONTH_NAMES, width), 1, (time) => time.month);
}

function quarter(width: number): PatternField {
  const write = (time: CivilTime): string => {
    const number = Math.ceil(time.month / 3);
    return width < 3
      ? zeroPadded(number, width)
      : width === 3
        ? `Q${number}`
        : `${['1st', '2nd', '3rd', '4th'][number - 1]} quarter`;
  };
  return { write };
}

const ZONE_ID = '[A-Za-z][\\w/+:-]*|[+-]\\d\\d:\\d\\d';

/** For each letter: how often it may be repeated, and its field. */
const LETTERS: ReadonlyMap<string, readonly [most: number, field: (width: number) => PatternField]> = new Map(
  Object.entries<readonly [number, (width: number) => PatternField]>({
    y: [6, year],
    M: [4, month],
    L: [4, month],
    Q: [4, quarter],
    q: [4, quarter],
    d: [2, (width) => numeric('day', width, 2, (time) => time.day)],
    D: [3, (width) => numeric('dayOfYear', width, 3, dayOfYear)],
    E: [
      4,
      (width) => ({
        write: (time) => `${shortened(DAY_NAMES, width)[weekdayOf(daysOf(time.year, time.month, time.day))]}`,
      }),
    ],
    a: [1, () => named('half', ['AM', 'PM'], 0, ({ hour }) => Math.floor(hour / 12))],
    H: [2, (width) => numeric('hour', width, 2, (time) => time.hour)],
    k: [2, (width) => clockHour('hour', width, 24)],
    K: [2, (width) => numeric('hourOfHalf', width, 2, ({ hour }) => hour % 12)],
    h: [2, (width) => clockHour('hourOfHalf', width, 12)],
    m: [2, (width) => numeric('minute', width, 2, (time) => time.minute)],
    s: [2, (width) => numeric('second', width, 2, (time) => time.second)],
    S: [
      9,
      (width) => ({
        write: ({ micro }) => zeroPadded(micro, 6).padEnd(width, '0').slice(0, width),
        read: { slot: 'micro', source: `\\d{1,${width}}`, value: (text) => Number(text.slice(0, 6).padEnd(6, '0')) },
      }),
    ],
    X: [5, (width) => offset(width, 'Z')],
    x: [5, (width) => offset(width)],
    Z: [5, (width) => (width === 5 ? offset(5, 'Z') : width === 4 ? { write: () => 'GMT' } : offset(2))],
    V: [2, () => zone('UTC', ZONE_ID)],
    z: [3, () => zone('UTC', ZONE_ID)],
  }),
);

export function patternField(run: string): PatternField {
  const [most = 0, field] = LETTERS.get(run.charAt(0)) ?? [];
  if (field && run.length <= most && run !== 'V') return field(run.length);
  const hint = /^Y/.test(run) ? 'the year is yyyy' : "put plain letters in single quotes, as in yyyy-MM-dd'T'HH";
  return fail('invalid-value', `${run} is not supported in a date pattern`, { hint });
}
