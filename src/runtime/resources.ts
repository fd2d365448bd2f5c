import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

type CleanUp = () => void | Promise<void>;

/** What a session holds until it closes. */
export class Resources {
  readonly #cleanUps: CleanUp[] = [];
  readonly #shared = new Map<symbol, unknown>();
  #temporaryRoot: Promise<string> | undefined;

  onClose(cleanUp: CleanUp): void {
    this.#cleanUps.push(cleanUp);
  }

  shared<T>(key: symbol, create: () => T): T {
    if (!this.#shared.has(key)) this.#shared.set(key, create());
    return this.#shared.get(key) as T;
  }

  /** A new, empty folder. */
  async temporaryDirectory(): Promise<string> {
    this.#temporaryRoot ??= mkdtemp(join(tmpdir(), 'kolo-'));
    return mkdtemp(join(await this.#temporaryRoot, 'work-'));
  }

  /** Runs every clean-up, the latest first, even when one fails. */
  async close(onFailure: (error: unknown) => void): Promise<void> {
    this.#cleanUps.unshift(async () => {
      if (this.#temporaryRoot) await rm(await this.#temporaryRoot, { recursive: true, force: true });
    });
    for (let cleanUp = this.#cleanUps.pop(); cleanUp; cleanUp = this.#cleanUps.pop()) {
      await Promise.resolve().then(cleanUp).catch(onFailure);
    }
  }
}
