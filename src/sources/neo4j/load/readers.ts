// Chooses a column's type from the shape of its values, and turns the values into cells of that type.

import {
  arrayType,
  BIGINT,
  BINARY,
  BOOLEAN,
  compareStrings,
  DATE,
  type DataType,
  DOUBLE,
  fail,
  mapType,
  parseType,
  STRING,
  startOfDay,
  structType,
  TIMESTAMP,
  TIMESTAMP_NTZ,
  type Value,
} from '../../../plugin/index.js';
import type { Neo4jParams } from '../params.js';
import { type GraphValue, isTagged, type Kind, kindOf, type Tagged, textOf } from './graph-value.js';
import { isExactAsDouble, MOST_DAYS, MOST_FIELDS, Shape } from './shape.js';

export interface Reader {
  readonly type: DataType;
  /** The cells are the server's values written out, so the server would not compare them as a query does. */
  readonly isText?: boolean;
  read(value: GraphValue): Value;
}

export interface Reading {
  readonly params: Pick<Neo4jParams, 'temporal' | 'schema.strategy'>;
  warn(message: string): void;
}

// The Spark connector's structs, which a save turns back into Neo4j's values.
const TEMPORAL = parseType('struct<type: string, value: string>');
const POINT = parseType('struct<type: string, srid: int, x: double, y: double, z: double>');
const DURATION = parseType(
  'struct<type: string, months: bigint, days: bigint, seconds: bigint, nanoseconds: int, value: string>',
);

const PLAIN_TYPES = new Map<Kind, DataType>([
  ['boolean', BOOLEAN],
  ['integer', BIGINT],
  ['string', STRING],
  ['bytes', BINARY],
]);

const isTemporal = (kind: Kind): boolean => /date|time/.test(kind);

const TEXT: Reader = { type: STRING, isText: true, read: (value) => (value === null ? null : textOf(value)) };

export const TEXT_MAP: Reader = {
  type: mapType(STRING, STRING),
  read: (value) =>
    isTagged(value) && value[0] === 'map' ? value[1].map(([key, item]) => [key, TEXT.read(item)]) : null,
};

/** `convert` gives undefined for a value that does not fit, as one written after the types were found may not. */
function checked(name: string, type: DataType, convert: (value: NonNullable<GraphValue>) => Value | undefined): Reader {
  const refuse = (value: NonNullable<GraphValue>): never =>
    fail('type-mismatch', `${name} has the type ${type}, which cannot hold ${textOf(value).slice(0, 60)}`, {
      hint: 'if the graph has changed since the load, load it again; otherwise load with a query',
    });
  return { type, read: (value) => (value === null ? null : (convert(value) ?? refuse(value))) };
}

function tagged<K extends Tagged[0]>(
  name: string,
  kind: K,
  type: DataType,
  convert: (value: Extract<Tagged, { 0: K }>) => Value | undefined,
): Reader {
  return checked(name, type, (value) =>
    isTagged(value) && value[0] === kind ? convert(value as Extract<Tagged, { 0: K }>) : undefined,
  );
}

function temporalReader(name: string, shape: Shape, { params: { temporal }, warn }: Reading): Reader {
  const whole = checked(name, TEMPORAL, (value) =>
    isTemporal(kindOf(value)) ? [kindOf(value), textOf(value)] : undefined,
  );
  const wholeBecause = (reason: string, advice = ''): Reader => {
    warn(`${name} holds ${reason}, so it loads as ${TEMPORAL}${advice}`);
    return whole;
  };
  const [kind, another] = shape.kinds;
  if (another) return wholeBecause([...shape.kinds].sort().join(' and '));
  if (kind === 'local-time' || kind === 'offset-time' || (temporal === 'exact' && kind !== 'date')) return whole;
  if (shape.hasFarYear) return wholeBecause('years that are out of range');
  if (kind === 'date') return tagged(name, kind, DATE, ([, days]) => (Math.abs(days) > MOST_DAYS ? undefined : days));
  if (temporal === 'auto' && shape.hasNanoseconds)
    return wholeBecause('nanoseconds', '; temporal="timestamp" cuts them to microseconds');
  if (temporal === 'auto' && shape.hasZone)
    warn(`${name} loads as timestamp, which keeps each instant but not its time zone; temporal="exact" keeps both`);
  const micros = (days: number, nanoOfDay: number, offset: number): bigint | undefined =>
    Math.abs(days) > MOST_DAYS || (temporal === 'auto' && nanoOfDay % 1000 !== 0)
      ? undefined
      : startOfDay(days) + BigInt(Math.floor(nanoOfDay / 1000) - offset * 1e6);
  return kind === 'local-datetime'
    ? tagged(name, kind, TIMESTAMP_NTZ, ([, days, nanoOfDay]) => micros(days, nanoOfDay, 0))
    : tagged(name, 'zoned-datetime', TIMESTAMP, ([, days, nanoOfDay, offset]) => micros(days, nanoOfDay, offset));
}

function structReader(name: string, shape: Shape, reading: Reading): Reader {
  if (shape.fields.size > MOST_FIELDS)
    reading.warn(`${name} holds over ${MOST_FIELDS} different keys, so it loads as ${TEXT_MAP.type}`);
  if (shape.fields.size === 0 || shape.fields.size > MOST_FIELDS) return TEXT_MAP;
  const fields = [...shape.fields]
    .sort(([left], [right]) => compareStrings(left, right))
    .map(([key, inner]) => ({ name: key, ...readerFor(`${name}.${key}`, inner, reading) }));
  return tagged(name, 'map', structType(fields.map(({ name, type }) => ({ name, type }))), ([, entries]) => {
    const items = new Map(entries);
    return fields.map((field) => field.read(items.get(field.name) ?? null));
  });
}

/** `name` is for messages. */
export function readerFor(name: string, shape: Shape, reading: Reading): Reader {
  const kinds = [...shape.kinds].sort();
  const [kind] = kinds;
  if (kind === undefined || reading.params['schema.strategy'] === 'string') return TEXT;
  if (kinds.every(isTemporal)) return temporalReader(name, shape, reading);
  if (kinds.join() === 'float' || (kinds.join() === 'float,integer' && !shape.hasHugeInteger))
    return checked(name, DOUBLE, (value) =>
      typeof value === 'number' || (typeof value === 'bigint' && isExactAsDouble(value)) ? Number(value) : undefined,
    );
  if (kinds.length > 1) {
    reading.warn(`${name} holds values of several types (${kinds.join(', ')}), so it loads as string`);
    return TEXT;
  }
  const plain = PLAIN_TYPES.get(kind);
  if (plain) return checked(name, plain, (value) => (kindOf(value) === kind ? value : undefined));
  if (kind === 'point')
    return tagged(name, kind, POINT, ([, srid, x, y, z]) => [z === null ? 'point-2d' : 'point-3d', srid, x, y, z]);
  if (kind === 'duration') return tagged(name, kind, DURATION, (value) => [...value, textOf(value)]);
  if (kind === 'map') return structReader(name, shape, reading);
  const element = readerFor(`${name}[]`, shape.element ?? new Shape(), reading);
  return tagged(name, 'list', arrayType(element.type), ([, items]) => items.map(element.read));
}
