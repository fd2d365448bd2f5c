import {
  BadRow,
  didYouMean,
  type Field,
  fail,
  type Row,
  type Schema,
  sameName,
  type Value,
} from '../../plugin/index.js';
import { type ByteText, CELL_OVERHEAD, columnBytes, LONGEST_KEY, SERVER_TIME, writeCellHead } from './client/cells.js';
import type { Put } from './client/puts.js';
import { type Codec, codecFor, TEXT, wholeMilliseconds } from './codecs.js';
import type { Config } from './settings.js';

const DEFAULT_FAMILY = 'f';
const TIMESTAMP_KINDS = ['bigint', 'int', 'timestamp', 'timestamp_ntz', 'void'];

interface Placed extends Field {
  readonly position: number;
}

interface CellPlan extends Placed {
  readonly family: string;
  readonly column: ByteText;
  readonly codec: Codec;
  readonly timestamp: Placed | undefined;
}

type Params = Pick<Config['params'], 'rowkey' | 'family' | 'tsSuffix'>;

function keyField(fields: readonly Placed[], name: string): Placed {
  const key = fields.find((field) => field.name === name) ?? fields.find((field) => sameName(field.name, name));
  if (!key) {
    const names = fields.map((field) => field.name);
    fail('unknown-column', `there is no column ${name} to take the row key from`, {
      hint: didYouMean(name, names) ?? 'name the key column with rowkey="…"',
    });
  }
  if (key.type.kind !== 'string' && key.type.kind !== 'binary') {
    fail('type-mismatch', `the row key ${key.name} is ${key.type}, and must be string or binary`, {
      hint: `select cast(${key.name} as string) as ${key.name}`,
    });
  }
  return key;
}

function planCell(field: Placed, timestamp: Placed | undefined, givenFamily: string | undefined): CellPlan {
  const { name, type } = field;
  const colon = givenFamily ? -1 : name.indexOf(':');
  const family = givenFamily || (colon < 0 ? DEFAULT_FAMILY : name.slice(0, colon));
  if (!/^(?!\.)[^\p{Cc}:/\\]+$/u.test(family) || Buffer.byteLength(family) > 127) {
    fail('invalid-option', `${JSON.stringify(family)} cannot be the name of a column family`, {
      hint: 'give a short name, such as family="cf"',
    });
  }
  const codec = type.kind === 'void' ? TEXT : codecFor(type);
  if (!codec)
    fail('type-mismatch', `the column ${name} is ${type}, which HBase has no form for`, {
      hint: 'make it text, with to_json or a cast',
    });
  if (timestamp && !TIMESTAMP_KINDS.includes(timestamp.type.kind)) {
    fail('type-mismatch', `the cell timestamp ${timestamp.name} is ${timestamp.type}`, {
      hint: 'give a timestamp, or milliseconds as a bigint',
    });
  }
  return { ...field, family, column: columnBytes(family, name.slice(colon + 1)), codec, timestamp };
}

function planCells(fields: readonly Placed[], { family, tsSuffix }: Params): CellPlan[] {
  const timestamps = new Map<Placed, Placed>();
  // Shortest first, so that a timestamp is known as one before it could be given a timestamp of its own.
  const stamps = new Set<Placed>();
  for (const field of tsSuffix ? fields.toSorted((a, b) => a.name.length - b.name.length) : []) {
    const stamp = stamps.has(field) ? undefined : fields.find(({ name }) => name === field.name + tsSuffix);
    if (!stamp) continue;
    timestamps.set(field, stamp);
    stamps.add(stamp);
  }
  const cells = fields
    .filter((field) => !stamps.has(field))
    .map((field) => planCell(field, timestamps.get(field), family));
  if (cells.length === 0)
    fail('invalid-query', 'there is no column to save besides the row key', {
      hint: 'HBase keeps no row without a cell',
    });
  const seen = new Set<ByteText>();
  for (const { name, column } of cells) {
    if (seen.size === seen.add(column).size)
      fail('ambiguous-column', `two columns would be saved as ${name}`, { hint: 'rename one of them' });
  }
  return cells;
}

function keyBytes(value: Value): ByteText {
  if (value === null) throw new BadRow('is null');
  const size = typeof value === 'string' ? TEXT.size(value) : (value as Uint8Array).length;
  if (size === 0) throw new BadRow('is empty');
  if (size > LONGEST_KEY) throw new BadRow(`has ${size} bytes, and HBase allows ${LONGEST_KEY}`);
  return typeof value === 'string' && size === value.length
    ? value
    : Buffer.from(value as string | Uint8Array).toString('latin1');
}

function timestampIn(row: Row, { position, type }: Placed): bigint {
  const value = (row[position] ?? null) as bigint | number | null;
  if (value === null) return SERVER_TIME;
  const time = type.kind.startsWith('timestamp') ? wholeMilliseconds(BigInt(value)) : BigInt(value);
  if (time < 0n || time === SERVER_TIME) throw new BadRow('is out of range');
  return time;
}

interface RowPut extends Put {
  readonly row: Row;
}

export interface RowEncoder {
  readonly families: readonly string[];
  encode(row: Row): Put;
}

/** Checks that a table can be saved, and makes the function that turns its rows into puts. */
export function rowEncoder(columns: Schema, params: Params): RowEncoder {
  const fields = columns.map(({ name, type }, position) => ({ name, type, position }));
  const keyColumn = keyField(fields, params.rowkey);
  const plans = planCells(
    fields.filter((field) => field !== keyColumn),
    params,
  );

  function writeCells(this: RowPut, into: Buffer, start: number): number {
    const { key, row } = this;
    let at = start;
    for (const { position, column, codec, timestamp } of plans) {
      const value = row[position] ?? null;
      if (value === null) continue;
      const size = codec.size(value);
      at = writeCellHead(into, at, key, column, timestamp ? timestampIn(row, timestamp) : SERVER_TIME, size);
      codec.write(into, at, value);
      at += size;
    }
    return at;
  }

  function encode(row: Row): RowPut {
    let current: Placed = keyColumn;
    try {
      const key = keyBytes(row[keyColumn.position] ?? null);
      let size = 0;
      let cellCount = 0;
      for (const plan of plans) {
        const value = row[plan.position] ?? null;
        if (value === null) continue;
        current = plan;
        size += CELL_OVERHEAD + key.length + plan.column.length + plan.codec.size(value);
        cellCount++;
        if (!plan.timestamp) continue;
        current = plan.timestamp;
        timestampIn(row, current);
      }
      current = keyColumn;
      if (cellCount === 0) throw new BadRow('has only nulls beside it, and HBase keeps no row without a cell');
      return { key, size, cellCount, row, writeCells };
    } catch (error) {
      if (!(error instanceof BadRow)) throw error;
      throw new BadRow(`${current === keyColumn ? 'the row key' : `the column ${current.name}`} ${error.message}`);
    }
  }
  return { families: [...new Set(plans.map(({ family }) => family))], encode };
}
