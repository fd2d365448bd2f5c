import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import type { ItemFailure } from '../../../plugin/index.js';
import { classify, statusOf } from '../errors.js';
import { rowsOf, type Server } from '../server.js';
import type { Statement } from './statement.js';

const POLL_MS = 100;

/** One try at a batch. */
interface Attempt {
  /** Marks the transaction on the server. */
  readonly tag: string;
  /** Set once the commit is sent. */
  sent?: { readonly failures: ItemFailure[]; readonly id: unknown; readonly witness: unknown[][] | undefined };
}

/** Writes each batch in one transaction, and finds out what became of one whose connection was lost. */
export class Transactions {
  /** By lane. The lane's next write is the same batch again. */
  readonly #inDoubt = new Map<number, Attempt>();
  readonly #underWay = new Set<Promise<unknown>>();
  #takesTurns = false;
  #hasMetBadRows = false;

  constructor(
    private readonly server: Server,
    private readonly statement: Statement,
    private readonly warn: (message: string) => void,
  ) {}

  async write(rows: readonly unknown[], lane: number, signal: AbortSignal): Promise<ItemFailure[]> {
    const earlier = this.#inDoubt.get(lane);
    const wasWritten = earlier && (await this.#wasWritten(earlier, signal));
    this.#inDoubt.delete(lane);
    if (wasWritten) return earlier.sent?.failures ?? [];

    while (this.#takesTurns && this.#underWay.size > 0) await Promise.allSettled(this.#underWay);
    const attempt: Attempt = { tag: randomUUID() };
    const work = this.#commit(rows, attempt, signal).finally(() => this.#underWay.delete(work));
    this.#underWay.add(work);
    try {
      return await work;
    } catch (error) {
      // Writers that deadlocked once would again, until their retries ran out.
      if (statusOf(error).endsWith('.DeadlockDetected')) this.#takesTurns = true;
      else if (classify(error) === 'passing') this.#inDoubt.set(lane, attempt);
      throw error;
    }
  }

  async #commit(rows: readonly unknown[], attempt: Attempt, signal: AbortSignal): Promise<ItemFailure[]> {
    const { cypher, recovery } = this.statement;
    const shortcut = this.#hasMetBadRows ? undefined : this.statement.shortcut;
    const failures = await this.server.using('WRITE', signal, async (session) => {
      const transaction = await session.beginTransaction({ metadata: { kolo: attempt.tag } });
      const [result = []] = rowsOf(await transaction.run(shortcut ?? cypher, { rows }));
      const [id, ...counts] = result;
      if (shortcut && counts.some((count) => Number(count) !== rows.length)) {
        await transaction.rollback();
        return undefined;
      }
      const witness =
        typeof recovery === 'object' ? rowsOf(await transaction.run(recovery.witness, { id })) : undefined;
      attempt.sent = { failures: shortcut ? [] : (this.statement.failures?.(result) ?? []), id, witness };
      await transaction.commit();
      return attempt.sent.failures;
    });
    if (failures) return failures;
    this.#hasMetBadRows = true;
    return this.#commit(rows, attempt, signal);
  }

  async #wasWritten({ tag, sent }: Attempt, signal: AbortSignal): Promise<boolean> {
    await this.#end(tag, signal);
    const { recovery } = this.statement;
    if (!sent || recovery === 'merges') return false;
    if (recovery === 'unknown') {
      this.warn('the reply to a commit was lost, so the query may run twice for the rows of one batch');
      return false;
    }
    // The id of something that was rolled back is used again, so what has it now must also look the same.
    const found = await this.server.runner('WRITE', signal)(recovery.witness, { id: sent.id });
    return found.length > 0 && isDeepStrictEqual(found, sent.witness);
  }

  /** The server may still be committing. A MERGE beside it would not see its nodes, and would make them again. */
  async #end(tag: string, signal: AbortSignal): Promise<void> {
    const run = this.server.runner('WRITE', signal);
    const find = 'SHOW TRANSACTIONS YIELD transactionId, metaData WHERE metaData.kolo = $tag RETURN transactionId';
    for (let open = await run(find, { tag }); open.length > 0; open = await run(find, { tag })) {
      await run('TERMINATE TRANSACTIONS $ids', { ids: open.flat() });
      await sleep(POLL_MS, undefined, { signal });
    }
  }
}
