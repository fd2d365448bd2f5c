import { type DataType, fail, isNested, type Row, type Schema, STRING, VOID } from '../../plugin/index.js';
import { fromByteText } from '../files/text/cursor.js';
import { excerpt, type Flaw } from '../files/text/format.js';
import { formatHint, type TextParser } from '../files/text/scalars.js';
import { cellParser, typeWidener } from './cell-types.js';
import type { Cells } from './cells.js';
import type { CsvOptions } from './load-params.js';
import type { CsvRecord } from './records.js';

const plural = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** Spark's names: `_c2` for a blank one, and the position after each of a repeated one. */
function columnNames(header: Cells): string[] {
  const counts = new Map<string, number>();
  for (const name of header) if (name) counts.set(name.toLowerCase(), (counts.get(name.toLowerCase()) ?? 0) + 1);
  const taken = new Set([...counts].flatMap(([name, count]) => (count === 1 ? [name] : [])));
  return header.map((given, index) => {
    if (given && counts.get(given.toLowerCase()) === 1) return given;
    let name = `${given || '_c'}${index}`;
    while (taken.has(name.toLowerCase())) name += '_';
    taken.add(name.toLowerCase());
    return name;
  });
}

/** The columns of a CSV table: declared, or learnt from its records. */
export class CsvColumns {
  /** Undefined until the first record. */
  #names: readonly string[] | undefined;
  #types: DataType[] = [];
  #parsers: readonly TextParser[] = [];
  #expectedHeader: { readonly cells: Cells; readonly origin: string } | undefined;
  /** The place in the schema of the column for a malformed record's text; -1 for none. */
  readonly #corruptAt: number;
  readonly #widen: ReturnType<typeof typeWidener> | undefined;

  constructor(
    private readonly declared: Schema | undefined,
    private readonly options: CsvOptions,
  ) {
    this.#corruptAt = declared?.findIndex(({ name }) => name === options.columnNameOfCorruptRecord) ?? -1;
    if (!declared) {
      if (options.inferSchema) this.#widen = typeWidener(options);
      return;
    }
    for (const [index, { name, type }] of declared.entries()) {
      if (isNested(type))
        fail('invalid-option', `CSV cannot hold the ${type} column ${name}`, { hint: 'make it a string' });
      if (index === this.#corruptAt && type.kind !== 'string')
        fail('invalid-option', `${name} must be a string column`);
    }
    const stored = declared.filter((_, index) => index !== this.#corruptAt);
    this.#names = stored.map(({ name }) => name);
    this.#types = stored.map(({ type }) => type);
    this.#parsers = stored.map(({ type }) => cellParser(type, options));
    if (options.enforceSchema === false) this.#expectedHeader = { cells: this.#names, origin: 'the schema' };
  }

  /** The type so far of each cell of a record. Empty until the first record. */
  get types(): readonly DataType[] {
    return this.#types;
  }

  /** Takes in a file's header. */
  checkHeader({ cells, offset, flaw }: CsvRecord, fileName: string): Flaw | undefined {
    if (flaw) return { ...flaw, fatal: 'malformed-record' };
    this.#start(cells);
    this.#expectedHeader ??= { cells, origin: fileName };
    const { cells: expected, origin } = this.#expectedHeader;
    const key = (names: Cells): string => JSON.stringify(names.map((name) => name?.toLowerCase() ?? ''));
    if (this.options.enforceSchema || key(cells) === key(expected)) return undefined;
    return {
      offset,
      reason: `the header ${excerpt(cells.join())} differs from ${excerpt(expected.join())} in ${origin}`,
      hint: 'load the files one by one, or add enforceSchema="true" to take the cells by position',
      fatal: 'malformed-record',
    };
  }

  /** Takes in a data record, and says what is wrong with it. */
  check(record: CsvRecord): Flaw | undefined {
    if (!record.flaw) this.#start(record.cells.map(() => null));
    const flaw = this.#flawOf(record);
    if (this.#widen && (!flaw || this.options.mode === 'PERMISSIVE')) {
      for (const [index, type] of this.#types.entries()) {
        const cell = record.cells[index];
        if (cell) this.#types[index] = this.#widen(type, cell);
      }
    }
    return flaw;
  }

  conclude(): { columns: Schema; toRow(record: CsvRecord): Row | undefined } {
    const types = this.#types.map((type) => (type === VOID && !this.declared ? STRING : type));
    const parsers = types.map((type) => cellParser(type, this.options));
    const empties = types.map(({ kind }) => (kind === 'string' ? (this.options.emptyValue ?? '') : null));
    const toRow = (record: CsvRecord): Row | undefined => {
      const isSound = this.options.mode === 'FAILFAST' || !this.#flawOf(record);
      if (!isSound && this.options.mode === 'DROPMALFORMED') return undefined;
      const row = parsers.map((parse, index) => {
        const cell = record.cells[index] ?? null;
        return cell === null ? null : cell === '' ? (empties[index] ?? null) : parse(cell);
      });
      return this.#corruptAt < 0 ? row : row.toSpliced(this.#corruptAt, 0, isSound ? null : fromByteText(record.raw));
    };
    const learnt = (this.#names ?? []).map((name, index) => ({ name, type: types[index] ?? STRING }));
    return { columns: this.declared ?? learnt, toRow };
  }

  #start(header: Cells): void {
    if (this.#names) return;
    this.#names = columnNames(header);
    this.#types = header.map(() => (this.#widen ? VOID : STRING));
  }

  #flawOf({ cells, offset, flaw }: CsvRecord): Flaw | undefined {
    if (flaw) return flaw;
    if (cells.length !== this.#types.length) {
      return { offset, reason: `expected ${plural(this.#types.length, 'cell')}, but found ${cells.length}` };
    }
    const index = this.#parsers.findIndex((parse, at) => cells[at] && parse(cells[at]) === null);
    const type = this.#types[index];
    if (!type) return undefined;
    const reason = `${excerpt(cells[index] ?? '')} is not a valid ${type} for the column ${this.#names?.[index]}`;
    return { offset, reason, hint: formatHint(type) };
  }
}
