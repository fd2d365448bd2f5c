import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { IncomingFrame } from '../../src/sources/nebula/wire/incoming.js';
import { FrameReader, FrameWriter } from '../../src/sources/nebula/wire/transports.js';
import { folderWith } from '../support/cli.js';

function framed(count: number): Buffer {
  const body = Buffer.alloc(2 + 8 * count);
  body.writeUInt16BE(0x8001);
  for (let index = 0; index < count; index++) body.writeInt32BE(index, 6 + 8 * index);
  let frame = body;
  const writer = new FrameWriter((bytes) => {
    frame = bytes;
  });
  writer.write(body);
  writer.flush();
  return frame;
}

test.each([
  [3, 'object'],
  [300_000, 'string'],
])('a reply of %i numbers is whole wherever the network splits it, and goes to disk if large', (count, kind) => {
  const [bytes, path] = [framed(count), join(folderWith(), 'reply')];
  const splits = fc.uniqueArray(
    fc.oneof(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 1, max: bytes.length - 1 })),
  );
  for (const cuts of fc.sample(splits, { seed: 1, numRuns: count > 3 ? 3 : 100 })) {
    const incoming = new IncomingFrame(path);
    const ends = [...cuts.sort((a, b) => a - b), bytes.length];
    const frames = ends.map((end, index) => incoming.add(bytes.subarray(ends[index - 1] ?? 0, end)));
    incoming.close();
    expect(frames.map((frame) => typeof frame)).toEqual([...cuts.map(() => 'undefined'), kind]);
    const reader = new FrameReader(frames.at(-1) ?? '');
    reader.readI16();
    expect(Array.from({ length: count }, () => reader.readI64()).every((value, index) => value === BigInt(index))).toBe(
      true,
    );
    expect(() => reader.readByte()).toThrow('ends too soon');
    reader.close();
  }
});
