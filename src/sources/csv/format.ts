import type { CsvLayout, Schema } from '../../plugin/index.js';
import type { Cursor } from '../files/text/cursor.js';
import type { FileSurvey, Flaw, RecordPattern, RecordReader, SurveyOptions, TextFormat } from '../files/text/format.js';
import type { TextInput } from '../files/text/input.js';
import { CsvColumns } from './columns.js';
import { dialectOf } from './dialect.js';
import { EscapeGuess } from './escape-guess.js';
import { fixedPatternOf } from './fixed-pattern.js';
import type { CsvOptions } from './load-params.js';
import { hasPatterns, RecordForms } from './record-pattern.js';
import { type CsvRecord, csvReader, type Preamble } from './records.js';
import { withoutLastLines } from './skip-last-lines.js';

/** What the files of one table share. */
interface CsvTable {
  readonly options: CsvOptions;
  readonly preamble: Preamble;
  readonly columns: CsvColumns;
  isRow(record: CsvRecord): boolean;
}

class CsvSurvey implements FileSurvey<CsvRecord> {
  readonly #read: RecordReader<CsvRecord>;
  readonly #forms: RecordForms | undefined;
  /** Whether DuckDB would read every record so far just as it was read here. */
  #scannable = true;
  #lineEnd = '';
  #linesBeforeData = 0;
  #hasData = false;

  constructor(
    private readonly input: TextInput,
    private readonly table: CsvTable,
    private readonly guess: EscapeGuess,
    private readonly request: SurveyOptions,
  ) {
    this.#read = csvReader(input, guess.dialect, table.preamble, guess);
    if (request.learnPatterns && hasPatterns(guess.dialect, table.options)) {
      this.#forms = new RecordForms(guess.dialect, table.options);
    }
  }

  readonly examine = (cursor: Cursor, most: number): CsvRecord[] => {
    const records = this.#read(cursor, most);
    const { columns, isRow } = this.table;
    for (const record of records) {
      const isData = isRow(record);
      const flaw =
        record.kind === 'header'
          ? columns.checkHeader(record, this.input.name)
          : isData
            ? columns.check(record)
            : record.flaw;
      if (flaw) this.request.report(this.#withSeparatorHint(flaw, record));
      else if (this.#forms) this.#scannable = this.#learn(record, isData, this.#forms) && this.#scannable;
    }
    return records;
  };

  pattern(): RecordPattern | undefined {
    return this.#lineEnd ? this.#forms?.pattern(this.#lineEnd, this.guess.rivalEscapedQuote) : undefined;
  }

  reader(): RecordReader<CsvRecord> {
    return csvReader(this.input, this.guess.dialect, this.table.preamble);
  }

  layout(stored: Schema, gzip: boolean): CsvLayout | undefined {
    const forms = this.#forms;
    const isUsual =
      stored.length === this.table.columns.types.length && !stored.some(({ type }) => type.kind === 'void');
    if (!forms || !this.#scannable || !isUsual) return undefined;
    const { separator, quote, escape: escapeMark, nullText } = this.guess.dialect;
    return {
      format: 'csv',
      gzip,
      cells: stored.map(({ name, type }, index) => ({
        name,
        type,
        viaText: forms.needsText(index),
        strptime: fixedPatternOf(type, this.table.options)?.strptime,
      })),
      separator,
      quote,
      escape: escapeMark,
      lineEnd: this.#lineEnd || '\n',
      skipLines: this.#linesBeforeData,
      nullText,
      splittable: forms.splittable,
    };
  }

  #withSeparatorHint(flaw: Flaw, { raw }: CsvRecord): Flaw {
    const other = [';', '\t', '|', ','].find((mark) => mark !== this.guess.dialect.separator && raw.includes(mark));
    if (other === undefined || this.table.columns.types.length > 1) return flaw;
    const shown = JSON.stringify(other);
    return {
      ...flaw,
      hint: [`if ${shown} separates the cells, add sep=${shown}`, flaw.hint].filter(Boolean).join('; '),
    };
  }

  /** False if DuckDB might read the record otherwise. */
  #learn({ kind, raw, lineEnd }: CsvRecord, isData: boolean, forms: RecordForms): boolean {
    this.#lineEnd ||= lineEnd;
    const { types } = this.table.columns;
    let known: boolean;
    if (isData) {
      this.#hasData = true;
      known = forms.learn(raw, types);
    } else if (this.#hasData) {
      known = kind === 'blank' && raw === '';
    } else {
      this.#linesBeforeData++;
      // DuckDB minds quotes in the lines that it skips, and a blank line may yet turn out to be a row.
      const { quote } = this.guess.dialect;
      const hasQuote = quote !== '' && raw.includes(quote);
      known = kind === 'blank' ? types.length > 0 : !hasQuote || (kind === 'header' && forms.isPlainHeader(raw));
    }
    return known && (lineEnd === this.#lineEnd || lineEnd === '');
  }
}

/** `blankLines` says what a blank line is in a table of one column. In any other it is skipped. */
export function csvFormat(
  options: CsvOptions,
  declared: Schema | undefined,
  blankLines: 'null' | 'skipped',
): TextFormat<CsvRecord> {
  const dialect = dialectOf(options);
  const { header, skipFirstNLines: skipped } = options;
  const columns = new CsvColumns(declared, options);
  const table: CsvTable = {
    options,
    columns,
    preamble: { header, skipLines: skipped > 0 && header ? skipped + 1 : skipped },
    isRow: ({ kind }) => kind === 'data' || (kind === 'blank' && blankLines === 'null' && columns.types.length === 1),
  };
  const guesses = new Map<TextInput, EscapeGuess>();
  return {
    trim: (input) => withoutLastLines(input, options.skipLastNLines),
    survey(input, request) {
      const guess = guesses.get(input) ?? new EscapeGuess(dialect, input.name, options.escape !== undefined);
      guesses.set(input, guess);
      return new CsvSurvey(input, table, guess, request);
    },
    conclude() {
      const conclusion = columns.conclude();
      return { ...conclusion, toRow: (record) => (table.isRow(record) ? conclusion.toRow(record) : undefined) };
    },
  };
}
