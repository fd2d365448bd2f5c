import { arrayType, type DataType, mapType, type Schema, STRING, structType } from '../../plugin/index.js';

const SPARK_SCHEMA_KEY = 'org.apache.spark.sql.parquet.row.metadata';

const SPARK_NAMES: Partial<Record<DataType['kind'], string>> = {
  tinyint: 'byte',
  smallint: 'short',
  int: 'integer',
  bigint: 'long',
};

/** A bare null has no type that every reader of Parquet knows, so it is stored as a string. */
export function storedType(type: DataType): DataType {
  if (type.kind === 'array') return arrayType(storedType(type.element));
  if (type.kind === 'map') return mapType(storedType(type.key), storedType(type.value));
  if (type.kind === 'struct')
    return structType(type.fields.map(({ name, type }) => ({ name, type: storedType(type) })));
  return type.kind === 'void' ? STRING : type;
}

function describeStruct(schema: Schema): object {
  const fields = schema.map(({ name, type }) => ({ name, type: describe(type), nullable: true, metadata: {} }));
  return { type: 'struct', fields };
}

function describe(type: DataType): object | string {
  switch (type.kind) {
    case 'array':
      return { type: 'array', elementType: describe(type.element), containsNull: true };
    case 'map':
      return { type: 'map', keyType: describe(type.key), valueType: describe(type.value), valueContainsNull: true };
    case 'struct':
      return describeStruct(type.fields);
    default:
      return SPARK_NAMES[type.kind] ?? String(type);
  }
}

/** The schema as Spark records it in a file. Without it, an interval would read back as an integer. */
export function sparkSchemaMetadata(schema: Schema): Map<string, string> {
  return new Map([[SPARK_SCHEMA_KEY, JSON.stringify(describeStruct(schema))]]);
}
