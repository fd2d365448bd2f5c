// A cell as the literal that a property's type needs: the server never converts between texts and other values.

import { isUtf8 } from 'node:buffer';
import {
  BadRow,
  BOOLEAN,
  type DataType,
  fromText,
  isNested,
  startOfDay,
  toJson,
  toText,
  type Value,
} from '../../../plugin/index.js';
import { quoteText } from '../ngql.js';
import { baseOf, lengthOf } from '../schema.js';
import {
  floatingLiteral,
  floatingOfInteger,
  floatingOfText,
  integerLiteral,
  integerOfNumber,
  integerOfText,
  type Precision,
  signedRange,
} from './numbers.js';
import {
  clockOfText,
  dateLiteral,
  datetimeLiteral,
  durationLiteral,
  durationOfText,
  instantOfText,
  TIMESTAMP_SECONDS,
  timeLiteral,
  timestampLiteral,
} from './times.js';

/** Takes a cell that is not null, or throws `BadRow`. */
export type Convert<T> = (value: Value) => T;

const then = <T>(convert: Convert<T> | undefined, next: (converted: T) => string): Convert<string> | undefined =>
  convert && ((value) => next(convert(value)));

export const isIntegral = ({ kind }: DataType): boolean => ['tinyint', 'smallint', 'int', 'bigint'].includes(kind);

export function asText(type: DataType): Convert<string> {
  if (type.kind === 'string') return (value) => value as string;
  if (isNested(type)) return (value) => toJson(value, type, { nullFields: 'keep' });
  return (value) => {
    if (value instanceof Uint8Array && !isUtf8(value))
      throw new BadRow('its bytes are not UTF-8; save base64() of them');
    return `${toText(value, type)}`;
  };
}

export function asInteger(type: DataType): Convert<bigint> | undefined {
  if (type.kind === 'bigint') return (value) => value as bigint;
  if (isIntegral(type) || type.kind === 'float' || type.kind === 'double')
    return (value) => integerOfNumber(value as number);
  if (type.kind === 'string' || type.kind === 'decimal') return (value) => integerOfText(`${toText(value, type)}`);
  return undefined;
}

function asFloating(type: DataType, precision: Precision): Convert<number> | undefined {
  if (type.kind === 'bigint') return (value) => floatingOfInteger(value as bigint);
  if (isIntegral(type) || type.kind === 'float' || type.kind === 'double') return (value) => value as number;
  if (type.kind === 'string' || type.kind === 'decimal')
    return (value) => floatingOfText(`${toText(value, type)}`, precision);
  return undefined;
}

function asInstant({ kind }: DataType): Convert<bigint> | undefined {
  if (kind === 'date') return (value) => startOfDay(value as number);
  if (kind === 'timestamp' || kind === 'timestamp_ntz') return (value) => value as bigint;
  return kind === 'string' ? (value) => instantOfText(value as string) : undefined;
}

const ifText = (type: DataType, render: (text: string) => string): Convert<string> | undefined =>
  type.kind === 'string' ? (value) => render(value as string) : undefined;

function booleanOfText(text: string): string {
  const value = fromText(text, BOOLEAN);
  if (value === null) throw new BadRow('it is neither true nor false');
  return `${value}`;
}

export function fixedText(text: string, length: number): string {
  if (text.includes('\0')) throw new BadRow('it would be cut at its NUL character');
  if (text.length * 3 > length && Buffer.byteLength(text) > length)
    throw new BadRow(`it takes ${Buffer.byteLength(text)} bytes`);
  return quoteText(text);
}

function timestampRenderer(type: DataType): Convert<string> | undefined {
  const seconds = (count: bigint): string => integerLiteral(count, TIMESTAMP_SECONDS);
  const ofText = (text: string): string =>
    /^\s*\d+\s*$/.test(text) ? seconds(BigInt(text)) : timestampLiteral(instantOfText(text));
  return ifText(type, ofText) ?? then(asInstant(type), timestampLiteral) ?? then(asInteger(type), seconds);
}

function durationRenderer(type: DataType): Convert<string> | undefined {
  if (type.kind === 'yearMonthInterval') return (value) => durationLiteral(BigInt(value as number), 0n);
  return type.kind === 'dayTimeInterval'
    ? (value) => durationLiteral(0n, value as bigint)
    : ifText(type, durationOfText);
}

/** Undefined when no value of the column's type could be a value of the property's. */
export function rendererFor(type: DataType, propertyType: string): Convert<string> | undefined {
  if (type.kind === 'void') return () => 'NULL';
  const base = baseOf(propertyType);
  switch (base) {
    case 'int8':
    case 'int16':
    case 'int32':
    case 'int64': {
      const bits = Number(base.slice('int'.length));
      const range = signedRange(bits);
      if (isIntegral(type) && bits >= (type.kind === 'bigint' ? 64 : 32)) return (value) => `${value}`;
      return then(asInteger(type), (value) => integerLiteral(value, range));
    }
    case 'float':
    case 'double':
      return then(asFloating(type, base), (value) => floatingLiteral(value, base));
    case 'string':
      return then(asText(type), quoteText);
    case 'fixed_string': {
      const length = lengthOf(propertyType);
      return then(asText(type), (text) => fixedText(text, length));
    }
    case 'bool':
      return type.kind === 'boolean' ? String : ifText(type, booleanOfText);
    case 'date':
      return then(asInstant(type), dateLiteral);
    case 'datetime':
      return then(asInstant(type), datetimeLiteral);
    case 'time':
      return ifText(type, (text) => timeLiteral(clockOfText(text)));
    case 'timestamp':
      return timestampRenderer(type);
    case 'duration':
      return durationRenderer(type);
    case 'geography':
      return ifText(type, (text) => `ST_GeogFromText(${quoteText(text)})`);
    default:
      return undefined;
  }
}
