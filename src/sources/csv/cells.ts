import { type Options, parse } from 'csv-parse/sync';
import { fromByteText } from '../files/text/cursor.js';
import { escapeForPattern } from '../files/text/forms.js';
import type { Dialect, Grammar } from './dialect.js';

/** Null for an unquoted cell that is empty or the `nullValue`. */
export type Cells = readonly (string | null)[];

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
  const keepLoneEscape = (pair: string, next: string): string =>
    next === quote || next === escapeMark ? pair : escapeMark + pair;
  // Unlike Spark, csv-parse takes padded quotes for text, and drops the backslash of `\n`.
  const tidy = (record: string): string =>
    padded.test(record) || (escapeMark !== quote && record.includes(escapeMark))
      ? record.replace(grammar.quotedCells, (_, body: string) => quote + body.replace(escapes, keepLoneEscape) + quote)
      : record;

  return (records) => {
    if (records.length === 0) return [];
    const bytes = Buffer.from(`${(quote ? records.map(tidy) : records).join('\n')}\n`, 'latin1');
    // Asking csv-parse whether a cell was quoted is slow, and seldom matters.
    const quotesMatter =
      dialect.trimStart ||
      dialect.trimEnd ||
      (quote !== '' && bytes.includes(quote + quote)) ||
      (nullText !== undefined && bytes.includes(nullText + quote));
    if (!quotesMatter) {
      return parse(bytes, options).map((cells) =>
        cells.map((cell) => (cell === '' || cell === nullText ? null : cell)),
      );
    }
    return parse(bytes, { ...options, cast: (cell, { quoting }) => (quoting ? cell : unquotedCell(cell, dialect)) });
  };
}
