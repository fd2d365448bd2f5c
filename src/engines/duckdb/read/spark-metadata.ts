// Spark notes its own schema in a Parquet file's footer, with what Parquet has no type for.

import {
  arrayType,
  type DataType,
  INTERVAL_UNITS,
  intervalType,
  mapType,
  type Schema,
  structType,
  TIMESTAMP,
  VOID,
} from '../../../data/types.js';

export const SPARK_SCHEMA_KEY = 'org.apache.spark.sql.parquet.row.metadata';

const member = (object: unknown, key: string): unknown =>
  typeof object === 'object' && object !== null ? (object as Record<string, unknown>)[key] : undefined;

function refineScalar(stored: DataType, name: string): DataType {
  if (name === 'void') return VOID;
  if (name === 'timestamp' && stored.kind === 'timestamp_ntz') return TIMESTAMP;
  const words = /^interval (\w+)(?: to (\w+))?$/.exec(name);
  const [from, to] = [words?.[1], words?.[2]].map((word) => INTERVAL_UNITS.find((unit) => unit === word));
  if (!from) return stored;
  const interval = intervalType(from, to);
  return stored.kind === (interval.kind === 'yearMonthInterval' ? 'int' : 'bigint') ? interval : stored;
}

function refineType(stored: DataType, noted: unknown): DataType {
  switch (stored.kind) {
    case 'array':
      return arrayType(refineType(stored.element, member(noted, 'elementType')));
    case 'map':
      return mapType(
        refineType(stored.key, member(noted, 'keyType')),
        refineType(stored.value, member(noted, 'valueType')),
      );
    case 'struct':
      return Object.assign(structType([]), stored, { fields: refineFields(stored.fields, noted) });
    default:
      return typeof noted === 'string' ? refineScalar(stored, noted) : stored;
  }
}

/** Matched by name, as other programs pass the note on unchanged when they drop, rename or reorder columns. */
function refineFields(stored: Schema, noted: unknown): Schema {
  const fields = member(noted, 'fields');
  if (!Array.isArray(fields)) return stored;
  const notedTypes = new Map(fields.map((field: unknown) => [member(field, 'name'), member(field, 'type')]));
  return stored.map(({ name, type }) => ({ name, type: refineType(type, notedTypes.get(name)) }));
}

/** A note that cannot be understood is passed over, as Spark does. */
export function withSparkTypes(stored: Schema, note: string | undefined): Schema {
  if (note === undefined) return stored;
  try {
    return refineFields(stored, JSON.parse(note));
  } catch {
    return stored;
  }
}
