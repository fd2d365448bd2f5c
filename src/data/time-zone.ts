import { daysOf, floorDivide, MICROS_PER_DAY, MICROS_PER_SECOND } from './calendar.js';

/** A zone's distance from UTC at an instant, both in microseconds. */
export type TimeZone = (instant: bigint) => bigint;

const FIXED_OFFSET = /^(?:UTC|GMT|UT)?([+-])(?:(\d{1,2})(?::(\d{1,2})(?::(\d{2}))?)?|(\d{2})(\d{2})(\d{2})?)$/;
const REGION = /^(?:[A-Z][\w+-]*(?:\/[A-Z][\w+-]*|\/[a-z]+[A-Z_][\w+-]*)+|[A-Z][A-Za-z0-9-]{1,9})$/;
const LARGEST_OFFSET_SECONDS = 18 * 3600;
// Beyond these years `Date` gives up, and zones have no history to tell.
const EARLIEST_MILLIS = daysOf(1, 1, 2) * 86_400_000;
const LATEST_MILLIS = daysOf(200_000, 1, 1) * 86_400_000;

const regions = new Map<string, TimeZone>();

function fixedOffset(id: string): TimeZone | null {
  const match = FIXED_OFFSET.exec(id);
  if (!match) return null;
  const [hours = 0, minutes = 0, seconds = 0] = match.slice(2).flatMap((part) => (part ? [Number(part)] : []));
  const total = hours * 3600 + minutes * 60 + seconds;
  if (minutes > 59 || seconds > 59 || total > LARGEST_OFFSET_SECONDS) return null;
  const offset = BigInt(match[1] === '-' ? -total : total) * MICROS_PER_SECOND;
  return () => offset;
}

function region(id: string): TimeZone | null {
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat('en-US', { timeZone: id, timeZoneName: 'longOffset' });
  } catch {
    return null;
  }
  const zone: TimeZone = (instant) => {
    const millis = Math.min(LATEST_MILLIS, Math.max(EARLIEST_MILLIS, Number(floorDivide(instant, 1000n))));
    const offset = format.format(millis).split('GMT')[1] ?? '';
    return fixedOffset(offset)?.(instant) ?? 0n;
  };
  regions.set(id, zone);
  return zone;
}

/** Finds `UTC`, `+02:00` or `Europe/Oslo`; null when there is no such zone. */
export function findTimeZone(id: string): TimeZone | null {
  if (/^(?:Z|UTC?|GMT)$/.test(id)) return () => 0n;
  return fixedOffset(id) ?? regions.get(id) ?? (REGION.test(id) ? region(id) : null);
}

/** The instant at which a zone's clocks show `local`. As in Java, a skipped or repeated time takes the earlier offset. */
export function instantOf(local: bigint, zone: TimeZone): bigint {
  const before = zone(local - MICROS_PER_DAY);
  const after = zone(local + MICROS_PER_DAY);
  const onlyAfterFits = before !== after && zone(local - before) !== before && zone(local - after) === after;
  return local - (onlyAfterFits ? after : before);
}
