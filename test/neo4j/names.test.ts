import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseLabels, parseMapping, quote, splitStatements } from '../../src/sources/neo4j/cypher.js';

const names = fc
  .array(fc.constantFrom('`', '\\', 'u0060', ':', ',', ' ', 'a', '\n', '😀'), { minLength: 1 })
  .map((parts) => parts.join(''));
const backquoted = (name: string) => `\`${name.replaceAll('`', '``')}\``;

test('a name cannot close its backquotes, even with an escape', () => {
  expect(quote('a`b')).toBe('`a``b`');
  expect(quote('\\u0060) DELETE n')).toBe('`\\u005Cu0060) DELETE n`');
  for (const name of ['', 'a\0', '\ud800']) expect(() => quote(name)).toThrow('cannot use');
});

test('labels and mappings are read as the Spark connector writes them', () => {
  expect([':A:B', 'A:B', ' :A : B '].map((text) => parseLabels(text, 'labels'))).toEqual(Array(3).fill(['A', 'B']));
  expect(parseMapping('id, source.name : full name,it`s', 'keys')).toEqual([
    { column: 'id', property: undefined },
    { column: 'source.name', property: 'full name' },
    { column: 'it`s', property: undefined },
  ]);
  for (const text of ['', 'A::B', '::A', 'A:']) expect(() => parseLabels(text, 'labels')).toThrow('empty label');
  for (const text of ['a,', ',a', 'a:', ':a', 'a:b:c']) expect(() => parseMapping(text, 'keys')).toThrow('cannot hold');
});

test('backquotes let any name into a list', () => {
  const property = fc.property(fc.array(fc.tuple(names, names), { minLength: 1, maxLength: 3 }), (pairs) => {
    expect(parseLabels(pairs.flat().map(backquoted).join(':'), 'labels')).toEqual(pairs.flat());
    expect(parseMapping(pairs.map((pair) => pair.map(backquoted).join(':')).join(', '), 'keys')).toEqual(
      pairs.map(([column, property]) => ({ column, property })),
    );
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('a script is split at the semicolons outside quotes and comments', () => {
  expect(splitStatements(`return 'a;\\'', "http://b;"; // it's; gone\n return 1 as \`c;\`/* ; */;;`)).toEqual([
    `return 'a;\\'', "http://b;"`,
    'return 1 as `c;`',
  ]);
});
