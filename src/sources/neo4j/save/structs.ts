// The structs that stand for Neo4j's points, durations and times, as a load gives them.

import * as neo4j from 'neo4j-driver';
import { BadRow, isValidDate, type Row, type StructType, toText } from '../../../plugin/index.js';

type Field = (name: string) => string | null;

const DIMENSIONS_BY_SRID = new Map([
  [7203, 2],
  [9157, 3],
  [4326, 2],
  [4979, 3],
]);
const GEOGRAPHIC_SRIDS = [4326, 4979];

function point(field: Field): unknown {
  const srid = Number(field('srid'));
  const coordinates = ['x', 'y', 'z'].map((name) => Number(field(name) ?? Number.NaN));
  const dimensions = field('z') === null ? 2 : 3;
  const [x = 0, y = 0, z] = coordinates.slice(0, dimensions);
  if (DIMENSIONS_BY_SRID.get(srid) !== dimensions)
    throw new BadRow(`Neo4j has no points with srid ${field('srid')} and ${dimensions} dimensions`);
  // The server would wrap a longitude around.
  const isOffTheGlobe = GEOGRAPHIC_SRIDS.includes(srid) && (Math.abs(x) > 180 || Math.abs(y) > 90);
  if (![x, y, z ?? 0].every(Number.isFinite) || isOffTheGlobe)
    throw new BadRow("the point's coordinates are missing or out of range");
  return new neo4j.Point(srid, x, y, z);
}

function duration(field: Field): unknown {
  const part = (name: string): bigint => {
    const text = field(name) ?? '';
    if (!/^-?\d+$/.test(text)) throw new BadRow(`the duration's ${name} must be a whole number`);
    return BigInt(text);
  };
  const [months, days, seconds, nanoseconds] = [part('months'), part('days'), part('seconds'), part('nanoseconds')];
  const total = months * 2_629_746n + days * 86_400n + seconds + nanoseconds / 1_000_000_000n;
  if ([total, months, days, seconds, nanoseconds].some((amount) => BigInt.asIntN(64, amount) !== amount))
    throw new BadRow('the duration is out of range');
  return new neo4j.Duration(months, days, seconds, nanoseconds);
}

const DAY = String.raw`(?<year>[+-]?\d{4,9})-(?<month>\d\d)-(?<day>\d\d)`;
const CLOCK = String.raw`(?<hour>[01]\d|2[0-3]):(?<minute>[0-5]\d)(?::(?<second>[0-5]\d)(?:\.(?<fraction>\d{1,9}))?)?`;
const OFFSET = String.raw`(?:Z|(?<offset>[+-](?:(?:0\d|1[0-7]):[0-5]\d(?::[0-5]\d)?|18:00)))`;
const TEMPORAL_PATTERNS = new Map(
  Object.entries({
    date: DAY,
    'local-time': CLOCK,
    'offset-time': CLOCK + OFFSET,
    'local-datetime': `${DAY}T${CLOCK}`,
    'zoned-datetime': String.raw`${DAY}T${CLOCK}${OFFSET}(?:\[(?<zone>[\w/+-]+)\])?`,
  }).map(([kind, pattern]) => [kind, new RegExp(`^${pattern}$`)]),
);

function temporal(kind: string, text: string | null): unknown {
  const parts = TEMPORAL_PATTERNS.get(kind)?.exec(text ?? '')?.groups;
  const part = (name: string): number => Number(parts?.[name] ?? 0);
  const day = [part('year'), part('month'), part('day')] as const;
  if (!parts || (parts.year !== undefined && !isValidDate(...day)))
    throw new BadRow(`${JSON.stringify(text)} is not a ${kind} in ISO 8601`);
  const clock = [part('hour'), part('minute'), part('second'), Number((parts.fraction ?? '').padEnd(9, '0'))] as const;
  const [hours = 0, minutes = 0, seconds = 0] = parts.offset?.slice(1).split(':').map(Number) ?? [];
  const offset = (parts.offset?.startsWith('-') ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds);
  if (kind === 'date') return new neo4j.Date(...day);
  if (kind === 'local-time') return new neo4j.LocalTime(...clock);
  if (kind === 'offset-time') return new neo4j.Time(...clock, offset);
  if (kind === 'local-datetime') return new neo4j.LocalDateTime(...day, ...clock);
  return new neo4j.DateTime(...day, ...clock, offset, parts.zone);
}

/**
 * Undefined for a struct without the fields of one of these. The converter gives undefined for a cell whose `type`
 * field names something else.
 */
export function graphStruct({ fields }: StructType): ((cell: Row) => unknown) | undefined {
  const positions = new Map(fields.map(({ name, type }, index) => [name.toLowerCase(), { type, index }]));
  const has = (...names: string[]): boolean => ['type', ...names].every((name) => positions.has(name));
  const hasOnly = (names: RegExp): boolean =>
    [...positions.keys()].every((name) => name === 'type' || names.test(name));
  const isPoint = has('srid', 'x', 'y') && hasOnly(/^(?:srid|x|y|z)$/);
  const isDuration =
    has('months', 'days', 'seconds', 'nanoseconds') && hasOnly(/^(?:months|days|(?:nano)?seconds|value)$/);
  const isTemporal = has('value') && fields.length === 2;
  if (!isPoint && !isDuration && !isTemporal) return undefined;
  return (cell) => {
    const field: Field = (name) => {
      const position = positions.get(name);
      return position ? toText(cell[position.index] ?? null, position.type) : null;
    };
    const kind = field('type') ?? '';
    if (isPoint) return /^point-[23]d$/.test(kind) ? point(field) : undefined;
    if (isDuration) return kind === 'duration' ? duration(field) : undefined;
    return TEMPORAL_PATTERNS.has(kind) ? temporal(kind, field('value')) : undefined;
  };
}
