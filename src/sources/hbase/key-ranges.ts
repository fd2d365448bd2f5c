import type { PushedFilter, Value } from '../../plugin/index.js';
import { type ByteText, LONGEST_KEY } from './client/cells.js';
import type { KeyRange } from './client/scanner.js';
import { hasLoneSurrogate } from './codecs.js';

/** Each listed key costs a request. Beyond this many, one scan covers them all. */
const MOST_LOOKUPS = 1000;

/** Kolo orders strings by code point, as their UTF-8 bytes are ordered. A text that has no such bytes is no bound. */
function boundOf(value: Value): ByteText | undefined {
  const isUsable = value instanceof Uint8Array || (typeof value === 'string' && !hasLoneSurrogate(value));
  const bytes = isUsable ? Buffer.from(value) : undefined;
  return bytes && bytes.length < LONGEST_KEY ? bytes.toString('latin1') : undefined;
}

const after = (key: ByteText): ByteText => `${key}\0`;

/** Ranges, in order and apart, that hold every key that passes the filters on `keyColumn`. */
export function keyRanges(filters: readonly PushedFilter[], keyColumn: string): KeyRange[] {
  let start = '';
  let stop: ByteText | undefined;
  let listed: ByteText[] | undefined;
  for (const filter of filters) {
    if (filter.column !== keyColumn) continue;
    if (filter.operator === 'is null') return [];
    if (filter.operator === 'in' || filter.operator === '=') {
      const keys = new Set(('values' in filter ? filter.values : [filter.value]).map(boundOf));
      if (!keys.has(undefined)) listed = listed?.filter((key) => keys.has(key)) ?? ([...keys] as ByteText[]).sort();
      continue;
    }
    const key = 'value' in filter ? boundOf(filter.value) : undefined;
    if (key === undefined) continue;
    const bound = filter.operator === '>' || filter.operator === '<=' ? after(key) : key;
    if (filter.operator.startsWith('>')) start = bound > start ? bound : start;
    else if (stop === undefined || bound < stop) stop = bound;
  }
  const isInside = (key: ByteText): boolean => start <= key && (stop === undefined || key < stop);
  if (!listed) return isInside(start) ? [{ start, stop: stop ?? '' }] : [];
  const keys = listed.filter(isInside);
  if (keys.length > MOST_LOOKUPS) return [{ start: keys[0] ?? '', stop: after(keys.at(-1) ?? '') }];
  return keys.map((key) => ({ start: key, stop: after(key) }));
}
