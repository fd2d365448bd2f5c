import { fail } from '../../../plugin/index.js';
import { standardEncoding } from '../text/decoding.js';

export interface TextEncoding {
  readonly isUtf8: boolean;
  /** The bytes that start a new file. */
  readonly mark: Buffer;
  /** Fails on a character that the encoding lacks. */
  encode(text: string): Buffer;
  /** Drops a byte-order mark. */
  decode(bytes: Buffer): string;
}

const NO_MARK = Buffer.alloc(0);

const UTF_8: TextEncoding = {
  isUtf8: true,
  mark: NO_MARK,
  encode: (text) => Buffer.from(text),
  decode: (bytes) => new TextDecoder().decode(bytes),
};

/** `start` holds the first bytes of a file to continue, whose mark settles the byte order of plain UTF-16. */
export async function findEncoding(name: string, start?: Buffer): Promise<TextEncoding> {
  if (/^utf-?8$/i.test(name)) return UTF_8;
  // Fails on an encoding that could not be loaded again.
  standardEncoding(name);
  const { default: iconv } = await import('iconv-lite');
  const marked = /^utf-?16$/i.test(name);
  const codec = marked ? `utf-16${start?.[0] === 0xff && start[1] === 0xfe ? 'le' : 'be'}` : name;
  if (!iconv.encodingExists(codec)) {
    fail('invalid-option', `cannot save in the encoding ${name}`, {
      hint: 'use a name such as UTF-8, UTF-16, ISO-8859-1, windows-1252 or GBK',
    });
  }
  const toBytes = (text: string): Buffer => iconv.encode(text, codec);
  const survives = (text: string, bytes: Buffer): boolean => iconv.decode(bytes, codec, { stripBOM: false }) === text;
  return {
    isUtf8: false,
    mark: marked ? toBytes('\uFEFF') : NO_MARK,
    decode: (bytes) => iconv.decode(bytes, codec),
    encode(text) {
      const bytes = toBytes(text);
      if (survives(text, bytes)) return bytes;
      const lost = [...text].find((character) => !survives(character, toBytes(character)));
      return fail('invalid-value', `the encoding ${name} cannot hold the character ${JSON.stringify(lost)}`, {
        hint: 'leave out the encoding option, to save in UTF-8',
      });
    },
  };
}
