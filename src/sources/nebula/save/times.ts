// Dates, times and durations as nGQL literals. Each has an offset, or else the server's time zone would apply.

import { BadRow, formatIsoTimestamp, fromText, TIMESTAMP } from '../../../plugin/index.js';
import { integerLiteral, type Range, signedRange } from './numbers.js';

const [SECOND, DAY] = [1_000_000n, 86_400_000_000n];
const MOST_YEAR = 32_767;
export const TIMESTAMP_SECONDS: Range = { least: 0n, most: 9_223_372_036n };
const [MONTHS, SECONDS] = [signedRange(32), signedRange(64)];

const DAY_FIRST = /^([+-]?)(\d{4,5})(-\d\d?-\d\d?(?:[ T].+)?)$/;
const CLOCK_FIRST = /^\d\d?:\d\d/;
const PAST_MICROSECONDS = /\.\d{6}\d*[1-9]/;
const DURATION =
  /^(-?)P(?!$)(?:(-?\d+)Y)?(?:(-?\d+)M)?(?:(-?\d+)W)?(?:(-?\d+)D)?(?:T(?!$)(?:(-?\d+)H)?(?:(-?\d+)M)?(?:(-?)(\d+)(?:\.(\d+))?S)?)?$/;

function checkFraction(text: string): void {
  if (PAST_MICROSECONDS.test(text)) throw new BadRow('it would be rounded to microseconds');
}

function parsed(text: string | false, example: string): bigint {
  const micros = text === false ? null : fromText(text, TIMESTAMP);
  if (text === false || typeof micros !== 'bigint') throw new BadRow(`it is not of the form ${example}`);
  checkFraction(text);
  return micros;
}

/** Microseconds since 1970. A text with no zone is in UTC. */
export const instantOfText = (text: string): bigint =>
  parsed(DAY_FIRST.test(text.trim()) && text, '2024-02-29 or 2024-02-29 08:30:00');

export const clockOfText = (text: string): bigint =>
  parsed(CLOCK_FIRST.test(text.trim()) && `1970-01-01 ${text.trim()}`, '08:30:00');

function isoParts(micros: bigint): string[] {
  const text = formatIsoTimestamp(micros).replace('+', '');
  if (Math.abs(Number.parseInt(text, 10)) > MOST_YEAR) throw new BadRow('it is out of range');
  return text.split('T');
}

export function dateLiteral(micros: bigint): string {
  if (micros % DAY !== 0n) throw new BadRow('its time of day would be cut');
  return `date("${isoParts(micros)[0]}")`;
}

export const timeLiteral = (micros: bigint): string => `time("${isoParts(micros)[1]}+00:00")`;

export const datetimeLiteral = (micros: bigint): string => `datetime("${isoParts(micros).join('T')}+00:00")`;

export function timestampLiteral(micros: bigint): string {
  if (micros % SECOND !== 0n) throw new BadRow('its fraction of a second would be cut');
  return integerLiteral(micros / SECOND, TIMESTAMP_SECONDS);
}

export function durationLiteral(months: bigint, micros: bigint): string {
  const seconds = integerLiteral(micros / SECOND, SECONDS);
  return `duration({months:${integerLiteral(months, MONTHS)},seconds:${seconds},microseconds:${micros % SECOND}})`;
}

/** From ISO 8601, such as `P1Y2M3DT4.5S`. */
export function durationOfText(text: string): string {
  const match = DURATION.exec(text.trim());
  if (!match) throw new BadRow('it is not of the form P1Y2M3DT4H5M6.5S');
  checkFraction(text);
  const part = (index: number): bigint => BigInt(match[index] ?? 0);
  const signAt = (index: number): bigint => (match[index] ? -1n : 1n);
  const minutes = ((part(4) * 7n + part(5)) * 24n + part(6)) * 60n + part(7);
  const lastPart = part(9) * SECOND + BigInt((match[10] ?? '').slice(0, 6).padEnd(6, '0'));
  return durationLiteral(
    signAt(1) * (part(2) * 12n + part(3)),
    signAt(1) * (minutes * 60n * SECOND + signAt(8) * lastPart),
  );
}
