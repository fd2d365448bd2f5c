import { getSystemErrorMap } from 'node:util';
import { KoloError } from '../../../plugin/index.js';

const HINTS: readonly (readonly [reason: RegExp, hint: string])[] = [
  [/no space|quota|too large/, 'free some space, or save somewhere else'],
  [/permission|not permitted|read-only/, 'a save needs to write to the target and to the folder that holds it'],
  [/not a directory|already exists/, 'a file stands where the path needs a folder'],
  [/name too long/, 'use a shorter name'],
];

function reasonOf(error: unknown, stagingPath: string | undefined): string | undefined {
  if (error instanceof KoloError) {
    // The engine names the staged file, which means nothing to the user, and then gives the system's reason.
    const aboutStaging = stagingPath !== undefined && error.message.includes(stagingPath);
    return aboutStaging ? error.message.split(': ').at(-1)?.toLowerCase() : undefined;
  }
  if (!(error instanceof Error && 'errno' in error && 'syscall' in error)) return undefined;
  return getSystemErrorMap().get(Number(error.errno))?.[1] ?? error.message;
}

/** Words a failure of the file system in the user's terms. Any other error is returned as it is. */
export function explainSystemError(error: unknown, action: string, stagingPath?: string): unknown {
  const reason = reasonOf(error, stagingPath);
  if (reason === undefined) return error;
  const hint = HINTS.find(([pattern]) => pattern.test(reason))?.[1];
  return new KoloError('io', `${action}: ${reason}`, { hint, cause: error });
}
