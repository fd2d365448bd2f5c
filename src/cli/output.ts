import { fstatSync, writeFileSync } from 'node:fs';
import { KoloError, messageOf } from '../errors/kolo-error.js';

const STDOUT = 1;

/** The reader of standard output has all it wants, as in `kolo run … | head`. */
export class OutputClosed extends Error {}

function writeToStream(text: string): Promise<void> {
  return new Promise((resolve, reject) => process.stdout.write(text, (error) => (error ? reject(error) : resolve())));
}

/** Standard output, with back-pressure and with no failed write unnoticed. */
export class Output {
  readonly isTTY: boolean = process.stdout.isTTY === true;
  readonly isFile: boolean = fstatSync(STDOUT).isFile();

  constructor() {
    // Each write's callback gets the error too.
    process.stdout.on('error', () => undefined);
  }

  async write(text: string): Promise<void> {
    try {
      // Node's stream for a file takes a partial write, as on a disk that fills up, for a whole one.
      if (this.isFile) writeFileSync(STDOUT, text);
      else await writeToStream(text);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === 'EPIPE' || code === 'ECONNRESET') throw new OutputClosed();
      throw new KoloError('io', `cannot write to standard output: ${messageOf(error)}`, {
        hint:
          code === 'ENOSPC' ? 'the output is incomplete; free some space and run it again' : 'the output is incomplete',
      });
    }
    // A write that never has to wait would otherwise keep signals and timers from being served.
    await new Promise(setImmediate);
  }
}
