import { type FileHandle, mkdir, open } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { withUniqueNames } from '../../data/js-values.js';
import { jsonRowWriter } from '../../data/json-text.js';
import type { Schema } from '../../data/types.js';
import type { Row } from '../../data/values.js';
import { fail, messageOf } from '../../errors/kolo-error.js';

const FORMAT_VERSION = 1;

export interface Rejection {
  readonly number: number;
  readonly row: Row;
  readonly reason: string;
}

export const rowAsJson = (columns: Schema): ((row: Row) => string) =>
  jsonRowWriter(withUniqueNames(columns), { nullFields: 'keep' });

/** A JSON Lines file of bad rows. It is made at the first one, under a name that no file has yet. */
export class RejectFile {
  #file: FileHandle | undefined;
  path: string | undefined;

  constructor(
    private readonly errorPath: string,
    private readonly columns: Schema,
  ) {}

  /** The rows are on disk when this returns. */
  async add(rejections: readonly Rejection[]): Promise<void> {
    if (rejections.length === 0) return;
    const toJson = rowAsJson(this.columns);
    const line = ({ number, row, reason }: Rejection): string =>
      `{"version":${FORMAT_VERSION},"number":${number + 1},"reason":${JSON.stringify(reason)},"row":${toJson(row)}}\n`;
    try {
      this.#file ??= await this.#create();
      await this.#file.writeFile(rejections.map(line).join(''));
      await this.#file.sync();
    } catch (error) {
      fail('io', `cannot keep the bad rows: ${messageOf(error)}`, { hint: 'choose another errorPath', cause: error });
    }
  }

  async close(): Promise<void> {
    await this.#file?.close();
  }

  async #create(): Promise<FileHandle> {
    const stamp = new Date().toISOString().replace(/[-:]|\.\d+/g, '');
    const stem = /\.json$/i.test(this.errorPath)
      ? this.errorPath.slice(0, -'.json'.length)
      : join(this.errorPath, `rejects-${stamp}`);
    await mkdir(dirname(stem), { recursive: true });
    for (let attempt = 0; ; attempt++) {
      const path = `${stem}${attempt ? `-${attempt}` : ''}.json`;
      try {
        const file = await open(path, 'wx');
        this.path = path;
        return file;
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
      }
    }
  }
}
