import { fail, KoloError } from '../../../plugin/index.js';
import {
  type ByteText,
  bytesOf,
  CellCursor,
  columnBytes,
  keyOf,
  LONGEST_KEY,
  type StoredRow,
  splitRows,
} from './cells.js';
import type { Cluster } from './cluster.js';
import type { Address } from './connection.js';
import { NotReady } from './failures.js';
import { RegionNote, regionId, SCAN, type ScanTerms, type Shape, TableStateNote } from './messages.js';

export interface TableName {
  readonly namespace: string;
  readonly name: string;
}
export const fullName = ({ namespace, name }: TableName): string =>
  namespace === 'default' ? name : `${namespace}:${name}`;

export const missingTable = (table: TableName): KoloError =>
  new KoloError('not-found', `HBase has no table ${fullName(table)}`, {
    hint: 'check its name and namespace; both are case-sensitive',
  });

export interface Region {
  readonly name: Buffer;
  readonly start: ByteText;
  /** Empty for the last region. */
  readonly end: ByteText;
  readonly server: Address;
}

const META_REGION = regionId(Buffer.from('hbase:meta,,1'));
const [DISABLED, DISABLING] = [1, 2];
/** A region that has split stays in hbase:meta for a while, so the nearest row is not always the one. */
const CANDIDATES = 3;

const holds = ({ start, end }: Pick<Region, 'start' | 'end'>, key: ByteText): boolean =>
  start <= key && (end === '' || key < end);

function cellIn(row: StoredRow, family: string, qualifier: string): Buffer | undefined {
  const column = columnBytes(family, qualifier);
  for (const cell = new CellCursor(row); cell.next(); ) if (cell.isIn(column)) return cell.value;
  return undefined;
}

/** hbase:meta puts "PBUF" before most of its messages. */
const unmarked = (value: Buffer): Buffer => (value.toString('latin1', 0, 4) === 'PBUF' ? value.subarray(4) : value);

function regionIn(row: StoredRow): Region | undefined {
  const note = cellIn(row, 'info', 'regioninfo');
  const [, host, port] = /^(.+):(\d+)$/.exec(cellIn(row, 'info', 'server')?.toString() ?? '') ?? [];
  if (!note || !host) return undefined;
  const { start, end, isSplit } = RegionNote.decode(unmarked(note));
  const text = (key: Buffer | undefined): ByteText => Buffer.from(key ?? []).toString('latin1');
  return isSplit
    ? undefined
    : { name: bytesOf(keyOf(row)), start: text(start), end: text(end), server: { host, port: Number(port) } };
}

/** Finds the regions of one table in hbase:meta, and remembers them until they fail. */
export class Regions {
  /** In key order, without overlaps. */
  #known: Region[] = [];
  #hasFailed = false;

  constructor(
    readonly cluster: Cluster,
    readonly table: TableName,
  ) {}

  known(key: ByteText): Region | undefined {
    let [low, high] = [0, this.#known.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if ((this.#known[middle]?.start ?? '') <= key) low = middle;
      else high = middle;
    }
    const region = this.#known[low];
    return region && holds(region, key) ? region : undefined;
  }

  async locate(key: ByteText): Promise<Region> {
    return this.known(key) ?? this.#lookUp(key);
  }

  forget(region: Region): void {
    this.#known = this.#known.filter((each) => each !== region);
    this.#hasFailed = true;
  }

  /** A disabled table's regions fail just as moving ones do, and would be tried again to no end. */
  async checkEnabled(): Promise<void> {
    const name = Buffer.from(fullName(this.table));
    const [row] = await this.#readMeta({ start: name, stop: name, includesStop: true }, 1);
    const note = row && cellIn(row, 'table', 'state');
    const state = note && TableStateNote.decode(unmarked(note)).state;
    if (state === DISABLED || state === DISABLING) {
      fail('source-failed', `the HBase table ${fullName(this.table)} is disabled`, {
        hint: 'enable it in the HBase shell',
      });
    }
  }

  async #lookUp(key: ByteText): Promise<Region> {
    // A region's row is "table,start key,id", and ":" sorts after every id.
    const table = fullName(this.table);
    const prefix = Buffer.from(`${table},`).toString('latin1');
    const start = bytesOf(`${(prefix + key).slice(0, LONGEST_KEY - 2)},:`);
    const rows = await this.#readMeta(
      { columns: [{ family: 'info' }], start, stop: bytesOf(`${prefix},`), isReversed: true },
      CANDIDATES,
    );
    if (this.#hasFailed) await this.checkEnabled();
    const region = rows.map(regionIn).find((each) => each && holds(each, key));
    if (!region) throw new NotReady(`no server holds a region of the HBase table ${table}`);
    const same = this.known(key);
    if (same?.name.equals(region.name)) return same;
    const others = this.#known.filter((other) => !holds(other, region.start) && !holds(region, other.start));
    this.#known = [...others, region].sort((a, b) => (a.start < b.start ? -1 : 1));
    return region;
  }

  async #readMeta(terms: Shape<typeof ScanTerms>, rows: number): Promise<StoredRow[]> {
    const { reply, cells } = await this.cluster.ask('meta-region-server', SCAN, {
      region: META_REGION,
      terms,
      rows,
      closes: true,
    });
    return splitRows(cells, reply.cellCounts ?? []);
  }
}
