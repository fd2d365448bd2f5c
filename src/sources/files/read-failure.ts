import { KoloError, messageOf } from '../../plugin/index.js';

const REASONS = new Map([
  ['EACCES', 'permission denied'],
  ['EPERM', 'permission denied'],
  ['ENOENT', 'it does not exist'],
  ['ELOOP', 'its symbolic links form a loop'],
  ['ENAMETOOLONG', 'the name is too long'],
  ['Z_BUF_ERROR', 'the gzip data is cut short'],
  ['Z_DATA_ERROR', 'the gzip data is damaged'],
]);

export const systemCode = (error: unknown): string | undefined => (error as NodeJS.ErrnoException | undefined)?.code;

/** Words an error of the file system or of gzip. */
export function readFailure(error: unknown, path: string): KoloError {
  if (error instanceof KoloError) return error;
  const reason = REASONS.get(systemCode(error) ?? '') ?? messageOf(error);
  return new KoloError('io', `cannot read ${path}: ${reason}`, { cause: error });
}
