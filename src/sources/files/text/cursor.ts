import { isUtf8 } from 'node:buffer';
import { throwIfCancelled } from '../../../plugin/index.js';
import { fileChunks, type TextInput } from './input.js';

export const LONGEST_RECORD_MB = 64;
const BYTE_ORDER_MARK = '\xef\xbb\xbf';

/** A text's UTF-8 bytes, one to a character: the form that a cursor holds. */
export const toByteText = (text: string): string => Buffer.from(text).toString('latin1');

export const fromByteText = (bytes: string): string =>
  /[\x80-\xff]/.test(bytes) ? Buffer.from(bytes, 'latin1').toString() : bytes;

async function* asGenerator(input: TextInput): AsyncGenerator<Buffer> {
  yield* input.chunks();
}

/** A window that moves over a text of any size. It holds bytes undecoded, which patterns search quickest. */
export class Cursor {
  text = '';
  /** Where in `text` the next record starts. */
  position = 0;
  /** Whether `text` reaches the end of the input. */
  atEnd = false;
  hasByteOrderMark = false;
  /** The most bytes held at once, which no record has exceeded. */
  widest = 0;
  #bytes: Buffer = Buffer.alloc(0);
  #start = 0;
  #chunks: AsyncGenerator<Buffer>;

  constructor(
    input: TextInput,
    private readonly signal: AbortSignal,
  ) {
    this.#chunks = asGenerator(input);
  }

  /** The place in the whole input of a position in `text`. */
  offsetOf(position: number): number {
    return this.#start + position;
  }

  /** Whether a record that is still unfinished at the end of `text` has passed the limit. */
  get isFull(): boolean {
    return this.text.length - this.position >= LONGEST_RECORD_MB * 2 ** 20;
  }

  isUtf8(from: number, to: number): boolean {
    return isUtf8(this.#bytes.subarray(from, to));
  }

  /** Drops what has been read and adds more. False once the end has been offered. */
  async refill(): Promise<boolean> {
    throwIfCancelled(this.signal);
    if (this.atEnd) return false;
    const rest = this.#bytes.subarray(this.position);
    const parts = [rest];
    // At least doubles, so that a long record is not searched again for each chunk of it.
    for (let added = 0; added < Math.max(rest.length, BYTE_ORDER_MARK.length) && !this.atEnd; ) {
      const next = await this.#chunks.next();
      if (next.done) this.atEnd = true;
      else {
        parts.push(next.value);
        added += next.value.length;
      }
    }
    this.#hold(Buffer.concat(parts), this.offsetOf(this.position));
    if (this.#start === 0 && this.text.startsWith(BYTE_ORDER_MARK)) {
      this.hasByteOrderMark = true;
      this.position = BYTE_ORDER_MARK.length;
    }
    return true;
  }

  /** Moves on to `offset` of the uncompressed file at `path`, which must be the input. */
  async jump(path: string, offset: number): Promise<void> {
    await this.close();
    this.#chunks = fileChunks(path, offset);
    this.#hold(Buffer.alloc(0), offset);
  }

  async close(): Promise<void> {
    await this.#chunks.return(undefined);
  }

  #hold(bytes: Buffer, start: number): void {
    this.#bytes = bytes;
    this.#start = start;
    this.text = bytes.toString('latin1');
    this.position = 0;
    this.widest = Math.max(this.widest, bytes.length);
  }
}
