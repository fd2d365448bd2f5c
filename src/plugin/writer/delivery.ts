import { setTimeout as sleep } from 'node:timers/promises';
import { itemAt, type Row } from '../../data/values.js';
import { messageOf } from '../../errors/kolo-error.js';
import { delayBeforeRetry } from './retry.js';
import type { BatchSink, FailureKind, WriterSettings } from './sink.js';

export interface Entry<Item> {
  /** The row's place in the input, from 0. */
  readonly number: number;
  readonly row: Row;
  readonly item: Item;
}

export interface Outcomes {
  written(count: number): void;
  rejected(entry: Pick<Entry<unknown>, 'number' | 'row'>, reason: string): void;
  retrying(reason: string): void;
}

export const isBadRow = (error: unknown): boolean => error instanceof Error && 'isBadRow' in error;

/** Sends one batch until each of its rows is written or rejected. */
export class Delivery<Item> {
  #nextSendAt = 0;

  /** After `stopped`, no new request starts. Only `cancelled` ends one that is under way, so that counts stay exact. */
  constructor(
    private readonly sink: BatchSink<Item>,
    private readonly settings: WriterSettings,
    private readonly outcomes: Outcomes,
    private readonly signals: { readonly stopped: AbortSignal; readonly cancelled: AbortSignal },
  ) {}

  async send(batch: readonly Entry<Item>[], lane: number): Promise<void> {
    await this.#awaitTurn(batch.length);
    await this.#sendUntilSettled(batch, lane);
  }

  /** Each batch books the time that its rows take at the allowed rate. */
  async #awaitTurn(rows: number): Promise<void> {
    const { rateLimit } = this.settings;
    if (rateLimit === undefined) return;
    const turn = Math.max(performance.now(), this.#nextSendAt);
    this.#nextSendAt = turn + (1000 * rows) / rateLimit;
    await sleep(Math.max(0, turn - performance.now()), undefined, { signal: this.signals.stopped });
  }

  #kindOf(error: unknown): FailureKind {
    return isBadRow(error) ? 'data' : this.sink.classify(error);
  }

  async #sendUntilSettled(batch: readonly Entry<Item>[], lane: number): Promise<void> {
    let waiting = batch;
    for (let retry = 0; ; retry++) {
      this.signals.stopped.throwIfAborted();
      const { again, error } = await this.#attempt(waiting, lane);
      if (again.length === 0) return;
      const delay = delayBeforeRetry(error, retry, this.settings);
      this.outcomes.retrying(messageOf(error));
      // The jitter keeps lanes that collided from colliding again.
      await sleep(delay * (0.75 + Math.random() / 2), undefined, { signal: this.signals.stopped });
      waiting = again;
    }
  }

  /** Returns the entries that met a passing error. */
  async #attempt(
    batch: readonly Entry<Item>[],
    lane: number,
  ): Promise<{ again: readonly Entry<Item>[]; error?: unknown }> {
    let failures: Awaited<ReturnType<BatchSink<Item>['write']>>;
    try {
      failures = await this.sink.write(
        batch.map(({ item }) => item),
        lane,
        this.signals.cancelled,
      );
    } catch (error) {
      const kind = this.#kindOf(error);
      if (kind === 'fatal') throw error;
      if (kind === 'passing') return { again: batch, error };
      await this.#isolate(batch, lane, error);
      return { again: [] };
    }
    const failed = [...new Map((failures ?? []).map((failure) => [failure.index, failure])).values()].sort(
      (a, b) => a.index - b.index,
    );
    this.outcomes.written(batch.length - failed.length);
    const ofKind = (kind: FailureKind): typeof failed => failed.filter(({ error }) => this.#kindOf(error) === kind);
    for (const { index, error } of ofKind('data')) this.outcomes.rejected(itemAt(batch, index), messageOf(error));
    for (const { error } of ofKind('fatal')) throw error;
    const passing = ofKind('passing');
    return { again: passing.map(({ index }) => itemAt(batch, index)), error: passing[0]?.error };
  }

  /** Halves a refused batch, first half first, until the bad rows are alone. */
  async #isolate(batch: readonly Entry<Item>[], lane: number, error: unknown): Promise<void> {
    if (batch.length === 1) return this.outcomes.rejected(itemAt(batch, 0), messageOf(error));
    const middle = Math.ceil(batch.length / 2);
    await this.#sendUntilSettled(batch.slice(0, middle), lane);
    await this.#sendUntilSettled(batch.slice(middle), lane);
  }
}
