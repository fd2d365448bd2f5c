import { fail } from '../../../plugin/index.js';

export type Chunks = AsyncIterable<Buffer> | Iterable<Buffer>;

/** The standard name of an encoding, such as `utf-8` or `gbk`. */
export function standardEncoding(label: string): string {
  // The web's standard takes these for windows-1252, unlike Java.
  if (/^(?:iso[-_]?8859[-_]?1|latin-?1)$/i.test(label)) return 'latin1';
  if (/^(?:utf-?8|(?:us-)?ascii)$/i.test(label)) return 'utf-8';
  if (/^utf-?16$/i.test(label)) return 'utf-16be';
  try {
    return new TextDecoder(label).encoding;
  } catch {
    return fail('invalid-option', `the encoding ${JSON.stringify(label)} is not supported`, {
      hint: 'try UTF-8, UTF-16LE, UTF-16BE, ISO-8859-1, windows-1252, GBK, Big5, Shift_JIS or EUC-KR',
    });
  }
}

const INVALID_BYTE = Buffer.from([0xff]);

function markingInvalid(text: string): Buffer {
  const pieces = text.split('\ufffd').flatMap((piece) => [INVALID_BYTE, Buffer.from(piece)]);
  return Buffer.concat(pieces.slice(1));
}

/** Recodes text as UTF-8. What is invalid stays invalid, so that the record that holds it is found malformed. */
export async function* toUtf8(chunks: Chunks, encoding: string): AsyncGenerator<Buffer> {
  if (encoding === 'latin1') {
    for await (const chunk of chunks) yield Buffer.from(chunk.toString('latin1'));
    return;
  }
  // The lenient decoder cannot tell an error from a real U+FFFD, and the strict one cannot carry on after an error.
  const [lenient, strict] = [new TextDecoder(encoding), new TextDecoder(encoding, { fatal: true })];
  let valid = true;
  const recode = (chunk?: Buffer): Buffer => {
    const options = { stream: chunk !== undefined };
    try {
      if (valid) strict.decode(chunk, options);
    } catch {
      valid = false;
    }
    const text = lenient.decode(chunk, options);
    return valid ? Buffer.from(text) : markingInvalid(text);
  };
  for await (const chunk of chunks) yield recode(chunk);
  yield recode();
}
