// Finds the space and the label of a save, or creates them.

import { type DataType, fail } from '../../../plugin/index.js';
import type { GraphClient } from '../client.js';
import { quoteName } from '../ngql.js';
import type { Settings } from '../params.js';
import { Catalog, type Label, SCHEMA_WORDS } from '../schema.js';
import type { Layout } from './layout.js';
import { isIntegral } from './literals.js';
import type { Target } from './statements.js';

const ADVICE = 'create it, or add createSchema="true"';
const LONGEST_ID = 32_767;
const [INT64_DIGITS, DOUBLE_DIGITS] = [18, 15];

const PROPERTY_TYPES: Partial<Record<DataType['kind'], string>> = {
  boolean: 'bool',
  tinyint: 'int8',
  smallint: 'int16',
  int: 'int32',
  bigint: 'int64',
  float: 'float',
  double: 'double',
  date: 'date',
  // NebulaGraph's timestamp has only whole seconds since 1970.
  timestamp: 'datetime',
  timestamp_ntz: 'datetime',
  yearMonthInterval: 'duration',
  dayTimeInterval: 'duration',
};

/** A type that holds every value of the column. */
function propertyTypeOf(type: DataType): string {
  if (type.kind !== 'decimal') return PROPERTY_TYPES[type.kind] ?? 'string';
  if (type.scale === 0 && type.precision <= INT64_DIGITS) return 'int64';
  return type.precision <= DOUBLE_DIGITS ? 'double' : 'string';
}

function givenVidType({ vidType }: Settings): string | undefined {
  if (vidType === undefined) return undefined;
  if (/^\s*int(?:64)?\s*$/i.test(vidType)) return 'int64';
  const length = Number(/^\s*fixed_string\s*\(\s*(\d+)\s*\)\s*$/i.exec(vidType)?.[1]);
  if (length >= 1 && length <= LONGEST_ID) return `fixed_string(${length})`;
  return fail('invalid-option', `vidType must be INT64 or FIXED_STRING(N), with N from 1 to ${LONGEST_ID}`);
}

function plannedLabel(name: string, { kind, properties }: Layout): Label {
  return {
    kind,
    name,
    properties: properties.map(({ name, type }) => ({
      name,
      type: propertyTypeOf(type),
      isNullable: true,
      hasDefault: false,
    })),
  };
}

function createSpace({ spaceName, spacePartitions, replicaFactor }: Settings, vidType: string): string {
  const options = [
    `vid_type=${vidType.toUpperCase()}`,
    spacePartitions && `partition_num=${spacePartitions}`,
    replicaFactor && `replica_factor=${replicaFactor}`,
  ];
  return `CREATE SPACE IF NOT EXISTS ${quoteName(spaceName)}(${options.filter(Boolean).join(', ')})`;
}

function createLabel({ kind, name, properties }: Label): string {
  const columns = properties.map((property) => `${quoteName(property.name)} ${property.type} NULL`);
  return `CREATE ${SCHEMA_WORDS[kind]} IF NOT EXISTS ${quoteName(name)}(${columns.join(', ')})`;
}

/** DESCRIBE asks metad, so it proves nothing. A FETCH needs graphd and storaged to know the label, and writes nothing. */
async function waitUntilUsable(client: GraphClient, { vidType, label }: Target): Promise<void> {
  const id = vidType === 'int64' ? '0' : '"0"';
  const [key, element] = label.kind === 'vertex' ? [id, 'id(vertex)'] : [`${id}->${id}`, 'src(edge)'];
  await client.query(`FETCH PROP ON ${quoteName(label.name)} ${key} YIELD ${element} AS probe`, { awaitsSchema: true });
}

export interface Wanted {
  readonly name: string;
  readonly layout: Layout;
  readonly settings: Settings;
  /** Throws if the table does not fit a target. It runs before anything is created. */
  check(target: Target): void;
  inform(message: string): void;
}

export async function openTarget(
  client: GraphClient,
  { name, layout, settings, check, inform }: Wanted,
): Promise<Target> {
  const catalog = new Catalog(client, settings.spaceName);
  const mayCreate = settings.createSchema && settings.writeMode !== 'delete' && settings.writeMode !== 'update';
  const advice = settings.createSchema ? `writeMode="${settings.writeMode}" creates nothing` : ADVICE;
  const given = givenVidType(settings);
  const planned = plannedLabel(name, layout);

  let vidType = await catalog.vidType();
  if (vidType === undefined && mayCreate) {
    const hasIntegerIds =
      layout.ids.some(({ isHashed }) => isHashed) || layout.ids.every(({ type }) => isIntegral(type));
    const chosen = given ?? (hasIntegerIds ? 'int64' : 'fixed_string(64)');
    check({ vidType: chosen, label: planned });
    await client.query(createSpace(settings, chosen), { isGlobal: true });
    inform(`created the space ${settings.spaceName}; waiting until it is usable`);
    vidType = await catalog.vidType();
  }
  if (vidType === undefined) return catalog.failForSpace(advice);
  if (given && given !== vidType)
    fail(
      'invalid-option',
      `vidType is ${given.toUpperCase()}, but the space ${settings.spaceName} has ${vidType.toUpperCase()}`,
    );

  let label = await catalog.label(name, layout.kind);
  if (label === undefined && mayCreate) {
    check({ vidType, label: planned });
    await client.query(createLabel(planned));
    inform(`created ${name}; waiting until it is usable`);
    label = await catalog.label(name, layout.kind);
  }
  if (label === undefined) return catalog.failForLabel(name, layout.kind, advice);
  await waitUntilUsable(client, { vidType, label });
  return { vidType, label };
}
