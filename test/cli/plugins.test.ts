import { expect, test } from 'vitest';
import { folderWith, kolo } from '../support/cli.js';
import { lines } from './results.js';

const IMPORT = "import { defineSource, KoloError, tableFromRows } from 'kolo';";
const source = (name: string): string =>
  `defineSource({ shortFormat: '${name}', load: () => tableFromRows('s string', [{ s: '${name}' }]) })`;

test('plugins come from files and packages, by default or named exports, with no install of kolo', async () => {
  const cwd = folderWith({
    'my plugin#1.mjs': `${IMPORT} console.log('noise'); export default ${source('a')};`,
    'named.mjs': `${IMPORT} export const b = ${source('b')}, alias = b, other = 5, list = [1];
      export const registry = { register: (registry) => registry.register(${source('c')}) };`,
    'node_modules/@scope/kolo-d/package.json': '{ "type": "module", "exports": { "import": "./main.js" } }',
    'node_modules/@scope/kolo-d/main.js': `${IMPORT} export default [${source('d')}];`,
    'common.cjs': `module.exports = { e: { shortFormat: 'e', async load() {
      return (await import('kolo')).tableFromRows('s string', [{ s: 'e' }]) } } };`,
  });
  const names = [...'abcde'];
  const script = `${names.map((name) => `load ${name}.\`\` as ${name};`).join('')}
    ${names.map((name) => `select s from ${name}`).join(' union all ')} order by s as t;`;
  const plugins = ['my plugin#1.mjs', './named.mjs', './named.mjs', '@scope/kolo-d', `${cwd}/common.cjs`];
  expect(
    await kolo(['run', '-e', script, '--format=csv', ...plugins.map((name) => `--plugin=${name}`)], { cwd }),
  ).toEqual({
    code: 0,
    stdout: lines('s', ...names),
    stderr: 'noise\n',
  });
});

test("a plugin's own KoloError is shown at its statement", async () => {
  const cwd = folderWith({
    'p.mjs': `${IMPORT} export default { shortFormat: 'p', load() { throw new KoloError('io', 'no way', { hint: 'retry' }); } };`,
  });
  const { code, stderr } = await kolo(['run', '-e', 'load p.`` as t;', '--plugin', 'p.mjs'], { cwd });
  expect(code).toBe(1);
  expect(stderr).toMatch(/^<script>:1:\d+: error: .*no way\n 1 \| load p.*\n.*\^\nhint: retry\n$/);
});

test.each([
  ['./missing.mjs', '', 2, 'there is no plugin file ./missing.mjs'],
  ['missing', '', 2, 'there is no plugin file or package missing'],
  ['p.mjs', 'export default 5;', 1, 'p.mjs exports no plugin'],
  ['p.mjs', "import 'absent';", 1, "cannot load the plugin p.mjs: Cannot find package 'absent'"],
  ['p.mjs', 'export default {{', 1, 'cannot load the plugin p.mjs: Unexpected token'],
])('--plugin %s holding %j is refused', async (name, text, expectedCode, message) => {
  const { code, stdout, stderr } = await kolo(['sources', '--plugin', name], { cwd: folderWith({ 'p.mjs': text }) });
  expect([code, stdout]).toEqual([expectedCode, '']);
  expect(stderr).toContain(`error: ${message}`);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test('kolo sources describes each source from its own declaration', async () => {
  const cwd = folderWith({
    'p.mjs': `export default {
      shortFormat: 'shop', fullFormat: 'com.example.shop', dbSplitter: ':', description: 'A shop', async save() {},
      params: {
        token: { type: 'string', required: true, secret: true, description: 'Who you are' },
        size: { type: 'integer', min: 1, default: 50, aliases: ['batch'], only: 'save', description: 'Rows a call' },
        speed: { type: 'string', values: ['slow', 'fast'], description: 'How quickly' },
      },
    };`,
  });
  const { stdout } = await kolo(['sources', '--plugin', 'p.mjs'], { cwd });
  for (const line of [/^ {2}csv +load, save +\S/m, /^ {2}jsonStr +load +\S/m, /^ {2}shop +save +A shop$/m]) {
    expect(stdout).toMatch(line);
  }
  expect((await kolo(['sources', 'com.example.shop', '--plugin', 'p.mjs'], { cwd })).stdout).toBe(
    lines(
      'shop: A shop',
      '',
      '  Statements:             save',
      '  Names:                  shop, com.example.shop',
      '  After a connect alias:  ":"',
      '',
      'Options:',
      '  token (string; required; secret)',
      '      Who you are',
      '  size, batch (integer; at least 1; default 50; save only)',
      '      Rows a call',
      '  speed (slow | fast)',
      '      How quickly',
    ),
  );
  expect(await kolo(['sources', 'parqet'])).toEqual({
    code: 2,
    stdout: '',
    stderr: lines('error: unknown source parqet', 'hint: did you mean parquet?'),
  });
});
