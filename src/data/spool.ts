import { open } from 'node:fs/promises';
import { deserialize, serialize } from 'node:v8';
import type { Batch } from './values.js';

// A spool is a file of batches, each a 32-bit length and then V8's structured clone, which later versions can read.
const LENGTH_BYTES = 4;

/** Passes batches on, and copies them to a file. The file is complete and on disk once the last has passed. */
export async function* spooled(batches: AsyncIterable<Batch> | Iterable<Batch>, path: string): AsyncGenerator<Batch> {
  const file = await open(path, 'w', 0o600);
  try {
    for await (const batch of batches) {
      const [bytes, length] = [serialize(batch), Buffer.alloc(LENGTH_BYTES)];
      length.writeUInt32LE(bytes.length);
      await file.writeFile(Buffer.concat([length, bytes]));
      yield batch;
    }
    await file.sync();
  } finally {
    await file.close();
  }
}

export async function* readSpool(path: string): AsyncGenerator<Batch> {
  const file = await open(path, 'r');
  const read = async (length: number): Promise<Buffer> => {
    const { buffer, bytesRead } = await file.read(Buffer.allocUnsafeSlow(length), 0, length);
    return buffer.subarray(0, bytesRead);
  };
  try {
    for (let length = await read(LENGTH_BYTES); length.length > 0; length = await read(LENGTH_BYTES)) {
      yield deserialize(await read(length.readUInt32LE())) as Batch;
    }
  } finally {
    await file.close();
  }
}
