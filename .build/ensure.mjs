// Brings the checkout up to date with nothing but Node, so it must not import any package before the install.

import { createHash } from 'node:crypto';
import { existsSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ensureInstalled } from './install.mjs';
import { withLock } from './lock.mjs';
import { dist, readIfPresent, root } from './paths.mjs';
import { writeTypes } from './types.mjs';

const INPUT_FOLDERS = ['src', 'grammar', '.build'];
const INPUT_FILES = ['package.json', 'package-lock.json', 'tsconfig.json'];
const stampFile = join(dist, '.stamp');

/** Changes with any input of the build, and with Node's version, which the code cache depends on. */
function fingerprint() {
  const sources = INPUT_FOLDERS.flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true }).map((name) => join(folder, name)),
  ).filter((path) => /\.(ts|tsx|mjs|json|ksql)$/.test(path));
  const hash = createHash('sha256').update(process.version);
  for (const path of [...INPUT_FILES, ...sources.sort()]) {
    const stats = statSync(join(root, path), { throwIfNoEntry: false });
    hash.update(`${path} ${stats?.size} ${stats?.mtimeMs}\n`);
  }
  return hash.digest('hex');
}

function isBuilt() {
  const { outputs, inputs } = JSON.parse(readIfPresent(stampFile) || '{}');
  return inputs === fingerprint() && outputs.every((name) => existsSync(join(dist, name)));
}

/** Installs and bundles when needed. With `full`, it always bundles, and writes the type declarations too. */
export async function ensureBuilt({ full = false } = {}) {
  await ensureInstalled();
  if (!full && isBuilt()) return;
  await withLock(async () => {
    if (!full && isBuilt()) return;
    const inputs = fingerprint();
    const { bundle } = await import('./bundle.mjs');
    const outputs = await bundle({ clean: full });
    if (full) writeTypes();
    writeFileSync(stampFile, JSON.stringify({ inputs, outputs }));
  });
}

/** Awaits a step of a package script. A failure ends the process with its message alone. */
export async function orExit(step) {
  try {
    await step;
  } catch (error) {
    console.error(`error: ${error.message}`);
    process.exit(1);
  }
}
