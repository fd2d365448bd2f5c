// Values as bytes, in the forms of HBase's `Bytes` class. What would not come back the same is refused.

import { isUtf8 } from 'node:buffer';
import { BadRow, type DataType, type DecimalType, fail, parseType, type Value } from '../../plugin/index.js';

/** Bytes that are no value of their type. The message completes "the cell …". */
export class Unreadable extends Error {}

export interface Codec<T extends Value = Value> {
  /** The value's length in bytes. Throws `BadRow` for a value that cannot be stored. */
  size(value: T): number;
  write(into: Buffer, at: number, value: T): void;
  read(from: Buffer, start: number, end: number): T;
}

const MS_PER_DAY = 86_400_000n;

function unreadable(reason: string): never {
  throw new Unreadable(reason);
}

function fixed<T extends Value>(
  width: number,
  write: Codec<T>['write'],
  read: (from: Buffer, at: number) => T,
): Codec<T> {
  return {
    size: () => width,
    write,
    read: (from, start, end) =>
      end - start === width ? read(from, start) : unreadable(`has ${end - start} bytes, not ${width}`),
  };
}

const integer = (width: number): Codec<number> =>
  fixed(
    width,
    (into, at, value) => into.writeIntBE(value, at, width),
    (from, at) => from.readIntBE(at, width),
  );

export const hasLoneSurrogate = (text: string): boolean => /\p{Surrogate}/u.test(text);

export const TEXT: Codec<string> = {
  size(text) {
    const size = Buffer.byteLength(text);
    if (size !== text.length && hasLoneSurrogate(text))
      throw new BadRow('holds half of a surrogate pair, which UTF-8 cannot store');
    return size;
  },
  write: (into, at, text) => into.write(text, at),
  read(from, start, end) {
    const text = from.toString('utf8', start, end);
    return text.includes('\ufffd') && !isUtf8(from.subarray(start, end)) ? unreadable('is not UTF-8 text') : text;
  },
};

const BYTES: Codec<Uint8Array> = {
  size: (bytes) => bytes.length,
  write: (into, at, bytes) => into.set(bytes, at),
  // A copy, so that one kept value does not hold a whole reply in memory.
  read: (from, start, end) => Buffer.from(from.subarray(start, end)),
};

const BOOLEANS = new Map([
  [0, false],
  [1, true],
  [0xff, true],
]);

const DAYS = fixed<number>(
  8,
  (into, at, days) => into.writeBigInt64BE(BigInt(days) * MS_PER_DAY, at),
  (from, at) => {
    const time = from.readBigInt64BE(at);
    if (time % MS_PER_DAY !== 0n) unreadable('is not at midnight UTC');
    const days = time / MS_PER_DAY;
    return BigInt.asIntN(32, days) === days ? Number(days) : unreadable('is out of range');
  },
);

export function wholeMilliseconds(microseconds: bigint): bigint {
  if (microseconds % 1000n === 0n) return microseconds / 1000n;
  throw new BadRow('has microseconds, and HBase keeps milliseconds; cast it to string to keep them');
}

const INSTANT: Codec<bigint> = {
  ...fixed<bigint>(
    8,
    (into, at, time) => into.writeBigInt64BE(time / 1000n, at),
    (from, at) => {
      const time = from.readBigInt64BE(at) * 1000n;
      return BigInt.asIntN(64, time) === time ? time : unreadable('is out of range');
    },
  ),
  size(time) {
    wholeMilliseconds(time);
    return 8;
  },
};

/** The scale in four bytes, then the digits as a two's complement number of the least length. */
function decimal({ precision, scale }: DecimalType): Codec<bigint> {
  const limit = 10n ** BigInt(precision);
  const width = (digits: bigint): number => ((digits < 0n ? ~digits : digits).toString(2).length >> 3) + 1;
  return {
    size: (digits) => 4 + width(digits),
    write(into, at, digits) {
      const bytes = width(digits);
      into.writeInt32BE(scale, at);
      into.write(
        BigInt.asUintN(8 * bytes, digits)
          .toString(16)
          .padStart(2 * bytes, '0'),
        at + 4,
        'hex',
      );
    },
    read(from, start, end) {
      if (end - start < 5) unreadable(`has only ${end - start} bytes`);
      const shift = scale - from.readInt32BE(start);
      if (Math.abs(shift) > 1000) unreadable('does not start with a scale');
      const stored = BigInt.asIntN(8 * (end - start - 4), BigInt(`0x${from.toString('hex', start + 4, end)}`));
      const factor = 10n ** BigInt(Math.abs(shift));
      if (shift < 0 && stored % factor !== 0n) unreadable('has more decimal places');
      const digits = shift < 0 ? stored / factor : stored * factor;
      return -limit < digits && digits < limit ? digits : unreadable('has too many digits');
    },
  };
}

const CODECS: Partial<Record<DataType['kind'], Codec>> = {
  string: TEXT,
  binary: BYTES,
  tinyint: integer(1),
  smallint: integer(2),
  int: integer(4),
  bigint: fixed<bigint>(
    8,
    (into, at, value) => into.writeBigInt64BE(value, at),
    (from, at) => from.readBigInt64BE(at),
  ),
  float: fixed<number>(
    4,
    (into, at, value) => into.writeFloatBE(value, at),
    (from, at) => from.readFloatBE(at),
  ),
  double: fixed<number>(
    8,
    (into, at, value) => into.writeDoubleBE(value, at),
    (from, at) => from.readDoubleBE(at),
  ),
  boolean: fixed<boolean>(
    1,
    (into, at, value) => into.writeUInt8(value ? 0xff : 0, at),
    (from, at) => BOOLEANS.get(from.readUInt8(at)) ?? unreadable('is neither true nor false'),
  ),
  date: DAYS,
  timestamp: INSTANT,
  timestamp_ntz: INSTANT,
};

/** Undefined for a type that HBase has no form for. */
export const codecFor = (type: DataType): Codec | undefined =>
  type.kind === 'decimal' ? decimal(type) : CODECS[type.kind];

export interface CellType {
  readonly type: DataType;
  readonly codec: Codec;
}

/** Reads Byzer's name for a type, such as LongType, or SQL's. */
export function cellTypeNamed(name: string, option: string): CellType {
  let type: DataType | undefined;
  try {
    type = parseType(name.trim().replace(/type(?=\(|$)/i, ''));
  } catch {
    // Reported below, in the option's terms.
  }
  const codec = type && codecFor(type);
  if (type && codec) return { type, codec };
  return fail('invalid-option', `${JSON.stringify(name)} in ${option} is not a type that a cell can have`, {
    hint: 'the types are String, Long, Integer, Short, Byte, Float, Double, Boolean, Binary, Timestamp, Date and Decimal(p,s)',
  });
}
