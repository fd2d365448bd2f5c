import { setTimeout as sleep } from 'node:timers/promises';
import type { ResultSummary } from 'neo4j-driver';
import { BATCH_ROWS, delayBeforeRetry, messageOf, throwIfCancelled } from '../../../plugin/index.js';
import { classify } from '../errors.js';
import type { Neo4jParams } from '../params.js';
import type { Server } from '../server.js';
import { fromDriver, type GraphValue } from './graph-value.js';
import type { Reading } from './readers.js';

/** With this many batches unread, no more rows are asked for. */
const QUEUED_BATCHES = 3;

export interface Loading extends Reading {
  readonly server: Server;
  readonly params: Neo4jParams;
}

export interface Request {
  readonly cypher: string;
  readonly parameters?: object;
  /** Lets the statement write, and commits it. */
  readonly writes?: boolean;
  onKeys?(keys: string[]): void;
  onSummary?(summary: ResultSummary): void;
}

/** Streams a query's rows with back-pressure. Unless it `writes`, the server refuses writes, and it is never committed. */
export async function* streamRows(
  server: Server,
  request: Request,
  signal: AbortSignal,
): AsyncGenerator<GraphValue[][]> {
  const session = await server.open(request.writes ? 'WRITE' : 'READ', signal);
  const queue: GraphValue[][][] = [];
  let filling: GraphValue[][] = [];
  let ending: { error: unknown } | { summary: ResultSummary } | undefined;
  let wake = (): void => undefined;
  const end = (outcome: typeof ending): void => {
    ending ??= outcome;
    wake();
  };
  const abort = (): void => end({ error: signal.reason });
  signal.addEventListener('abort', abort);
  try {
    throwIfCancelled(signal);
    const result = (request.writes ? session : session.beginTransaction()).run(request.cypher, request.parameters);
    let flow: { pause(): void; resume(): void } | undefined;
    // `subscribe` cannot pause, and the async iterator doubles the time that the driver spends on a row.
    result
      ._subscribe({
        onKeys: (keys) => request.onKeys?.(keys),
        onNext(record) {
          // Converted at once: if the driver's objects live on, V8 puts all its short-lived ones in the old generation.
          try {
            if (filling.push(record.keys.map((_, index) => fromDriver(record.get(index)))) < BATCH_ROWS) return;
          } catch (error) {
            return end({ error });
          }
          if (queue.push(filling) >= QUEUED_BATCHES) flow?.pause();
          filling = [];
          wake();
        },
        onCompleted: (summary) => end({ summary }),
        onError: (error) => end({ error }),
      })
      .then(
        (observer) => {
          flow = observer;
        },
        (error: unknown) => end({ error }),
      );
    for (;;) {
      throwIfCancelled(signal);
      if (ending && 'error' in ending) throw ending.error;
      const batch = queue.shift() ?? (ending ? filling.splice(0) : undefined);
      if (batch?.length === 0) break;
      if (!ending && queue.length < QUEUED_BATCHES) flow?.resume();
      if (batch) yield batch;
      else
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
    }
    if (ending && 'summary' in ending) request.onSummary?.(ending.summary);
  } catch (error) {
    throw server.failure(error, signal);
  } finally {
    signal.removeEventListener('abort', abort);
    await server.release(session, signal);
  }
}

/** Returns a function that waits after a passing failure, and throws any other, or one too many. */
export function patience({ params, warn }: Loading, signal: AbortSignal): (error: unknown) => Promise<void> {
  let failures = 0;
  return async (error) => {
    if (classify(error) !== 'passing' || params.retries === 0) throw error;
    const delay = delayBeforeRetry(error, failures, params);
    if (failures++ === 0) warn(`${messageOf(error)}; trying again`);
    await sleep(delay, undefined, { signal });
  };
}

/** Starts `work` over after a passing failure. */
export async function retried<T>(loading: Loading, signal: AbortSignal, work: () => Promise<T>): Promise<T> {
  for (const wait = patience(loading, signal); ; ) {
    try {
      return await work();
    } catch (error) {
      await wait(error);
    }
  }
}
