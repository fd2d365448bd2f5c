// Maps a Parquet file's tree of groups and leaves to Spark's types.

import * as types from '../../../data/types.js';
import { fail } from '../../../errors/kolo-error.js';
import type { UnwrappedStruct } from '../../../plan/files.js';

/** A row of DuckDB's `parquet_schema`. The rows list the tree depth first. */
export interface SchemaElement {
  readonly name: string;
  readonly childCount: number;
  readonly isRepeated: boolean;
  readonly physicalType: string;
  readonly convertedType: string;
  readonly logicalType: string;
  readonly duckdbType: string;
}

interface Node extends SchemaElement {
  readonly children: readonly Node[];
}

const DEEPEST_NESTING = 200;

const LEAF_TYPES = new Map<string, types.DataType>([
  ['BOOLEAN', types.BOOLEAN],
  ['TINYINT', types.TINYINT],
  ['SMALLINT', types.SMALLINT],
  ['INTEGER', types.INT],
  ['BIGINT', types.BIGINT],
  ['UTINYINT', types.SMALLINT],
  ['USMALLINT', types.INT],
  ['UINTEGER', types.BIGINT],
  ['UBIGINT', types.decimalType(20, 0)],
  ['FLOAT', types.FLOAT],
  ['DOUBLE', types.DOUBLE],
  ['BLOB', types.BINARY],
  ['DATE', types.DATE],
  ['TIMESTAMP', types.TIMESTAMP_NTZ],
  ['TIMESTAMP_NS', types.TIMESTAMP_NTZ],
  ['TIMESTAMP WITH TIME ZONE', types.TIMESTAMP],
  ['"NULL"', types.VOID],
  ...['VARCHAR', 'JSON', 'UUID', 'TIME', 'TIME_NS', 'TIME WITH TIME ZONE', 'INTERVAL'].map(
    (name) => [name, types.STRING] as const,
  ),
]);

function treeOf(elements: Iterator<SchemaElement>, path: string, depth: number): Node {
  if (depth > DEEPEST_NESTING) fail('too-deep', `${path} has columns nested more than ${DEEPEST_NESTING} deep`);
  const element: SchemaElement = elements.next().value ?? fail('malformed-record', `${path} has a damaged schema`);
  return { ...element, children: Array.from({ length: element.childCount }, () => treeOf(elements, path, depth + 1)) };
}

function leafType(node: Node, path: string): types.DataType {
  if (node.physicalType === 'INT96') return types.TIMESTAMP;
  const decimal = /^DECIMAL\((\d+),(\d+)\)$/.exec(node.duckdbType);
  if (decimal) return types.decimalType(Number(decimal[1]), Number(decimal[2]));
  // DuckDB would round a decimal of more than 38 digits to a double.
  const isWideDecimal = node.convertedType === 'DECIMAL' || node.logicalType.startsWith('Decimal');
  const type = isWideDecimal ? undefined : LEAF_TYPES.get(node.duckdbType);
  return type ?? refuse(node, path);
}

function refuse({ name, logicalType, convertedType, duckdbType }: Node, path: string): never {
  fail('not-supported', `${path}: ${name} has the unsupported type ${logicalType || convertedType || duckdbType}`);
}

const structOf = ({ children }: Node, path: string): types.StructType =>
  types.structType(children.map((child) => ({ name: child.name, type: typeOf(child, path) })));

/** One item of a repeated node. `list` is its parent, if that is marked as a list. */
function itemType(node: Node, path: string, list?: Node): types.DataType {
  const [only, second] = node.children;
  if (!only) return leafType(node, path);
  if (second) return structOf(node, path);
  const isMereWrapper = list && node.name !== 'array' && node.name !== `${list.name}_tuple`;
  if (node.convertedType === 'LIST' && only.isRepeated) return types.arrayType(itemType(only, path, node));
  if (isMereWrapper) return typeOf(only, path);
  const struct: UnwrappedStruct = Object.assign(structOf(node, path), { unwrapped: true as const });
  return struct;
}

function typeOf(node: Node, path: string): types.DataType {
  const [first] = node.children;
  if (node.isRepeated) return types.arrayType(itemType(node, path));
  if (!first) return leafType(node, path);
  if (node.logicalType.startsWith('Variant')) refuse(node, path);
  if (node.convertedType === 'LIST' && first.isRepeated) return types.arrayType(itemType(first, path, node));
  const [key, value] = first.children;
  if (node.convertedType.startsWith('MAP') && first.isRepeated && key && value) {
    return types.mapType(typeOf(key, path), typeOf(value, path));
  }
  return structOf(node, path);
}

const holdsNanoseconds = (node: Node): boolean =>
  /^Timestamp.*NANOS=Nano/.test(node.logicalType) || node.children.some(holdsNanoseconds);

export function parquetFields(
  elements: readonly SchemaElement[],
  path: string,
): { fields: types.Schema; nanosecondFields: string[] } {
  const root = treeOf(elements.values(), path, 0);
  return {
    fields: structOf(root, path).fields,
    nanosecondFields: root.children.filter(holdsNanoseconds).map(({ name }) => name),
  };
}
