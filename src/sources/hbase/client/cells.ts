// A cell on the wire: its length (4 bytes), the lengths of its key part (4) and value (4), the row key's length (2) and
// the row key, the family's length (1), the family, the qualifier, the timestamp (8), the kind (1), and the value.

/** Bytes held as a string of one character each, so that they can be compared with `<` and be keys of a Map. */
export type ByteText = string;
export const bytesOf = (text: ByteText): Buffer => Buffer.from(text, 'latin1');

export const LONGEST_KEY = 0x7fff;
/** All of a cell but its row key, `columnBytes` and value. */
export const CELL_OVERHEAD = 23;
/** The timestamp that asks the server to put in its own time. */
export const SERVER_TIME = 2n ** 63n - 1n;
const PUT = 4;

/** One row: its cells lie from `start` to `end` of `block`. */
export interface StoredRow {
  readonly block: Buffer;
  readonly start: number;
  readonly end: number;
}

export const keyStart = ({ start }: StoredRow): number => start + 14;
export const keyEnd = ({ block, start }: StoredRow): number => start + 14 + block.readUInt16BE(start + 12);
export const keyOf = (row: StoredRow): ByteText => row.block.toString('latin1', keyStart(row), keyEnd(row));

export function splitRows(block: Buffer, cellCounts: readonly number[]): StoredRow[] {
  let end = 0;
  const rows = cellCounts.map((count) => {
    const start = end;
    for (let cell = 0; cell < count; cell++) end += 4 + block.readUInt32BE(end);
    return { block, start, end };
  });
  if (end !== block.length) throw new Error("the cells of HBase's answer do not match their count");
  return rows;
}

export function joinParts(parts: readonly StoredRow[]): StoredRow {
  const block = Buffer.concat(parts.map((part) => part.block.subarray(part.start, part.end)));
  return { block, start: 0, end: block.length };
}

/** Steps through a row's cells without copying them. The family's length, the family and the qualifier are its column. */
export class CellCursor {
  columnStart = 0;
  columnEnd = 0;
  valueStart = 0;
  valueEnd: number;
  readonly block: Buffer;
  readonly #columnOffset: number;

  constructor(readonly row: StoredRow) {
    this.block = row.block;
    this.valueEnd = row.start;
    this.#columnOffset = keyEnd(row) - row.start;
  }

  next(): boolean {
    const start = this.valueEnd;
    if (start >= this.row.end) return false;
    this.columnStart = start + this.#columnOffset;
    this.valueStart = start + 12 + this.block.readUInt32BE(start + 4);
    this.columnEnd = this.valueStart - 9;
    this.valueEnd = start + 4 + this.block.readUInt32BE(start);
    return true;
  }

  get column(): ByteText {
    return this.block.toString('latin1', this.columnStart, this.columnEnd);
  }

  get timestamp(): bigint {
    return this.block.readBigInt64BE(this.columnEnd);
  }

  get value(): Buffer {
    return this.block.subarray(this.valueStart, this.valueEnd);
  }

  isIn(column: ByteText): boolean {
    const { block, columnStart } = this;
    if (column.length !== this.columnEnd - columnStart) return false;
    for (let at = 0; at < column.length; at++) if (block[columnStart + at] !== column.charCodeAt(at)) return false;
    return true;
  }
}

export function columnBytes(family: string, qualifier: string): ByteText {
  return String.fromCharCode(Buffer.byteLength(family)) + Buffer.from(family + qualifier).toString('latin1');
}

export function splitColumn(column: ByteText): [family: Buffer, qualifier: Buffer] {
  const end = 1 + column.charCodeAt(0);
  return [bytesOf(column.slice(1, end)), bytesOf(column.slice(end))];
}

/** For a few bytes, a loop beats a call into Node. */
function writeBytes(into: Buffer, start: number, text: ByteText): number {
  for (let at = 0; at < text.length; at++) into[start + at] = text.charCodeAt(at);
  return start + text.length;
}

/** Writes a cell up to its value, and returns where the value goes. */
export function writeCellHead(
  into: Buffer,
  start: number,
  key: ByteText,
  column: ByteText,
  timestamp: bigint,
  valueLength: number,
): number {
  const keyPart = 11 + key.length + column.length;
  into.writeUInt32BE(8 + keyPart + valueLength, start);
  into.writeUInt32BE(keyPart, start + 4);
  into.writeUInt32BE(valueLength, start + 8);
  into.writeUInt16BE(key.length, start + 12);
  const at = writeBytes(into, writeBytes(into, start + 14, key), column);
  if (timestamp === SERVER_TIME) writeBytes(into, at, '\x7f\xff\xff\xff\xff\xff\xff\xff');
  else into.writeBigInt64BE(timestamp, at);
  into[at + 8] = PUT;
  return at + 9;
}

/** Bytes as HBase's shell shows them, cut short. */
export function shownBytes(bytes: ByteText): string {
  const escaped = (byte: string): string => `\\x${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
  return `"${bytes.slice(0, 60).replace(/[^ -~]|["\\]/g, escaped)}${bytes.length > 60 ? '…' : ''}"`;
}
