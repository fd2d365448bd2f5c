import { lstatSync, readlinkSync, realpathSync, type Stats } from 'node:fs';
import { chmod, chown, open } from 'node:fs/promises';
import { basename, dirname, join, resolve, sep } from 'node:path';

const PARALLEL_CALLS = 16;

export const hasCode = (error: unknown, ...codes: string[]): boolean =>
  error instanceof Error && 'code' in error && codes.includes(String(error.code));

/** The result of `work`, or undefined when it fails with one of the given system codes. */
export function unless<T>(codes: readonly string[], work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (hasCode(error, ...codes)) return undefined;
    throw error;
  }
}

export function succeeds(codes: readonly string[], work: () => void): boolean {
  return unless(codes, () => [work()]) !== undefined;
}

export const MISSING = ['ENOENT', 'ENOTDIR'] as const;

export const statOf = (path: string): Stats | undefined =>
  unless(MISSING, () => lstatSync(path, { throwIfNoEntry: false }));

/** Follows every symbolic link, even one to something that does not exist yet. */
export function realLocation(path: string): string {
  const real = unless(MISSING, () => realpathSync.native(path));
  if (real !== undefined || dirname(path) === path) return real ?? path;
  const parent = realLocation(dirname(path));
  const place = join(parent, basename(path));
  return statOf(place)?.isSymbolicLink() ? realLocation(resolve(parent, readlinkSync(place))) : place;
}

/** Whether `path` is `folder` or lies under it. */
export const isWithin = (path: string, folder: string): boolean => `${path}${sep}`.startsWith(join(folder, sep));

export async function inParallel<T>(items: readonly T[], work: (item: T) => Promise<void>): Promise<void> {
  for (let start = 0; start < items.length; start += PARALLEL_CALLS) {
    // Settled, so that nothing is still at work when a failure starts the clean-up.
    const outcomes = await Promise.allSettled(items.slice(start, start + PARALLEL_CALLS).map(work));
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  }
}

async function sync(path: string, flags: string): Promise<void> {
  const handle = await open(path, flags);
  await handle.sync().finally(() => handle.close());
}

export const syncFile = (path: string): Promise<void> => sync(path, 'r+');

/** Some systems cannot sync a folder, which is no reason to fail a save. */
export const syncFolder = (path: string): Promise<void> => sync(path, 'r').catch(() => undefined);

/** Gives `path` the permissions of what it replaces, and its owner and group as far as this user may. */
export async function inheritAccess(
  path: string,
  { uid, gid, mode }: Pick<Stats, 'uid' | 'gid' | 'mode'>,
): Promise<void> {
  await chown(path, uid, gid)
    .catch(() => chown(path, -1, gid))
    .catch(() => undefined);
  await chmod(path, mode & 0o7777).catch((error: unknown) => {
    if (!hasCode(error, 'EPERM', 'ENOTSUP', 'ENOSYS')) throw error;
  });
}

/** Makes a staging folder as private as its target, and has it hand down the same group. */
export function guardLike(folder: string, target: Stats): Promise<void> {
  const searchable = target.isDirectory() ? 0 : (target.mode & 0o044) >> 2;
  return inheritAccess(folder, { uid: -1, gid: target.gid, mode: target.mode | searchable | 0o700 });
}
