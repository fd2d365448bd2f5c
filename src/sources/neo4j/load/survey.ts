// Finds the properties of nodes or relationships, and their shapes, with little but the answer leaving the server.

import { compareStrings, fail, messageOf } from '../../../plugin/index.js';
import type { Server } from '../server.js';
import type { Kind } from './graph-value.js';
import { Shape } from './shape.js';
import { streamRows } from './stream.js';

/** The types whose name tells all that a column's type depends on. */
const SETTLED_KINDS = new Map<string, Kind>([
  ['BOOLEAN', 'boolean'],
  ['INTEGER', 'integer'],
  ['FLOAT', 'float'],
  ['STRING', 'string'],
  ['DATE', 'date'],
  ['LOCAL TIME', 'local-time'],
  ['ZONED TIME', 'offset-time'],
  ['DURATION', 'duration'],
  ['POINT', 'point'],
]);

const DATETIME_TRAITS = 'value.nanosecond % 1000 = 0, value.year / 10000';
/** For a datetime, one value stands for all that agree in these. */
const TRAITS = new Map([
  ['LOCAL DATETIME', DATETIME_TRAITS],
  ['ZONED DATETIME', `${DATETIME_TRAITS}, value.timezone`],
]);

function settledShape(types: readonly string[]): Shape | undefined {
  const [type = '', another] = types.length > 1 ? types.filter((name) => name !== 'LIST<NOTHING>') : types;
  const element = /^LIST<(.*)>$/.exec(type)?.[1];
  const kind = SETTLED_KINDS.get(element ?? type);
  if (another !== undefined || kind === undefined) return undefined;
  if (element === undefined) return types.length === 1 ? Shape.of(kind) : undefined;
  // Cypher calls bytes a list of integers too.
  return kind === 'integer' ? undefined : Shape.of('list', Shape.of(kind));
}

async function typesByProperty(server: Server, match: string, signal: AbortSignal): Promise<Map<string, string[]>> {
  const cypher = `${match} UNWIND keys(entity) AS key RETURN DISTINCT key, valueType(entity[key])`;
  const rows = await server
    .runner(
      'READ',
      signal,
    )(cypher)
    .catch((error: unknown) => {
      if (!messageOf(error).includes("Unknown function 'valueType'")) throw error;
      return fail('not-supported', 'loading by labels or relationship needs Neo4j 5.13', { hint: 'load with a query' });
    });
  const types = new Map<string, string[]>();
  for (const [key, type] of rows as [string, string][])
    types.set(key, [...(types.get(key) ?? []), type.replaceAll(' NOT NULL', '')]);
  return types;
}

/** `match` binds `entity`. The properties come sorted by name. */
export async function survey(server: Server, match: string, signal: AbortSignal): Promise<[string, Shape][]> {
  const examine = async (key: string, types: readonly string[]): Promise<Shape> => {
    const traits = TRAITS.get(types.join());
    const chosen = traits ? `max(value), [${traits}]` : 'value';
    const cypher = `${match} WITH entity[$key] AS value WHERE value IS NOT NULL RETURN ${chosen}`;
    const shape = new Shape();
    for await (const batch of streamRows(server, { cypher, parameters: { key } }, signal))
      for (const [value = null] of batch) shape.add(value);
    return shape;
  };
  const shapes: [string, Shape][] = [];
  for (const [key, types] of await typesByProperty(server, match, signal))
    shapes.push([key, settledShape(types) ?? (await examine(key, types))]);
  return shapes.sort(([left], [right]) => compareStrings(left, right));
}
