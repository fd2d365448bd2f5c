// Thrift's binary protocol, with exact 64-bit integers, and without the deprecated `new Buffer`, which warns.

import { isUtf8 } from 'node:buffer';
import thrift from '@nebula-contrib/nebula-nodejs/thrift/index.js';
import { fail } from '../../../plugin/index.js';
import type { FrameReader, FrameWriter } from './transports.js';

type Transport = ConstructorParameters<typeof thrift.TBinaryProtocol>[0];

export class InputProtocol extends thrift.TBinaryProtocol {
  /** Set for data. A server's message may quote half a character. */
  needsUtf8 = false;

  constructor(private readonly input: FrameReader) {
    super(input as unknown as Transport);
  }

  override readI64(): bigint {
    return this.input.readI64();
  }

  override readBinary(): Buffer {
    return this.input.read(this.#length());
  }

  override readString(): string {
    const length = this.#length();
    const text = this.input.readString(length);
    if (this.needsUtf8 && text.includes('\ufffd') && !isUtf8(this.input.behind(length))) {
      fail('invalid-value', `NebulaGraph holds a string that is not UTF-8: ${JSON.stringify(text.slice(0, 60))}`, {
        hint: 'leave its property out with returnCols',
      });
    }
    return text;
  }

  #length(): number {
    const length = this.input.readI32();
    if (length < 0) throw new Error('the reply holds a negative length');
    return length;
  }
}

export class OutputProtocol extends thrift.TBinaryProtocol {
  constructor(private readonly output: FrameWriter) {
    super(output as unknown as Transport);
  }

  override writeByte(value: number): void {
    this.#writeInteger(value, 1);
  }

  override writeI16(value: number): void {
    this.#writeInteger(value, 2);
  }

  override writeI32(value: number): void {
    this.#writeInteger(value, 4);
  }

  override writeI64(value: bigint | number): void {
    const bytes = Buffer.allocUnsafe(8);
    bytes.writeBigInt64BE(BigInt(value));
    this.output.write(bytes);
  }

  override writeString(text: string | Buffer): void {
    const bytes = Buffer.from(text);
    this.writeI32(bytes.length);
    this.output.write(bytes);
  }

  override writeBinary(text: string | Buffer): void {
    this.writeString(text);
  }

  #writeInteger(value: number, size: number): void {
    const bytes = Buffer.allocUnsafe(size);
    bytes.writeIntBE(value, 0, size);
    this.output.write(bytes);
  }
}
