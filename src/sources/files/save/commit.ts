// The steps that make staged data visible, and how to take them back when they stop half-way.
// Renames that belong together are synchronous, so that nothing else in this process runs between them.

import { randomUUID } from 'node:crypto';
import { mkdirSync, readdirSync, renameSync, rmdirSync, unlinkSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { inParallel, isWithin, MISSING, statOf, succeeds, syncFolder, unless } from './disk.js';
import { surveyFolder } from './folder-contents.js';

const ADDING = 'adding-';
const NOT_EMPTY = ['ENOTEMPTY', 'EEXIST'];

/** Where a claim holds the finished data. */
export const stagedFolderOf = (claimPath: string): string => join(claimPath, 'new');
const replacedFolderOf = (claimPath: string): string => join(claimPath, 'old');

export async function commitByRename(staged: string, target: string): Promise<void> {
  renameSync(staged, target);
  await syncFolder(dirname(target));
}

/** Node cannot exchange two folders, so the target is absent between two renames. */
export async function commitBySwap(claimPath: string, target: string): Promise<void> {
  renameSync(target, replacedFolderOf(claimPath));
  await commitByRename(stagedFolderOf(claimPath), target);
}

/** As few renames as merge one folder into another: a new partition moves whole. */
function movesInto(from: string, to: string): [from: string, to: string][] {
  return readdirSync(from, { withFileTypes: true }).flatMap((entry) => {
    const move: [string, string] = [join(from, entry.name), join(to, entry.name)];
    return entry.isDirectory() && statOf(move[1])?.isDirectory() ? movesInto(...move) : [move];
  });
}

/** Adds the staged parts, whose names all hold `saveId`. When that takes several renames, a mark outlasts them. */
export async function commitByAdding(claimPath: string, target: string, saveId: string): Promise<void> {
  const moves = movesInto(stagedFolderOf(claimPath), target);
  const mark = moves.length > 1 ? join(claimPath, `${ADDING}${saveId}`) : undefined;
  if (mark) {
    mkdirSync(mark);
    await inParallel([claimPath, dirname(claimPath), dirname(target)], syncFolder);
  }
  for (const [from, to] of moves) renameSync(from, to);
  await inParallel([...new Set(moves.map(([, to]) => dirname(to)))], syncFolder);
  if (mark) {
    rmdirSync(mark);
    await syncFolder(claimPath);
  }
}

function unfinishedSteps(claimPath: string): { swapping: boolean; adding: string | undefined } {
  const names = unless(MISSING, () => readdirSync(claimPath)) ?? [];
  const holds = (folderOf: (claimPath: string) => string): boolean => names.includes(basename(folderOf(claimPath)));
  const adding = names.find((name) => name.startsWith(ADDING));
  return { swapping: holds(replacedFolderOf) && holds(stagedFolderOf), adding };
}

/** Whether the target is neither all old nor all new, through this claim's doing. */
export function isCommitting(claimPath: string): boolean {
  const { swapping, adding } = unfinishedSteps(claimPath);
  return swapping || adding !== undefined;
}

async function restoreReplaced(claimPath: string, target: string): Promise<void> {
  const replaced = replacedFolderOf(claimPath);
  const restored = succeeds([...NOT_EMPTY, 'ENOTDIR'], () => renameSync(replaced, target));
  // Another program has put something at the target since. Neither may be lost.
  if (!restored) renameSync(replaced, `${target}.recovered-${randomUUID().slice(0, 8)}`);
  await syncFolder(dirname(target));
}

async function removeAdded(target: string, saveId: string): Promise<void> {
  if (!statOf(target)?.isDirectory()) return;
  const added = surveyFolder(target).parts.filter((part) => basename(part).includes(`-${saveId}-`));
  const changed = new Set<string>();
  for (const part of added) {
    unlinkSync(part);
    for (let folder = dirname(part); isWithin(folder, target); folder = dirname(folder)) {
      changed.add(folder);
      if (folder !== target) unless(NOT_EMPTY, () => rmdirSync(folder));
    }
  }
  await inParallel([...changed], syncFolder);
}

/** Safe to repeat, should it be interrupted too. */
export async function undoUnfinishedCommit(claimPath: string, target: string): Promise<void> {
  const { swapping, adding } = unfinishedSteps(claimPath);
  if (swapping) await restoreReplaced(claimPath, target);
  if (adding !== undefined) await removeAdded(target, adding.slice(ADDING.length));
}
