import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { Claim, claimsOn, pause, targetOf, workFolderOf } from './claim.js';
import { isCommitting } from './commit.js';
import { MISSING, realLocation, statOf, unless } from './disk.js';
import { isPartitionFolder } from './folder-contents.js';
import { explainSystemError } from './system-errors.js';

/** What a user cannot look into is not theirs to repair, and the load that follows reports a bad path. */
const OUT_OF_REACH = [...MISSING, 'EACCES', 'EPERM', 'ENAMETOOLONG', 'ELOOP', 'ERR_INVALID_ARG_VALUE'];

const GLOB_SYNTAX = /[*?[{]/;

const exists = (path: string): boolean => unless(OUT_OF_REACH, () => statOf(path)) !== undefined;

const isHalfCommitted = (target: string): boolean =>
  unless(OUT_OF_REACH, () => claimsOn(target).some((claim) => unless(OUT_OF_REACH, () => isCommitting(claim)))) ??
  false;

async function clearDeadClaims(target: string): Promise<void> {
  await (await Claim.attempt(target))?.release();
}

/** The targets that have a work folder in `folder`, in its partitions, or in other folders up to `depth` below it. */
function claimedTargetsIn(folder: string, depth: number): string[] {
  const entries = unless(OUT_OF_REACH, () => readdirSync(folder, { withFileTypes: true })) ?? [];
  return entries.flatMap((entry) => {
    if (!entry.isDirectory()) return [];
    const path = join(folder, entry.name);
    if (entry.name.startsWith('.')) return targetOf(path) ?? [];
    return depth > 0 || (depth === 0 && isPartitionFolder(entry.name))
      ? claimedTargetsIn(path, Math.max(0, depth - 1))
      : [];
  });
}

/** Removes what killed saves left in `folder`, as far as this user may. */
export async function sweepFolder(folder: string, { partitions }: { partitions: boolean }): Promise<void> {
  for (const target of claimedTargetsIn(folder, partitions ? 0 : -1))
    await clearDeadClaims(target).catch(() => undefined);
}

/** Waits out a running commit, and takes back a killed one. */
async function settle(target: string): Promise<void> {
  while (isHalfCommitted(target)) {
    await clearDeadClaims(target).catch((error: unknown) => {
      throw explainSystemError(error, `cannot undo an interrupted save to ${target}`);
    });
    if (isHalfCommitted(target)) await pause();
  }
}

/**
 * Makes whole whatever a load of `absolutePath` could see of a half-committed save: to that path, to a folder above it,
 * to one of its partitions, or to a folder that it matches as a glob. It writes nothing unless there is such a save.
 */
export async function recoverInterruptedSave(absolutePath: string): Promise<void> {
  const path = unless(OUT_OF_REACH, () => realLocation(absolutePath));
  if (path === undefined) return;
  let search = { folder: path, depth: 0 };
  for (let target = path, depth = 0; target !== dirname(target); target = dirname(target), depth++) {
    if (exists(workFolderOf(target))) await settle(target);
    if (GLOB_SYNTAX.test(basename(target)) && !exists(target)) {
      search = { folder: dirname(target), depth: path.includes('**') ? Number.POSITIVE_INFINITY : depth };
    }
  }
  for (const target of claimedTargetsIn(search.folder, search.depth)) await settle(target);
}
