import { createHash, randomUUID } from 'node:crypto';
import { BIGINT, BINARY, INT, isNumeric, STRING } from '../../data/types.js';
import { call } from '../build.js';
import { coerceAll, type FunctionDefinition, generic, native, scalar } from '../definition.js';

const digest = (algorithm: string, bytes: Uint8Array): string => createHash(algorithm).update(bytes).digest('hex');

const digestFunction = (name: string, aliases: readonly string[]): FunctionDefinition =>
  scalar({
    usage: `${name}(bytes)`,
    aliases,
    about: `The ${name.toUpperCase()} digest, in hexadecimal.`,
    takes: [BINARY],
    returns: STRING,
    js: (bytes: Uint8Array) => digest(name, bytes),
    duckdb: native(name),
  });

export const encodingFunctions: readonly FunctionDefinition[] = [
  digestFunction('md5', []),
  digestFunction('sha1', ['sha']),
  scalar({
    usage: 'sha2(bytes, bits)',
    about: 'The SHA-2 digest of 224, 256, 384 or 512 bits, in hexadecimal.',
    takes: [BINARY, INT],
    returns: STRING,
    js: (bytes: Uint8Array, bits: number) =>
      [0, 224, 256, 384, 512].includes(bits) ? digest(`sha${bits || 256}`, bytes) : null,
    duckdb: ([bytes, bits], viaJs) => `CASE WHEN ${bits} = 256 THEN sha256(${bytes}) ELSE ${viaJs()} END`,
  }),
  scalar({
    usage: 'base64(bytes)',
    about: 'The bytes in base64, in lines of 76 characters.',
    takes: [BINARY],
    returns: STRING,
    js: (bytes: Uint8Array) =>
      Buffer.from(bytes)
        .toString('base64')
        .replace(/.{76}(?=.)/g, '$&\r\n'),
  }),
  generic({
    usage: 'hex(value)',
    about: 'An integer, or the bytes of a text, in hexadecimal.',
    bind(args, { name }) {
      const { type } = args[0];
      const js = (value: bigint | string | Uint8Array): string =>
        (typeof value === 'bigint'
          ? BigInt.asUintN(64, value).toString(16)
          : Buffer.from(value).toString('hex')
        ).toUpperCase();
      return call(
        { name: 'hex', js },
        coerceAll(args, [isNumeric(type) ? BIGINT : type.kind === 'binary' ? BINARY : STRING], name),
        STRING,
      );
    },
  }),
  scalar({
    usage: 'unhex(text)',
    about: 'The bytes that a hexadecimal text spells, or null.',
    takes: [STRING],
    returns: BINARY,
    js: (text: string) => (/^[\da-f]*$/i.test(text) ? Buffer.from(text.length % 2 ? `0${text}` : text, 'hex') : null),
  }),
  scalar({
    usage: 'uuid()',
    about: 'A random UUID.',
    takes: [],
    returns: STRING,
    isVolatile: true,
    js: () => randomUUID(),
    duckdb: () => 'CAST(uuid() AS VARCHAR)',
  }),
];
