// The proleptic Gregorian calendar on plain numbers, so the machine's time zone never takes part.

export const MICROS_PER_SECOND = 1_000_000n;
export const MICROS_PER_MINUTE = 60_000_000n;
export const MICROS_PER_HOUR = 3_600_000_000n;
export const MICROS_PER_DAY = 86_400_000_000n;

const DAYS_PER_400_YEARS = 146_097;
const MILLIS_PER_DAY = 86_400_000;

export interface CivilDate {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

export interface CivilTime extends CivilDate {
  readonly hour: number;
  readonly minute: number;
  readonly second: number;
  readonly micro: number;
}

export function floorDivide(dividend: bigint, divisor: bigint): bigint {
  const quotient = dividend / divisor;
  return dividend % divisor < 0n ? quotient - 1n : quotient;
}

// The calendar repeats every 400 years, so `Date` only ever sees years that it handles well.
export function daysOf(year: number, month: number, day: number): number {
  const cycles = Math.floor((year - 2000) / 400);
  return Date.UTC(year - cycles * 400, month - 1, day) / MILLIS_PER_DAY + cycles * DAYS_PER_400_YEARS;
}

export function civilDate(days: number): CivilDate {
  const cycles = Math.floor(days / DAYS_PER_400_YEARS);
  const date = new Date((days - cycles * DAYS_PER_400_YEARS) * MILLIS_PER_DAY);
  return { year: date.getUTCFullYear() + cycles * 400, month: date.getUTCMonth() + 1, day: date.getUTCDate() };
}

export const daysInMonth = (year: number, month: number): number => daysOf(year, month + 1, 1) - daysOf(year, month, 1);

export function isValidDate(year: number, month: number, day: number): boolean {
  return month >= 1 && month <= 12 && day >= 1 && (day <= 28 || day <= daysInMonth(year, month));
}

/** Keeps the day of the month, or takes the last day of a shorter month. */
export function addMonths(days: number, months: number): number {
  const { year, month, day } = civilDate(days);
  const target = year * 12 + month - 1 + months;
  const targetYear = Math.floor(target / 12);
  const targetMonth = target - targetYear * 12 + 1;
  return daysOf(targetYear, targetMonth, Math.min(day, daysInMonth(targetYear, targetMonth)));
}

export const dayOfTimestamp = (micros: bigint): number => Number(floorDivide(micros, MICROS_PER_DAY));
export const startOfDay = (days: number): bigint => BigInt(days) * MICROS_PER_DAY;

export function civilTime(micros: bigint): CivilTime {
  const days = dayOfTimestamp(micros);
  const sinceMidnight = Number(micros - startOfDay(days));
  const seconds = Math.floor(sinceMidnight / 1e6);
  const { year, month, day } = civilDate(days);
  const [hour, minute, second] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
  return { year, month, day, hour, minute, second, micro: sinceMidnight % 1e6 };
}

export function microsOf({ year, month, day, hour, minute, second, micro }: CivilTime): bigint {
  return startOfDay(daysOf(year, month, day)) + BigInt(((hour * 60 + minute) * 60 + second) * 1e6 + micro);
}
