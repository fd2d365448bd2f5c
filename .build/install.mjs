import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { withLock } from './lock.mjs';
import { readIfPresent, root } from './paths.mjs';

// Explicit, because npm hands its own settings down to scripts: --global, --omit=dev, --dry-run and so on.
const INSTALL = [
  'install',
  '--no-save',
  '--include=dev',
  '--include=optional',
  '--global=false',
  '--location=project',
  '--dry-run=false',
  '--ignore-scripts',
  '--no-audit',
  '--no-fund',
  '--loglevel=error',
];

export const lockedPackages = (file) => JSON.parse(readIfPresent(join(root, file)) ?? '{}').packages ?? {};

function isInstalled() {
  // npm writes this record last, so an interrupted install does not pass.
  const present = lockedPackages('node_modules/.package-lock.json');
  return Object.entries(lockedPackages('package-lock.json')).every(
    ([path, { version, optional }]) =>
      path === '' || optional || (present[path]?.version === version && existsSync(join(root, path))),
  );
}

/** Installs what the lock file lists, unless it is there. Prints nothing on standard output. */
export async function ensureInstalled() {
  if (isInstalled()) return;
  await withLock(() => {
    if (isInstalled()) return;
    if (process.stderr.isTTY) console.error('Installing dependencies…');
    const cli = process.env.npm_execpath;
    const [command, ...args] = cli?.endsWith('npm-cli.js') ? [process.execPath, cli] : ['npm'];
    const npm = spawnSync(command, [...args, ...INSTALL, '--prefix', root], { cwd: root, encoding: 'utf8' });
    if (npm.status !== 0) throw new Error(`npm could not install the dependencies\n${npm.error ?? npm.stderr}`);
  });
}
