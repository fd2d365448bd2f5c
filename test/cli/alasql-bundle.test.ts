import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileFunction } from 'node:vm';
import { expect, test } from 'vitest';
import { alasqlSource } from '../../.build/alasql.mjs';
import { ROOT } from '../support/cli.js';

function parserTable(source: string): object[] {
  const module = { exports: { parser: { table: [] } } };
  compileFunction(source, ['module', 'exports'])(module, module.exports);
  return module.exports.parser.table;
}

test("the bundled alasql's lazy parser table equals the original", () => {
  const original = parserTable(readFileSync(join(ROOT, 'node_modules/alasql/dist/alasql.min.js'), 'utf8'));
  const lazy = parserTable(alasqlSource());
  expect(original.length).toBeGreaterThan(1000);
  expect(JSON.stringify(original.map((_, state) => lazy[state]))).toBe(JSON.stringify(original));
  expect(lazy[original.length]).toBeUndefined();
});
