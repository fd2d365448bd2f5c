import type { isUtf8 } from 'node:buffer';
import type * as fs from 'node:fs';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { CHUNK_BYTES } from './input.js';

interface Task {
  readonly path: string;
  readonly from: number;
  readonly to: number;
  readonly source: string;
  readonly chunkBytes: number;
}

/** A range of whole lines that all match. */
type Run = readonly [start: number, end: number];

const NO_RUN: Run = [0, 0];
const SEGMENT_BYTES = 8 * 2 ** 20;
const MOST_THREADS = 4;

/** Matches lines from the first that starts in a segment. Runs in a worker, so it can use nothing outside itself. */
function matchSegment(files: typeof fs, isValid: typeof isUtf8, { path, from, to, source, chunkBytes }: Task): Run {
  const pattern = new RegExp(source, 'y');
  const buffer = Buffer.allocUnsafe(chunkBytes);
  const file = files.openSync(path, 'r');
  try {
    const lineEnd = buffer.subarray(0, files.readSync(file, buffer, 0, chunkBytes, from - 1)).indexOf('\n');
    if (lineEnd < 0) return [from, from];
    let end = from + lineEnd;
    while (end < to) {
      const text = buffer.toString('latin1', 0, files.readSync(file, buffer, 0, chunkBytes, end));
      let matched = 0;
      for (pattern.lastIndex = 0; pattern.test(text); ) matched = pattern.lastIndex;
      if (matched === 0 || !isValid(buffer.subarray(0, matched))) break;
      end += matched;
    }
    return [from + lineEnd, end];
  } finally {
    files.closeSync(file);
  }
}

// Given as text, so that it needs no file of its own in a bundle. `import()` works whichever way Node reads the text.
const WORKER_CODE = `Promise.all(['node:worker_threads', 'node:fs', 'node:buffer'].map((name) => import(name))).then(
  ([{ parentPort }, files, { isUtf8 }]) =>
    parentPort.on('message', (task) => parentPort.postMessage((${matchSegment})(files, isUtf8, task))))`;

/** A worker that fails vouches for nothing, which leaves its segments to the main thread. */
class Matcher {
  readonly #worker = new Worker(WORKER_CODE, { eval: true, execArgv: [] });
  readonly #waiting: ((run: Run) => void)[] = [];
  #stopped = false;

  constructor() {
    this.#worker.on('message', (run: Run) => this.#waiting.shift()?.(run));
    this.#worker.on('error', () => undefined);
    this.#worker.on('exit', () => {
      this.#stopped = true;
      for (const resolve of this.#waiting.splice(0)) resolve(NO_RUN);
    });
  }

  match(task: Task): Promise<Run> {
    if (this.#stopped) return Promise.resolve(NO_RUN);
    this.#worker.postMessage(task);
    return new Promise((resolve) => this.#waiting.push(resolve));
  }

  async stop(): Promise<void> {
    await this.#worker.terminate();
  }
}

/** Has other threads match the lines that lie ahead in a large file, so that the survey can jump over them. */
export class LookAhead {
  readonly #matchers = Array.from({ length: Math.min(availableParallelism(), MOST_THREADS) }, () => new Matcher());
  readonly #runs: Promise<Run>[] = [];

  constructor(
    private readonly path: string,
    private readonly size: number,
  ) {}

  /** How far the lines from `offset` on are known to match `source`, or one of the narrower patterns before it. */
  async reach(offset: number, source: string): Promise<number> {
    const segment = Math.floor(offset / SEGMENT_BYTES);
    // Far enough ahead to keep the threads busy while this one loads the engine.
    const last = Math.min(segment + 16 * this.#matchers.length, Math.floor(this.size / SEGMENT_BYTES));
    for (let index = segment; index <= last; index++) {
      const [from, to] = [Math.max(offset, index * SEGMENT_BYTES), (index + 1) * SEGMENT_BYTES];
      const matcher = this.#matchers[index % this.#matchers.length];
      if (matcher) this.#runs[index] ??= matcher.match({ path: this.path, from, to, source, chunkBytes: CHUNK_BYTES });
    }
    const [start, end] = (await this.#runs[segment]) ?? NO_RUN;
    return start <= offset && offset < end ? end : offset;
  }

  async close(): Promise<void> {
    await Promise.all(this.#matchers.map((matcher) => matcher.stop()));
  }
}
