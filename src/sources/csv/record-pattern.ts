import { type DataType, sameType } from '../../plugin/index.js';
import { toByteText } from '../files/text/cursor.js';
import type { RecordPattern } from '../files/text/format.js';
import { escapeForPattern, hasForm } from '../files/text/forms.js';
import { type Form, type Ladder, laddersOf } from './cell-forms.js';
import { type Dialect, grammarOf, matchEnd } from './dialect.js';
import type { CsvOptions } from './load-params.js';

interface ColumnForms {
  readonly type: DataType;
  readonly ladders: { readonly unquoted: Ladder; readonly quoted: Ladder };
  /** The highest rung that each ladder has needed; -1 for none. */
  readonly rungs: { unquoted: number; quoted: number };
  /** The spellings of null seen. */
  readonly nulls: Set<string>;
}

/** Whether records of this dialect can be matched, and read by DuckDB, at all. */
export function hasPatterns(
  { separator, quote, escape: escapeMark, nullText = '' }: Dialect,
  options: CsvOptions,
): boolean {
  const marks = separator + quote + escapeMark;
  const isSimple = /^[^\0\x7f-\uffff]$/.test(separator) && !/[a-zA-Z\d ./:+-]/.test(marks);
  return isSimple && !options.emptyValue && ![...`${marks}\0\r\n`].some((mark) => nullText.includes(mark));
}

/** Learns how one file writes its cells, and makes a pattern for records that are written the same way. */
export class RecordForms {
  readonly #columns: ColumnForms[] = [];
  /** Kept when a column's type widens, as its earlier cells are still in the file. */
  readonly #viaText = new Set<number>();
  readonly #cell: RegExp;
  #splittable = true;
  #source: string | undefined;

  constructor(
    private readonly dialect: Dialect,
    private readonly options: CsvOptions,
  ) {
    this.#cell = grammarOf(dialect).cell;
  }

  get splittable(): boolean {
    return this.#splittable;
  }

  needsText(column: number): boolean {
    return this.#viaText.has(column);
  }

  /** Takes in a sound record, as byte text. False if one of its cells has no form. */
  learn(raw: string, types: readonly DataType[]): boolean {
    let [start, known] = [0, true];
    for (const [index, type] of types.entries()) {
      const end = matchEnd(this.#cell, raw, start);
      known = this.#learnCell(raw.slice(start, end), index, type) && known;
      start = end + 1;
    }
    return known;
  }

  /** Whether a header's quotes only enclose whole names, on one line. */
  isPlainHeader(raw: string): boolean {
    const [separator, quote, escapeMark] = [this.dialect.separator, this.dialect.quote, this.dialect.escape].map(
      escapeForPattern,
    );
    const name = `(?:${quote}[^${quote}${escapeMark}\\r\\n]*${quote}|[^${separator}${quote}]*)`;
    return hasForm(raw, `${name}(?:${separator}${name})*`);
  }

  /** `avoided` is a text that a record with stray quotes must not hold. */
  pattern(lineEnd: string, avoided: string | undefined): RecordPattern | undefined {
    if (this.#columns.length === 0) return undefined;
    const { separator, comment } = this.dialect;
    this.#source ??= this.#columns.map((column) => this.#cellSource(column)).join(escapeForPattern(separator));
    const guards = [
      comment === undefined ? '' : `(?!${escapeForPattern(comment)})`,
      this.#splittable || avoided === undefined ? '' : `(?![^\\r\\n]*${escapeForPattern(avoided)})`,
    ];
    const record = this.#columns.length > 1 ? `(?:${this.#source}|)` : this.#source;
    // A lone CR is known to be alone only once the next character is in sight.
    const ending = escapeForPattern(lineEnd) + (lineEnd === '\r' ? '(?=[^\\n])' : '');
    return { source: guards.join('') + record + ending, oneLine: this.#splittable && lineEnd !== '\r' };
  }

  #cellSource({ type, ladders, rungs, nulls }: ColumnForms): string {
    const { separator, nullText } = this.dialect;
    const isNull = nullText === undefined ? undefined : escapeForPattern(toByteText(nullText));
    const notNull = isNull && type.kind !== 'string' ? `(?!${isNull}[${escapeForPattern(separator)}\\r\\n])` : '';
    const [unquoted, quoted] = [ladders.unquoted[rungs.unquoted], ladders.quoted[rungs.quoted]];
    const choices = [
      unquoted && `${notNull}(?:${unquoted.source})`,
      quoted?.source,
      ...[...nulls].map(escapeForPattern),
    ];
    const known = choices.filter((choice) => choice !== undefined);
    return known.length > 0 ? `(?:${known.join('|')})` : '(?!)';
  }

  #formsOf(index: number, type: DataType): ColumnForms {
    const known = this.#columns[index];
    if (known && sameType(known.type, type)) return known;
    const ladders = laddersOf(type, this.dialect, this.options);
    this.#source = undefined;
    this.#columns[index] = { type, ladders, rungs: { unquoted: -1, quoted: -1 }, nulls: new Set() };
    return this.#columns[index];
  }

  #learnCell(cell: string, index: number, type: DataType): boolean {
    const { quote, nullText = '', trimStart, trimEnd } = this.dialect;
    const { ladders, rungs, nulls } = this.#formsOf(index, type);
    const isTyped = type.kind !== 'string';
    if (cell === '' || (isTyped && (cell === quote + quote || cell === toByteText(nullText)))) {
      if ((trimStart || trimEnd) && /^[\0- ]|[\0- ]$/.test(cell)) return false;
      if (quote !== '' && cell === quote + quote) this.#viaText.add(index);
      if (!nulls.has(cell)) this.#source = undefined;
      nulls.add(cell);
      return true;
    }
    const side = quote !== '' && cell.startsWith(quote) ? 'quoted' : 'unquoted';
    const rung = ladders[side].findIndex((form, at) => at >= rungs[side] && hasForm(cell, form.source));
    if (rung > rungs[side]) {
      rungs[side] = rung;
      this.#note(ladders[side][rung], index);
    }
    return rung >= 0;
  }

  #note(form: Form | undefined, index: number): void {
    this.#source = undefined;
    if (form?.needs === 'text') this.#viaText.add(index);
    if (form?.needs === 'one-thread') this.#splittable = false;
  }
}
