// RFC 4180 doubles a quote inside a quoted cell, while Spark puts a backslash before it. Without the `escape` option,
// the first record that is well-formed in only one of the two ways settles it for its file.

import { existsSync } from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { StartOver } from '../files/text/format.js';
import { type Dialect, grammarOf, matchEnd } from './dialect.js';

/** Spark's files may hold `\\` for a backslash and no quote to give them away, but their names or checksums do. */
const isFromSpark = (path: string): boolean =>
  isAbsolute(path) &&
  (/^part-\d+-[\w-]+[-.]c\d{3}\.csv/.test(basename(path)) || existsSync(join(dirname(path), `.${basename(path)}.crc`)));

export class EscapeGuess {
  dialect: Dialect;
  #rival: Dialect | undefined;
  #patterns: { own: RegExp; rival: RegExp } | undefined;

  constructor(dialect: Dialect, fileName: string, isGiven: boolean) {
    this.dialect = dialect;
    if (isGiven || dialect.quote === '' || `${dialect.separator}${dialect.quote}`.includes('\\')) return;
    const spark = { ...dialect, escape: '\\' };
    [this.dialect, this.#rival] = isFromSpark(fileName) ? [spark, dialect] : [dialect, spark];
  }

  /** How the other dialect writes a quote, while the matter is open. */
  get rivalEscapedQuote(): string | undefined {
    return this.#rival && this.#rival.escape + this.#rival.quote;
  }

  /** Whether a record's text could settle the matter. */
  isTelling(record: string): boolean {
    const { quote } = this.dialect;
    return this.#rival !== undefined && (record.includes(`\\${quote}`) || record.includes(quote + quote));
  }

  /** Weighs the telling record at `start`. Throws `StartOver` if the guess was wrong. */
  weigh(text: string, start: number, record: string): void {
    const rival = this.#rival;
    if (!rival) return;
    this.#patterns ??= { own: grammarOf(this.dialect).strictRecord, rival: grammarOf(rival).strictRecord };
    const fitsOwn = matchEnd(this.#patterns.own, text, start) >= 0;
    if (fitsOwn === matchEnd(this.#patterns.rival, text, start) >= 0) return;
    const winner = fitsOwn ? this.dialect : rival;
    if (!record.includes(winner.escape + winner.quote)) return;
    [this.dialect, this.#rival] = [winner, undefined];
    if (!fitsOwn) throw new StartOver();
  }
}
