// Saves to one target take turns. Each makes a folder of its own, a claim, in a hidden work folder beside the target,
// and goes ahead only if it then finds no other live claim there. Everything that it commits is renamed out of its
// claim, so renaming a claim away stops its owner for good, even one that was only taken for dead.

import { mkdirSync, readdirSync, renameSync, rmdirSync } from 'node:fs';
import { rm, utimes } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fail, type SourceContext, throwIfCancelled } from '../../../plugin/index.js';
import { undoUnfinishedCommit } from './commit.js';
import { MISSING, statOf, succeeds, unless } from './disk.js';
import { HEARTBEAT_MS, isClaimName, isLive, newClaimName } from './owner.js';

const WORK_FOLDER_NAME = /^\.(.+)\.kolo-save$/s;
const QUIET_WAIT_MS = 500;

export const workFolderOf = (target: string): string => join(dirname(target), `.${basename(target)}.kolo-save`);

/** The target that `path` is the work folder of, if it is one. */
export function targetOf(path: string): string | undefined {
  const name = WORK_FOLDER_NAME.exec(basename(path))?.[1];
  return name === undefined || /^\.\.?$/.test(name) ? undefined : join(dirname(path), name);
}

export function claimsOn(target: string): string[] {
  const folder = workFolderOf(target);
  const entries = unless(MISSING, () => readdirSync(folder, { withFileTypes: true })) ?? [];
  return entries
    .filter((entry) => entry.isDirectory() && isClaimName(entry.name))
    .map(({ name }) => join(folder, name));
}

/** Random, so that two saves that collided do not collide again. */
export const pause = (): Promise<void> => sleep(5 + Math.random() * 45);

export class Claim {
  readonly #heartbeat: NodeJS.Timeout;

  private constructor(
    readonly target: string,
    readonly path: string,
  ) {
    const beat = (): Promise<void> => utimes(path, new Date(), new Date()).catch(() => undefined);
    this.#heartbeat = setInterval(beat, HEARTBEAT_MS).unref();
  }

  /** Claims `target` and clears up after killed saves, or returns undefined while another save runs. */
  static async attempt(target: string): Promise<Claim | undefined> {
    if (claimsOn(target).some(isLive)) return undefined;
    const folder = workFolderOf(target);
    const path = join(folder, newClaimName());
    mkdirSync(dirname(target), { recursive: true });
    const claim = new Claim(target, path);
    let held = false;
    try {
      unless(['EEXIST'], () => mkdirSync(folder));
      if (statOf(folder)?.isDirectory() === false)
        fail('invalid-path', `${folder} is in the way of the save`, { hint: 'remove it' });
      // A save that ends at this moment removes the work folder.
      if (!succeeds(['ENOENT'], () => mkdirSync(path))) return undefined;
      const others = claimsOn(target).filter((other) => other !== path);
      if (others.some(isLive)) return undefined;
      for (const other of others) if (!(await claim.#takeOver(other))) return undefined;
      held = true;
      return claim;
    } finally {
      if (!held) await claim.release();
    }
  }

  static async acquire(target: string, shown: string, context: SourceContext): Promise<Claim> {
    let announceAt = Date.now() + QUIET_WAIT_MS;
    for (;;) {
      throwIfCancelled(context.signal);
      const claim = await Claim.attempt(target);
      if (claim) return claim;
      if (Date.now() > announceAt) {
        context.inform(`waiting for another save to ${shown}`);
        announceAt = Number.POSITIVE_INFINITY;
      }
      await pause();
    }
  }

  /** Never fails. What it cannot undo or remove stays, as a dead claim, for the next load or save. */
  async release(): Promise<void> {
    clearInterval(this.#heartbeat);
    try {
      await this.#discard(this.path);
      rmdirSync(dirname(this.path));
    } catch {
      await utimes(this.path, 0, 0).catch(() => undefined);
    }
  }

  /** False when the claim has just gone, perhaps to a new name. */
  async #takeOver(dead: string): Promise<boolean> {
    const seized = join(dirname(dead), newClaimName());
    if (!succeeds(MISSING, () => renameSync(dead, seized))) return false;
    await this.#discard(seized).catch(async (error: unknown) => {
      await utimes(seized, 0, 0).catch(() => undefined);
      throw error;
    });
    return true;
  }

  async #discard(claimPath: string): Promise<void> {
    await undoUnfinishedCommit(claimPath, this.target);
    await rm(claimPath, { recursive: true, force: true });
  }
}
