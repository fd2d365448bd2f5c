import { spawnSync } from 'node:child_process';
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { dist, root } from './paths.mjs';

const folder = join(dist, 'types');

/** The parser's declarations name chevrotain, which is bundled and so not installed beside Kolo. */
function includeChevrotainTypes() {
  copyFileSync(join(root, 'node_modules/@chevrotain/types/api.d.ts'), join(folder, 'chevrotain.d.ts'));
  for (const name of readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.d.ts'))) {
    const file = join(folder, name);
    const specifier = `./${relative(dirname(file), join(folder, 'chevrotain.js')).replaceAll(sep, '/')}`;
    writeFileSync(file, readFileSync(file, 'utf8').replace(/(from |import\()(['"])chevrotain\2/g, `$1'${specifier}'`));
  }
}

/** Writes the library's type declarations into dist/types. */
export function writeTypes() {
  const args = ['node_modules/typescript/bin/tsc', '--project', 'tsconfig.types.json'];
  const tsc = spawnSync(process.execPath, args, { cwd: root, encoding: 'utf8' });
  if (tsc.status !== 0) throw new Error(`the type declarations could not be written\n${tsc.stdout}${tsc.stderr}`);
  includeChevrotainTypes();
}
