// Files are read in chunks. A first record of growing length moves a chunk's end through every byte of the others.

import { expect, it } from 'vitest';
import { CHUNK_BYTES } from '../../src/sources/files/text/input.js';
import { Loader, loadStatement } from './loader.js';

const loader = new Loader();

it.each([
  {
    format: 'csv',
    first: (padding: string) => `${padding},\r\n`,
    rest: '"é""\r\n",""\r\n\r\n1,😀\r\n',
    options: {},
    rows: [
      ['é"\r\n', ''],
      ['1', '😀'],
    ],
  },
  {
    format: 'csv',
    first: (padding: string) => `${padding}||\r`,
    rest: '"a\\""||"\\\\"\r',
    options: { sep: '||' },
    rows: [['a"', '\\']],
  },
  {
    format: 'json',
    first: (padding: string) => `[{"a":"${padding}","b":1},`,
    rest: '{"a":"\\u00e9😀","b":-12.5e1},\n{"a":null} ]',
    options: {},
    rows: [
      ['é😀', '-125.0'],
      [null, null],
    ],
  },
  {
    format: 'json',
    first: (padding: string) => `{"a":"${padding}"}\r\n`,
    rest: '{"a":"é"}\r\n{}',
    options: {},
    rows: [['é'], [null]],
  },
])('reads $format cut anywhere (%#)', async ({ format, first, rest, options, rows }) => {
  for (let cut = -2; cut <= Buffer.byteLength(rest); cut++) {
    const path = loader.file(first('x'.repeat(CHUNK_BYTES - first('').length - cut)) + rest);
    const outcome = await loader.run(loadStatement(format, path, { ...options, inMemoryBytes: 0 }), 'alasql');
    expect(outcome.rows?.slice(1) ?? outcome.error, `cut after ${cut} bytes`).toEqual(rows);
  }
});
