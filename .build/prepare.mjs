// npm runs this after an install in the checkout, before packing, and in its own clone of a git URL.
//
// To prepare a git URL, npm runs `npm install` in that clone. Under `npm install -g` the inner run is global too: it
// installs no development dependency, sets the package's new global folder aside, and puts a link to the clone in its
// place. Left so, the package would be deleted with the clone.

import { cpSync, existsSync, mkdirSync, readdirSync, realpathSync, renameSync, rmSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ensureBuilt, orExit } from './ensure.mjs';
import { lockedPackages } from './install.mjs';
import { root } from './paths.mjs';

/** Puts the global folder back, if the inner run has replaced it, and returns its path. */
function restoreGlobalFolder() {
  const { _PACOTE_NO_PREPARE_: isInnerRun, npm_config_global_prefix: prefix, npm_package_name: name } = process.env;
  if (!isInnerRun || !prefix) return undefined;
  const modules = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules');
  const folder = join(modules, name);
  if (!existsSync(folder) || realpathSync(folder) !== realpathSync(root)) return undefined;
  const setAside = readdirSync(modules).find((entry) => new RegExp(`^\\.${name}-\\w{8}$`).test(entry));
  unlinkSync(folder);
  if (setAside) renameSync(join(modules, setAside), folder);
  else mkdirSync(folder);
  // The outer run is unpacking dependencies meanwhile, and some files may have come through the link.
  rmSync(join(root, 'node_modules'), { recursive: true, force: true });
  return folder;
}

/** Makes up for the files that came through the link. */
function copyRuntimeDependencies(folder) {
  for (const [path, { dev }] of Object.entries(lockedPackages('package-lock.json'))) {
    if (path && !dev && existsSync(join(root, path))) cpSync(join(root, path), join(folder, path), { recursive: true });
  }
}

const globalFolder = restoreGlobalFolder();
await orExit(ensureBuilt({ full: true }));
if (globalFolder) copyRuntimeDependencies(globalFolder);
