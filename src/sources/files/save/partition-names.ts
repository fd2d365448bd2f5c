import { fail } from '../../../plugin/index.js';
import { NULL_PARTITION } from '../partitions.js';

const LONGEST_NAME_BYTES = 255;
// Spark's list, and NUL, which no file name can hold.
const ESCAPED =
  process.platform === 'win32'
    ? /[^!-~\u0080-\uffff]|["#%'*/:=?\\{[\]^<>|]/g
    : /[^ -~\u0080-\uffff]|["#%'*/:=?\\{[\]^]/g;

export const escapeName = (text: string): string =>
  text.replace(ESCAPED, (character) => `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`);

/** A partition's folder as Spark names it. */
export function partitionFolderName(column: string, value: string | null): string {
  if (value === NULL_PARTITION) {
    fail('invalid-value', `the value ${value} of ${column} would load as null`, { hint: 'replace it before saving' });
  }
  const name = `${escapeName(column)}=${value === null ? NULL_PARTITION : escapeName(value)}`;
  if (Buffer.byteLength(name) > LONGEST_NAME_BYTES) {
    fail('invalid-value', `a value of ${column} is too long for a folder's name: ${name.slice(0, 40)}…`, {
      hint: 'partition by a column with shorter values',
    });
  }
  return name;
}
