import { join, resolve } from 'node:path';
import { fail } from '../errors/kolo-error.js';

/** The absolute path for a script's path. With a home, absolute paths lie under it too. */
export function resolvePath(written: string, workingDirectory: string, home: string | undefined): string {
  const path = written.replace(/^file:(?:\/\/)?(?=\/)/, '');
  const [, scheme] = /^([a-z][a-z\d+.-]+):\/\//i.exec(path) ?? [];
  if (scheme)
    fail('not-supported', `${scheme}:// paths are not supported`, { hint: 'copy the files to this machine first' });
  if (path.trim() === '' || path.includes('\0'))
    fail('invalid-path', path ? 'this is not a valid path' : 'the path is empty');
  if (home === undefined) return resolve(workingDirectory, path);
  // Braces and commas count as separators, since a glob such as `{..,x}/` would expand to `..`.
  if (path.split(/[/\\{},]/).includes('..'))
    fail('invalid-path', `the path ${written} uses .., which could leave the home folder`);
  return resolve(join(resolve(workingDirectory, home), path));
}
