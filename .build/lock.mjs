import { rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { readIfPresent } from './paths.mjs';

const lockFile = join(import.meta.dirname, 'lock');
const LONGEST_HOLD_MS = 10 * 60_000;
const LONGEST_EMPTY_MS = 2000;

function isRunning(pid) {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return error.code === 'EPERM';
  }
}

function isAbandoned() {
  const holder = Number(readIfPresent(lockFile));
  const age = Date.now() - (statSync(lockFile, { throwIfNoEntry: false })?.mtimeMs ?? Date.now());
  // The age matters too, because process ids are reused.
  return holder ? !isRunning(holder) || age > LONGEST_HOLD_MS : age > LONGEST_EMPTY_MS;
}

/** Runs `work` while no other process installs or builds in this checkout. */
export async function withLock(work) {
  for (;;) {
    try {
      writeFileSync(lockFile, String(process.pid), { flag: 'wx' });
      break;
    } catch (error) {
      if (error.code !== 'EEXIST') throw error;
      if (isAbandoned()) rmSync(lockFile, { force: true });
      await sleep(50);
    }
  }
  try {
    return await work();
  } finally {
    rmSync(lockFile, { force: true });
  }
}
