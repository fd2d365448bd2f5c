import type { ItemFailure } from '../../../plugin/index.js';
import { type ByteText, bytesOf } from './cells.js';
import { addressText } from './connection.js';
import { classify, NotReady, ServerFailure } from './failures.js';
import { MULTI, regionId } from './messages.js';
import type { Region, Regions } from './regions.js';

export interface Put {
  readonly key: ByteText;
  /** The bytes that its cells take. */
  readonly size: number;
  readonly cellCount: number;
  /** Writes straight into the request, as a buffer for each row would keep the collector busy. Returns the end. */
  writeCells(into: Buffer, start: number): number;
}

/** A put, and its place in the batch. */
interface Numbered {
  readonly index: number;
  readonly put: Put;
}

const PUT = 2;

function addTo<Key, Item>(groups: Map<Key, Item[]>, key: Key, item: Item): void {
  const group = groups.get(key);
  if (group) group.push(item);
  else groups.set(key, [item]);
}

function cellBlock(puts: readonly Numbered[]): Buffer {
  const block = Buffer.allocUnsafe(puts.reduce((sum, { put }) => sum + put.size, 0));
  puts.reduce((at, { put }) => put.writeCells(block, at), 0);
  return block;
}

/** One batch on its way. Failures are noted by put, so that no put that was stored is sent again. */
class Delivery {
  readonly failures = new Map<number, unknown>();

  constructor(private readonly regions: Regions) {}

  /** The puts must have different keys. */
  async send(puts: readonly Numbered[]): Promise<void> {
    const byRegion = new Map<Region, Numbered[]>();
    try {
      for (const each of puts)
        addTo(byRegion, this.regions.known(each.put.key) ?? (await this.regions.locate(each.put.key)), each);
    } catch (error) {
      for (const { index } of puts) this.failures.set(index, error);
      return;
    }
    const byServer = new Map<string, [Region, Numbered[]][]>();
    for (const group of byRegion) addTo(byServer, addressText(group[0].server), group);
    await Promise.all([...byServer.values()].map((groups) => this.#sendToServer(groups)));
    if (this.failures.size === 0) return;
    for (const [region, group] of byRegion) {
      const failedAs = (kind: string): Numbered[] =>
        group.filter(({ index }) => this.failures.has(index) && classify(this.failures.get(index)) === kind);
      if (failedAs('passing').length > 0) this.regions.forget(region);
      await this.#isolate(failedAs('data'));
    }
  }

  /** For some faults, such as a cell that is too large, HBase blames every put of the region. */
  async #isolate(blamed: readonly Numbered[]): Promise<void> {
    if (blamed.length < 2) return;
    for (const { index } of blamed) this.failures.delete(index);
    await this.send(blamed.slice(0, blamed.length >> 1));
    await this.send(blamed.slice(blamed.length >> 1));
  }

  async #sendToServer(groups: readonly [Region, Numbered[]][]): Promise<void> {
    const [[{ server }]] = groups as [[Region, Numbered[]]];
    const puts = groups.flatMap(([, group]) => group);
    const regions = groups.map(([{ name }, group]) => ({
      region: regionId(name),
      actions: group.map(({ index, put }) => ({
        index,
        mutation: { key: bytesOf(put.key), kind: PUT, cellCount: put.cellCount },
      })),
    }));
    try {
      const { reply } = await this.regions.cluster.call(server, MULTI, { regions }, cellBlock(puts));
      for (const [position, [, group]] of groups.entries()) {
        const { outcomes = [], refusal } = reply.regions?.[position] ?? {};
        const unanswered = new Set(group.map(({ index }) => index));
        for (const { index = 0, refusal: own } of refusal ? [] : outcomes) {
          if (unanswered.delete(index) && own) this.failures.set(index, new ServerFailure(own));
        }
        if (unanswered.size === 0) continue;
        const error = refusal ? new ServerFailure(refusal) : new NotReady('HBase did not confirm a row');
        for (const index of unanswered) this.failures.set(index, error);
      }
    } catch (error) {
      for (const { index } of puts) this.failures.set(index, error);
    }
  }
}

/**
 * Stores a batch, and returns the puts that failed. Puts with one key go in separate requests, each after the last was
 * confirmed: HBase then prefers the later cell even when both have the same millisecond.
 */
export async function putAll(regions: Regions, puts: readonly Put[]): Promise<ItemFailure[]> {
  const timesSeen = new Map<ByteText, number>();
  const rounds = new Map<number, Numbered[]>();
  for (const [index, put] of puts.entries()) {
    const round = timesSeen.get(put.key) ?? 0;
    timesSeen.set(put.key, round + 1);
    addTo(rounds, round, { index, put });
  }
  const delivery = new Delivery(regions);
  let holdUp: unknown;
  for (const round of rounds.values()) {
    // Later rounds must not overtake a put that is going to be sent again.
    if (holdUp) for (const { index } of round) delivery.failures.set(index, holdUp);
    else await delivery.send(round);
    holdUp ??= [...delivery.failures.values()].find((error) => classify(error) !== 'data');
  }
  return [...delivery.failures].map(([index, error]) => ({ index, error }));
}
