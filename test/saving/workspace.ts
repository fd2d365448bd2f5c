import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { openSession, type Result, type Session, type SessionOptions } from '../../src/index.js';

export const ENGINES = ['alasql', 'duckdb'] as const;
export const FORMATS = ['csv', 'json', 'parquet'] as const;

export type Cells = (string | null)[][];

/** A temporary home folder with a session in it. Both end with the test. */
export class Workspace {
  readonly messages: string[] = [];
  readonly #session: Promise<Session>;

  constructor(
    options: SessionOptions = {},
    readonly home = realpathSync(mkdtempSync(join(tmpdir(), 'kolo-saving-'))),
  ) {
    this.#session = openSession({
      home,
      onEvent: (event) => void ('message' in event && this.messages.push(event.message)),
      ...options,
    });
    onTestFinished(async () => {
      await (await this.#session).close();
      rmSync(home, { recursive: true, force: true });
    });
  }

  /** Runs a script, and leaves its result unread. */
  async start(script: string, signal?: AbortSignal): Promise<Result> {
    return (await this.#session).run(script, { signal });
  }

  async run(script: string, signal?: AbortSignal): Promise<Cells> {
    return (await this.start(script, signal)).text();
  }

  async types(script: string): Promise<string[]> {
    return (await this.start(script)).columns.map(({ name, type }) => `${name} ${type}`);
  }

  path(name: string): string {
    return join(this.home, name);
  }

  read(name: string): string {
    return readFileSync(this.path(name), 'utf8');
  }

  write(name: string, content: string | Buffer): void {
    mkdirSync(dirname(this.path(name)), { recursive: true });
    writeFileSync(this.path(name), content);
  }

  /** Everything in a folder, hidden or not. */
  list(folder = '.'): string[] {
    return readdirSync(this.path(folder)).sort();
  }

  /** The text of each file under a folder, by its path with the random part of its name left out. */
  tree(folder = '.', encoding: BufferEncoding = 'utf8'): Record<string, string> {
    const names = readdirSync(this.path(folder), { recursive: true, encoding: 'utf8' }).sort();
    const files = names.filter((name) => statSync(this.path(join(folder, name))).isFile());
    return Object.fromEntries(
      files.map((name) => [
        name.replace(/-[\da-f-]{36}-kolo/, ''),
        readFileSync(this.path(join(folder, name)), encoding),
      ]),
    );
  }
}

/** A statement that makes the table `name` from rows such as `(1, 'a'), (2, 'b')`. */
export const table = (name: string, rows: string, columns = 'id, name'): string =>
  `select * from values ${rows} as v(${columns}) as ${name};`;
