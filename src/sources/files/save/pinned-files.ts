// A table reads its files lazily. Before a save of the same session replaces them, they get a second name in the
// session's temporary folder, and the table reads them from there.

import { constants, realpathSync } from 'node:fs';
import { copyFile, link, mkdir, mkdtemp } from 'node:fs/promises';
import { basename, join } from 'node:path';
import type { SourceContext } from '../../../plugin/index.js';
import { inParallel, isWithin, MISSING, unless } from './disk.js';

export interface PinnedFiles {
  /** Where the files' bytes are now, in the same order and under the same file names. */
  current(): readonly string[];
}

class Pin implements PinnedFiles {
  constructor(public paths: readonly string[]) {}

  readonly current = (): readonly string[] => this.paths;
}

const PINS = Symbol('pinned files');

// Weak, so that the files of a table that nothing refers to any more are not kept.
const pinsOf = (context: SourceContext): Set<WeakRef<Pin>> => context.shared(PINS, () => new Set());

export function pinFiles(context: SourceContext, absolutePaths: readonly string[]): PinnedFiles {
  const pin = new Pin(absolutePaths);
  pinsOf(context).add(new WeakRef(pin));
  return pin;
}

/** Keeps the pinned files at or under the real path `target`, which is about to be replaced. */
export async function keepPinnedFiles(context: SourceContext, target: string): Promise<void> {
  const references = pinsOf(context);
  for (const reference of references) if (!reference.deref()) references.delete(reference);
  const pins = [...references].flatMap((reference) => reference.deref() ?? []);
  const threatened = [...new Set(pins.flatMap((pin) => pin.paths))].flatMap((path) => {
    const real = unless([...MISSING, 'EACCES', 'ELOOP'], () => realpathSync.native(path));
    return real !== undefined && isWithin(real, target) ? [{ path, real }] : [];
  });
  if (threatened.length === 0) return;

  const store = await mkdtemp(join(await context.temporaryDirectory(), 'replaced-'));
  const kept = new Map<string, string>();
  await inParallel([...threatened.entries()], async ([index, { path, real }]) => {
    const folder = join(store, String(index));
    const copy = join(folder, basename(path));
    await mkdir(folder);
    await link(real, copy).catch(() => copyFile(real, copy, constants.COPYFILE_FICLONE));
    kept.set(path, copy);
  });
  for (const pin of pins) pin.paths = pin.paths.map((path) => kept.get(path) ?? path);
}
