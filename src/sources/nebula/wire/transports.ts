// Thrift's own framed transport copies a reply byte by byte, and holds all of it in memory.

import { closeSync, openSync, readSync } from 'node:fs';

const WINDOW_BYTES = 1 << 20;

/** A message in memory, or the path of the file that holds it. */
export type Frame = Buffer | string;

/** Reads a frame from its start. Of a file, it holds one window at a time. */
export class FrameReader {
  readonly #file: number | undefined;
  #window: Buffer;
  #offset = 0;

  constructor(frame: Frame) {
    this.#file = typeof frame === 'string' ? openSync(frame, 'r') : undefined;
    this.#window = typeof frame === 'string' ? Buffer.alloc(0) : frame;
  }

  read(length: number): Buffer {
    const start = this.#pass(length);
    return this.#window.subarray(start, start + length);
  }

  readString(length: number): string {
    const start = this.#pass(length);
    return this.#window.toString('utf8', start, start + length);
  }

  /** The `length` bytes that were read last. */
  behind(length: number): Buffer {
    return this.#window.subarray(this.#offset - length, this.#offset);
  }

  readByte(): number {
    const start = this.#pass(1);
    return this.#window.readInt8(start);
  }

  readI16(): number {
    const start = this.#pass(2);
    return this.#window.readInt16BE(start);
  }

  readI32(): number {
    const start = this.#pass(4);
    return this.#window.readInt32BE(start);
  }

  readI64(): bigint {
    const start = this.#pass(8);
    return this.#window.readBigInt64BE(start);
  }

  readDouble(): number {
    const start = this.#pass(8);
    return this.#window.readDoubleBE(start);
  }

  close(): void {
    if (this.#file !== undefined) closeSync(this.#file);
  }

  /** Moves past `length` bytes, and returns where they start in the window, which may be a new one. */
  #pass(length: number): number {
    if (this.#offset + length > this.#window.length) this.#refill(length);
    this.#offset += length;
    return this.#offset - length;
  }

  #refill(length: number): void {
    if (this.#file !== undefined) {
      const next = Buffer.allocUnsafe(length + WINDOW_BYTES);
      const kept = this.#window.copy(next, 0, this.#offset);
      this.#window = next.subarray(0, kept + readSync(this.#file, next, kept, next.length - kept, null));
      this.#offset = 0;
    }
    if (this.#offset + length > this.#window.length) throw new Error('the reply ends too soon');
  }
}

/** Gathers a message, and sends it behind its length. */
export class FrameWriter {
  #parts: Buffer[] = [];

  constructor(private readonly send: (frame: Buffer) => void) {}

  setCurrSeqId(): void {}

  write(bytes: Buffer): void {
    this.#parts.push(bytes);
  }

  flush(): void {
    const frame = Buffer.concat([Buffer.alloc(4), ...this.#parts]);
    frame.writeUInt32BE(frame.length - 4);
    this.#parts = [];
    this.send(frame);
  }
}
