import {
  type CsvStyle,
  type DataType,
  type DatetimeFormatters,
  fail,
  formatIsoTimestamp,
  type Row,
  type Schema,
  STRING,
  startOfDay,
  toText,
  type Value,
  type WrittenColumn,
} from '../../plugin/index.js';

export interface CsvStyleOptions {
  readonly sep: string;
  readonly quote: string;
  readonly escape?: string | undefined;
  readonly nullValue?: string | undefined;
  readonly emptyValue?: string | undefined;
  readonly quoteAll?: boolean;
}

/** The characters of numbers, booleans, dates, timestamps and intervals. */
const IN_OTHER_TYPES = /[\w .:+'-]/;

/** Spelt so that JavaScript and RE2 read it alike. */
const literally = (text: string): string =>
  text.replace(/[^\w\u0080-\uffff]/g, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);

function checkOptions(options: CsvStyleOptions): void {
  const { sep, quote, escape: escapeMark = quote, nullValue = '', emptyValue, quoteAll } = options;
  const refuse = (message: string): never => fail('invalid-option', message);
  if (sep === '') refuse('sep cannot be empty');
  if (quote.length > 1 || escapeMark.length > 1) refuse('quote and escape must each be one character');
  if (/[\r\n\0]/.test(sep + quote + escapeMark)) refuse('sep, quote and escape cannot hold a line break or a NUL');
  if (quote !== '' && (sep.includes(quote) || (escapeMark !== '' && sep.includes(escapeMark)))) {
    refuse('sep cannot hold the quote or the escape character');
  }
  if (quoteAll && quote === '') refuse('quoteAll needs a quote character');
  const breaksLine = (text: string): boolean => [...`${sep}\r\n`].some((character) => text.includes(character));
  if (breaksLine(nullValue) || breaksLine(emptyValue ?? '')) {
    refuse('nullValue and emptyValue are written without quotes, so they cannot hold sep or a line break');
  }
}

export function csvStyle(given: CsvStyleOptions): CsvStyle {
  const options = { ...given, sep: given.sep.replaceAll('\\t', '\t') };
  checkOptions(options);
  const { sep, quote, nullValue = '', emptyValue = quote + quote, quoteAll = false } = options;
  const reasons = [`[${literally(`${sep}${quote}\r\n`)}]`];
  // Quotes keep padding from readers that trim or skip blank lines, and a leading U+FEFF from being taken for a mark.
  if (quote !== '') reasons.push('^[\\x00-\\x20\uFEFF]', '[\\x00-\\x20]$');
  if (nullValue !== '') reasons.push(`^${literally(nullValue)}$`);
  const refuse = (text: string): never =>
    fail('invalid-value', `the text ${JSON.stringify(text.slice(0, 40))} cannot be saved without quotes`, {
      hint: 'leave out quote="", or choose another sep or nullValue',
    });
  return {
    separator: sep,
    quote,
    escapeMark: options.escape || quote,
    needsQuotes: new RegExp(quoteAll ? '^' : reasons.join('|'), 'u'),
    quotesAnyType: quoteAll || nullValue !== '' || IN_OTHER_TYPES.test(sep + quote),
    nullText: nullValue,
    emptyText: emptyValue,
    refuse: quote === '' ? refuse : undefined,
  };
}

function csvCell(text: string | null, style: CsvStyle): string {
  if (text === null) return style.nullText;
  if (text === '') return style.emptyText;
  if (!style.needsQuotes.test(text)) return text;
  style.refuse?.(text);
  const { quote, escapeMark } = style;
  const escaped = escapeMark === quote ? text : text.split(escapeMark).join(escapeMark + escapeMark);
  return quote + escaped.split(quote).join(escapeMark + quote) + quote;
}

const DEFAULT_STYLE = csvStyle({ sep: ',', quote: '"' });

/** One record, with no line break after it. A null is an empty cell, and an empty string is `""`. */
export function csvLine(cells: readonly (string | null)[], style: CsvStyle = DEFAULT_STYLE): string {
  return cells.map((cell) => csvCell(cell, style)).join(style.separator);
}

function cellText(value: Value, type: DataType, { date, timestamp }: DatetimeFormatters): string | null {
  if (value === null) return null;
  if (type.kind === 'date' && date) return date(startOfDay(value as number));
  if (type.kind !== 'timestamp' && type.kind !== 'timestamp_ntz') return toText(value, type);
  return timestamp?.(value as bigint) ?? formatIsoTimestamp(value as bigint) + (type.kind === 'timestamp' ? 'Z' : '');
}

export function csvRowWriter(
  schema: Schema,
  columns: readonly WrittenColumn[],
  style: CsvStyle,
  datetimes: DatetimeFormatters,
): (row: Row) => string {
  const cells = columns.map(({ position }) => ({ position, type: schema[position]?.type ?? STRING }));
  return (row) =>
    csvLine(
      cells.map(({ position, type }) => cellText(row[position] ?? null, type, datetimes)),
      style,
    );
}
