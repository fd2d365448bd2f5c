import { type Options, parse } from 'csv-parse/sync';
import { fromByteText } from '../files/text/cursor.js';
import { escapeForPattern } from '../files/text/forms.js';
import type { Dialect, Grammar } from './dialect.js';

/** Null for an unquoted cell that is empty or the `nullValue`. */
export type Cells = readonly (string | null)[];

/** Put at the start of a quoted cell, which no unquoted one can have. Asking csv-parse is ten times slower. */
const QUOTED = '\n';

function unquotedCell(text: string, { trimStart, trimEnd, nullText }: Dialect): string | null {
  let [start, end] = [0, text.length];
  while (trimStart && start < end && text.charCodeAt(start) <= 0x20) start++;
  while (trimEnd && end > start && text.charCodeAt(end - 1) <= 0x20) end--;
  const cell = text.slice(start, end);
  return cell === '' || cell === nullText ? null : cell;
}

/** The best that can be made of a line whose quotes are broken, or that holds only blanks. */
export function splitIgnoringQuotes(line: string, dialect: Dialect): Cells {
  return fromByteText(line)
    .split(dialect.separator)
    .map((cell) => unquotedCell(cell, dialect));
}

/** Makes a function that gives the cells of well-formed records, which come as byte text with no line ending. */
export function cellSplitter(dialect: Dialect, grammar: Grammar): (records: readonly string[]) => Cells[] {
  const { quote, escape: escapeMark, nullText } = dialect;
  const options: Options = {
    delimiter: dialect.separator,
    quote: quote || false,
    escape: escapeMark || false,
    record_delimiter: '\n',
    relax_quotes: true,
    relax_column_count: true,
  };
  const escapes = new RegExp(`${escapeForPattern(escapeMark)}([^])`, 'g');
  const padded = new RegExp(`${escapeForPattern(quote)}[ \\t]|[ \\t]${escapeForPattern(quote)}`);
  const quotesAlwaysMatter = dialect.trimStart || dialect.trimEnd || nullText !== undefined;
  const keepLoneEscape = (pair: string, next: string): string =>
    next === quote || next === escapeMark ? pair : escapeMark + pair;
  // Unlike Spark, csv-parse takes padded quotes for text, and drops the backslash of `\n`.
  const needsRewriting = (record: string): boolean =>
    record.includes(quote) &&
    (padded.test(record) ||
      record.includes(quote + quote) ||
      (escapeMark !== quote && record.includes(escapeMark)) ||
      quotesAlwaysMatter);
  const rewriteCell = (_: string, body: string): string =>
    quote + QUOTED + body.replace(escapes, keepLoneEscape) + quote;

  return (records) => {
    if (records.length === 0) return [];
    const rewritten = records.map((record) => quote !== '' && needsRewriting(record));
    const text = records.map((record, at) =>
      rewritten[at] ? record.replace(grammar.quotedCells, rewriteCell) : record,
    );
    return parse(Buffer.from(`${text.join('\n')}\n`, 'latin1'), options).map((cells, at) =>
      cells.map((cell) => (rewritten[at] && cell.startsWith(QUOTED) ? cell.slice(1) : unquotedCell(cell, dialect))),
    );
  };
}
