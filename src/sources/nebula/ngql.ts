// Names and texts as nGQL. Users' text reaches a statement only through these.

import { BadRow, fail } from '../../plugin/index.js';

const LONGEST_NAME_BYTES = 4096;
const NEEDS_CARE = /[\0\n"\\\ud800-\udfff]/;
const HALF_CHARACTER = /\p{Surrogate}/u;

/** A raw line feed ends the server's scan, and a raw NUL blanks the text after it. Octal escapes can be switched off. */
const escaped = (character: string): string =>
  character === '\n' ? '\\n' : character === '\0' ? '\\u0000' : `\\${character}`;

export function quoteText(text: string): string {
  if (!NEEDS_CARE.test(text)) return `"${text}"`;
  if (HALF_CHARACTER.test(text)) throw new BadRow('the text holds half of a surrogate pair, which UTF-8 cannot store');
  return `"${text.replace(/[\0\n"\\]/g, escaped)}"`;
}

export function quoteName(name: string): string {
  if (!/^[^.\0\p{Surrogate}]+$/u.test(name) || Buffer.byteLength(name) > LONGEST_NAME_BYTES) {
    fail('invalid-value', `${JSON.stringify(name.slice(0, 100))} cannot be a name in NebulaGraph`, {
      hint: `a name has 1 to ${LONGEST_NAME_BYTES} bytes, and no dot`,
    });
  }
  return `\`${name.replace(/[\n`\\]/g, escaped)}\``;
}
