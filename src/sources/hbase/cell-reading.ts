import { isUtf8 } from 'node:buffer';
import { fail, type Value } from '../../plugin/index.js';
import {
  type ByteText,
  type CellCursor,
  keyEnd,
  keyOf,
  keyStart,
  type StoredRow,
  shownBytes,
  splitColumn,
} from './client/cells.js';
import { type CellType, cellTypeNamed, Unreadable } from './codecs.js';
import type { Config } from './settings.js';

export interface StoredColumn extends CellType {
  readonly bytes: ByteText;
  readonly family: string;
  readonly qualifier: string;
}

const TYPE_PREFIX = 'field.type.';
/** Qualifiers can be data, and then there is no end to them. */
const MOST_REMEMBERED = 20_000;

/** The types that a load's options give to the row key and to each column. */
export class CellTypes {
  readonly key: CellType;
  readonly #declared = new Map<string, CellType>();
  readonly #otherwise: CellType;

  constructor({ params, options }: Config) {
    this.key = cellTypeNamed(params.rowkeyType, 'rowkeyType');
    if (!['string', 'binary'].includes(this.key.type.kind))
      fail('invalid-option', 'the option rowkeyType must be StringType or BinaryType');
    this.#otherwise = cellTypeNamed(params.valueType, 'valueType');
    for (const [option, name] of options) {
      if (option.toLowerCase().startsWith(TYPE_PREFIX))
        this.#declared.set(option.toLowerCase().slice(TYPE_PREFIX.length), cellTypeNamed(name, option));
    }
  }

  column(bytes: ByteText): StoredColumn {
    const parts = splitColumn(bytes);
    if (!parts.every((part) => isUtf8(part))) {
      const shown = shownBytes(parts.map((part) => part.toString('latin1')).join(':'));
      fail('malformed-record', `the name of the column ${shown} is not UTF-8 text`, {
        hint: 'leave it out, with the option family or columns',
      });
    }
    const [family, qualifier] = [parts[0].toString(), parts[1].toString()];
    const declared =
      this.#declared.get(`${family}:${qualifier}`.toLowerCase()) ?? this.#declared.get(qualifier.toLowerCase());
    return { bytes, family, qualifier, ...(declared ?? this.#otherwise) };
  }

  readKey(row: StoredRow): Value {
    try {
      return this.key.codec.read(row.block, keyStart(row), keyEnd(row));
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      return fail('malformed-record', `the row key ${shownBytes(keyOf(row))} ${error.message}`, {
        hint: 'load it with rowkeyType="BinaryType"',
      });
    }
  }
}

export function readCell(cell: CellCursor, { codec, type, family, qualifier }: StoredColumn): Value {
  try {
    return codec.read(cell.block, cell.valueStart, cell.valueEnd);
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    const where = `the cell ${family}:${qualifier} of the row ${shownBytes(keyOf(cell.row))}`;
    return fail(
      'malformed-record',
      `cannot read ${where} as ${type}: ${shownBytes(cell.value.toString('latin1'))} ${error.message}`,
      {
        hint: `give its type with \`${TYPE_PREFIX}${qualifier}\`="…"; BinaryType reads any bytes`,
      },
    );
  }
}

interface Known<T> {
  readonly bytes: ByteText;
  readonly value: T;
  successor?: Known<T>;
}

/** Makes a function that gives what `describe` says of a cell's column. Rows are alike, so it guesses the next one. */
export function byColumn<T>(describe: (bytes: ByteText) => T): (cell: CellCursor) => T {
  const known = new Map<ByteText, Known<T>>();
  let last: Known<T> | undefined;
  return (cell) => {
    let found = last?.successor;
    if (!found || !cell.isIn(found.bytes)) {
      const bytes = cell.column;
      found = known.get(bytes) ?? { bytes, value: describe(bytes) };
      if (known.size >= MOST_REMEMBERED) known.clear();
      known.set(bytes, found);
      if (last) last.successor = found;
    }
    last = found;
    return found.value;
  };
}
