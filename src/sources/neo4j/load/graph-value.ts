import * as neo4j from 'neo4j-driver';
import { civilDate, DOUBLE, daysOf, fail, toText } from '../../../plugin/index.js';
import { toBigInt } from '../integers.js';

export type Temporal =
  | readonly [kind: 'date', days: number]
  | readonly [kind: 'local-time', nanoOfDay: number]
  | readonly [kind: 'offset-time', nanoOfDay: number, offsetSeconds: number]
  | readonly [kind: 'local-datetime', days: number, nanoOfDay: number]
  | readonly [kind: 'zoned-datetime', days: number, nanoOfDay: number, offsetSeconds: number, zone: string | null];

export type Tagged =
  | Temporal
  | readonly [kind: 'duration', months: bigint, days: bigint, seconds: bigint, nanoseconds: number]
  | readonly [kind: 'point', srid: number, x: number, y: number, z: number | null]
  | readonly [kind: 'list', items: readonly GraphValue[]]
  | readonly [kind: 'map', entries: readonly (readonly [string, GraphValue])[]];

/** A Neo4j value, whole and as plain data, so that it can wait on disk until its column's type is known. */
export type GraphValue = null | boolean | bigint | number | string | Uint8Array | Tagged;

export type Kind = 'boolean' | 'integer' | 'float' | 'string' | 'bytes' | Tagged[0];

export const isTagged = (value: GraphValue): value is Tagged => Array.isArray(value);

export function kindOf(value: NonNullable<GraphValue>): Kind {
  if (typeof value === 'bigint') return 'integer';
  if (typeof value === 'string') return 'string';
  if (typeof value === 'number') return 'float';
  if (typeof value === 'boolean') return 'boolean';
  return isTagged(value) ? value[0] : 'bytes';
}

type Fields<Name extends string> = Readonly<Record<Name, neo4j.Integer | number>>;

const number = (field: neo4j.Integer | number): number => (typeof field === 'number' ? field : field.toNumber());
const daysIn = ({ year, month, day }: Fields<'year' | 'month' | 'day'>): number =>
  daysOf(number(year), number(month), number(day));
const nanosIn = ({ hour, minute, second, nanosecond }: Fields<'hour' | 'minute' | 'second' | 'nanosecond'>): number =>
  ((number(hour) * 60 + number(minute)) * 60 + number(second)) * 1e9 + number(nanosecond);

const mapOf = (...parts: readonly object[]): Tagged => [
  'map',
  parts.flatMap((part) => Object.entries(part).map(([key, item]) => [key, fromDriver(item)] as const)),
];

// `instanceof`, because the driver's own checks take a map with a key such as `__isDate__` for a date.
function fromDriverObject(value: object): GraphValue {
  if (Array.isArray(value)) return ['list', value.map(fromDriver)];
  if (value instanceof neo4j.Date) return ['date', daysIn(value)];
  if (value instanceof neo4j.DateTime) {
    const offset = number(value.timeZoneOffsetSeconds ?? fail('not-supported', 'Neo4j gave a datetime with no offset'));
    return ['zoned-datetime', daysIn(value), nanosIn(value), offset, value.timeZoneId ?? null];
  }
  if (value instanceof neo4j.LocalDateTime) return ['local-datetime', daysIn(value), nanosIn(value)];
  if (value instanceof Int8Array) return new Uint8Array(value.buffer, value.byteOffset, value.length);
  if (value instanceof neo4j.Time) return ['offset-time', nanosIn(value), number(value.timeZoneOffsetSeconds)];
  if (value instanceof neo4j.LocalTime) return ['local-time', nanosIn(value)];
  if (value instanceof neo4j.Duration)
    return [
      'duration',
      toBigInt(value.months),
      toBigInt(value.days),
      toBigInt(value.seconds),
      number(value.nanoseconds),
    ];
  if (value instanceof neo4j.Point) return ['point', number(value.srid), value.x, value.y, value.z ?? null];
  if (value instanceof neo4j.Node) return mapOf({ '<id>': value.identity, '<labels>': value.labels }, value.properties);
  if (value instanceof neo4j.Relationship) {
    const { identity, type, start, end, properties } = value;
    return mapOf({ '<rel.id>': identity, '<rel.type>': type, '<source.id>': start, '<target.id>': end }, properties);
  }
  if (value instanceof neo4j.Path) {
    const nodes = [value.start, ...value.segments.map(({ end }) => end)];
    return mapOf({ nodes, relationships: value.segments.map(({ relationship }) => relationship) });
  }
  if (Object.getPrototypeOf(value) === Object.prototype) return mapOf(value);
  return fail('not-supported', `Neo4j gave a ${value.constructor.name}, which has no column type`, {
    hint: 'load with a query that turns it into a list or a string',
  });
}

export function fromDriver(value: unknown): GraphValue {
  if (typeof value !== 'object' || value === null) return value as GraphValue;
  return value instanceof neo4j.Integer ? toBigInt(value) : fromDriverObject(value);
}

function calendar(days: number): [year: number, month: number, day: number] {
  const { year, month, day } = civilDate(days);
  return [year, month, day];
}

function clock(nanoOfDay: number): [hour: number, minute: number, second: number, nanosecond: number] {
  const seconds = Math.floor(nanoOfDay / 1e9);
  return [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60, nanoOfDay % 1e9];
}

function jsonOf(value: GraphValue): string {
  if (value === null) return 'null';
  const isBare = /^(?:boolean|integer|list|map|point)$/.test(kindOf(value)) || Number.isFinite(value);
  return isBare ? textOf(value) : JSON.stringify(textOf(value));
}

/** All of a value as text: ISO 8601 for time, base64 for bytes, and JSON for lists, maps and points. */
export function textOf(value: NonNullable<GraphValue>): string {
  if (typeof value === 'number') return `${toText(value, DOUBLE)}`;
  if (typeof value !== 'object') return String(value);
  if (!isTagged(value)) return Buffer.from(value).toString('base64');
  switch (value[0]) {
    case 'date':
      return String(new neo4j.Date(...calendar(value[1])));
    case 'local-time':
      return String(new neo4j.LocalTime(...clock(value[1])));
    case 'offset-time':
      return String(new neo4j.Time(...clock(value[1]), value[2]));
    case 'local-datetime':
      return String(new neo4j.LocalDateTime(...calendar(value[1]), ...clock(value[2])));
    case 'zoned-datetime':
      return String(new neo4j.DateTime(...calendar(value[1]), ...clock(value[2]), value[3], value[4]));
    case 'duration':
      return String(new neo4j.Duration(value[1], value[2], value[3], BigInt(value[4])));
    case 'point': {
      const [, srid, x, y, z] = value;
      return `{"srid":${srid},"x":${jsonOf(x)},"y":${jsonOf(y)}${z === null ? '' : `,"z":${jsonOf(z)}`}}`;
    }
    case 'list':
      return `[${value[1].map(jsonOf).join(',')}]`;
    case 'map':
      return `{${value[1].map(([key, item]) => `${JSON.stringify(key)}:${jsonOf(item)}`).join(',')}}`;
  }
}
