import { open } from 'node:fs/promises';
import { fail } from '../../../plugin/index.js';
import { readFailure } from '../read-failure.js';
import { type Chunks, toUtf8 } from './decoding.js';

/** A text to load, as UTF-8 bytes. */
export interface TextInput {
  /** What messages call it. */
  readonly name: string;
  /** The encoding that it is stored in. */
  readonly encoding: string;
  /** Set when an engine that reads the file gets the very bytes that `chunks` gives. */
  readonly file?: { readonly path: string; readonly size: number; readonly gzip: boolean } | undefined;
  chunks(): Chunks;
}

/** Small enough that a chunk's text is made in the quick, young part of the heap. */
export const CHUNK_BYTES = 65_536;

const FOREIGN_STARTS: readonly (readonly [start: RegExp, description: string])[] = [
  [/^(?:fffe0000|0000feff)/, 'UTF-32 text'],
  [/^504b0304/, 'a zip archive or an Excel workbook'],
  [/^5041523115/, 'a Parquet file'],
  [/^425a683.314159/, 'compressed with bzip2'],
  [/^28b52ffd/, 'compressed with zstd'],
  [/^fd377a585a/, 'compressed with xz'],
];

export async function* fileChunks(path: string, start = 0): AsyncGenerator<Buffer> {
  const handle = await open(path);
  try {
    for (let position = start; ; ) {
      const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafe(CHUNK_BYTES), 0, CHUNK_BYTES, position);
      if (bytesRead === 0) return;
      position += bytesRead;
      yield buffer.subarray(0, bytesRead);
    }
  } finally {
    await handle.close();
  }
}

async function* gunzipped(path: string): AsyncGenerator<Buffer> {
  const [{ createGunzip }, { pipeline }] = await Promise.all([import('node:zlib'), import('node:stream')]);
  // A failure destroys the last stream, and so reaches its reader.
  yield* pipeline(fileChunks(path), createGunzip({ chunkSize: CHUNK_BYTES }), () => undefined);
}

async function* withFailuresNamed(chunks: Chunks, name: string): AsyncGenerator<Buffer> {
  try {
    yield* chunks;
  } catch (error) {
    throw readFailure(error, name);
  }
}

async function firstBytesAsHex(chunks: Chunks): Promise<string> {
  for await (const chunk of chunks) return chunk.toString('hex', 0, 8);
  return '';
}

/** A byte-order mark outranks the `encoding` option. */
function encodingOf(start: string, wanted: string, name: string): string {
  const foreign = FOREIGN_STARTS.find(([pattern]) => pattern.test(start))?.[1];
  const compressed = /\.(snappy|lz4|deflate)$/.exec(name)?.[1];
  if (foreign || compressed) {
    fail('not-supported', `${name} is ${foreign ?? `compressed with ${compressed}`}`, {
      hint: 'this source reads text, plain or compressed with gzip',
    });
  }
  if (start.startsWith('efbbbf')) return 'utf-8';
  if (start.startsWith('fffe')) return 'utf-16le';
  if (start.startsWith('feff')) return 'utf-16be';
  const wide = /^(?:(?!00)..00){4}/.test(start) ? 'UTF-16LE' : /^(?:00(?!00)..){4}/.test(start) && 'UTF-16BE';
  if (wide && wanted !== wide.toLowerCase()) {
    fail('malformed-record', `${name}:1: the text looks like ${wide}`, { hint: `add encoding="${wide}"` });
  }
  return wanted;
}

export async function openTextFile(path: string, name: string, size: number, wanted: string): Promise<TextInput> {
  const storedStart = await firstBytesAsHex(withFailuresNamed(fileChunks(path), name));
  const gzip = storedStart.startsWith('1f8b');
  const stored = (): Chunks => withFailuresNamed(gzip ? gunzipped(path) : fileChunks(path), name);
  const encoding = encodingOf(gzip ? await firstBytesAsHex(stored()) : storedStart, wanted, name);
  if (encoding !== 'utf-8') return { name, encoding, chunks: () => toUtf8(stored(), encoding) };
  // DuckDB knows no optional part of a gzip header but the file's name.
  const isUsual = !gzip || /^1f8b080[08]/.test(storedStart);
  return { name, encoding, file: isUsual ? { path, size, gzip } : undefined, chunks: stored };
}

export function textInMemory(name: string, text: string): TextInput {
  return { name, encoding: 'utf-8', chunks: () => [Buffer.from(text)] };
}

/** The line that a byte lies on. Counted only when a message needs it, to keep reading quick. */
export async function lineNumberAt(input: TextInput, offset: number): Promise<number> {
  let [line, remaining, afterReturn] = [1, offset, false];
  for await (const chunk of input.chunks()) {
    const text = chunk.toString('latin1', 0, Math.min(remaining, chunk.length));
    line += (text.match(/\r\n?|\n/g)?.length ?? 0) - (afterReturn && text.startsWith('\n') ? 1 : 0);
    if (text !== '') afterReturn = text.endsWith('\r');
    remaining -= chunk.length;
    if (remaining <= 0) break;
  }
  return line;
}
