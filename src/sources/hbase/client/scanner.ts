import { messageOf } from '../../../plugin/index.js';
import { type ByteText, bytesOf, joinParts, keyOf, type StoredRow, splitRows } from './cells.js';
import type { Answer } from './connection.js';
import { isException } from './failures.js';
import { regionId, SCAN, type ScanTerms, type Shape } from './messages.js';
import type { Region, Regions } from './regions.js';

/** From `start` up to, but without, `stop`. An empty `stop` is the table's end. */
export interface KeyRange {
  readonly start: ByteText;
  readonly stop: ByteText;
}
export const EVERY_KEY: KeyRange = { start: '', stop: '' };

export interface Scan extends Pick<Shape<typeof ScanTerms>, 'columns' | 'filter' | 'replyBytes'> {
  /** The most rows in one reply. */
  readonly rows: number;
  onRetry?(reason: string): void;
}

const filter = (name: string, ...settings: number[]): Scan['filter'] => ({
  javaClass: `org.apache.hadoop.hbase.filter.${name}`,
  settings: Buffer.from(settings),
});
/** Its one setting, field 1, is false: values are left empty, and not replaced by their lengths. */
export const WITHOUT_VALUES = filter('KeyOnlyFilter', 0x08, 0);
export const FIRST_CELL_ONLY = filter('FirstKeyOnlyFilter');

type Page = Answer<Shape<typeof SCAN.reply>>;

/** A scanner's replies. The next one is asked for while the caller works on the last. */
async function* pagesOf(
  { cluster }: Regions,
  region: Region,
  terms: Shape<typeof ScanTerms>,
  rows: number,
): AsyncGenerator<Page> {
  const ask = (request: Shape<typeof SCAN.request>): Promise<Page> =>
    cluster.call(region.server, SCAN, { ...request, rows, takesPartialRows: true, takesHeartbeats: true });
  let page = await ask({ region: regionId(region.name), terms, sequence: 0 });
  const { scanner } = page.reply;
  // The server closes the scanner itself at the region's end.
  for (let sequence = 1; page.reply.hasMore && page.reply.hasMoreInRegion; sequence++) {
    const next = ask({ scanner, sequence });
    next.catch(() => undefined);
    let isAbandoned = true;
    try {
      yield page;
      isAbandoned = false;
    } finally {
      if (isAbandoned)
        await next
          .then(() => cluster.call(region.server, SCAN, { scanner, closes: true, rows: 0 }))
          .catch(() => undefined);
    }
    page = await next;
  }
  yield page;
}

/** Joins the parts in which a wide row comes. A heartbeat is a page with no rows, or with a part. */
export async function* wholeRows(pages: AsyncIterable<Page>): AsyncGenerator<StoredRow[]> {
  let parts: StoredRow[] = [];
  for await (const { reply, cells } of pages) {
    const rows: StoredRow[] = [];
    for (const [index, row] of splitRows(cells, reply.cellCounts ?? []).entries()) {
      if (row.start === row.end) continue;
      // "Partial" only means that more may follow.
      if (parts[0] && keyOf(parts[0]) !== keyOf(row)) {
        rows.push(joinParts(parts));
        parts = [];
      }
      if (reply.arePartial?.[index]) parts.push(row);
      else if (parts.length === 0) rows.push(row);
      else rows.push(joinParts([...parts.splice(0), row]));
    }
    if (rows.length > 0) yield rows;
  }
  if (parts.length > 0) yield [joinParts(parts)];
}

/**
 * Every row of a range once, in key order. When a scanner is lost, to a split, a move, a broken connection or its
 * lease, a new one starts after the last whole row.
 */
export async function* scanRange(
  regions: Regions,
  range: KeyRange,
  { rows, onRetry, ...scan }: Scan,
): AsyncGenerator<StoredRow[]> {
  let [start, includesStart, failures] = [range.start, true, 0];
  for (;;) {
    let region: Region | undefined;
    try {
      region = await regions.locate(start);
      const terms = { ...scan, start: bytesOf(start), includesStart, stop: bytesOf(range.stop) };
      for await (const found of wholeRows(pagesOf(regions, region, terms, rows))) {
        [start, includesStart, failures] = [keyOf(found.at(-1) as StoredRow), false, 0];
        yield found;
      }
      if (region.end === '' || (range.stop !== '' && range.stop <= region.end)) return;
      [start, includesStart, failures] = [region.end, true, 0];
    } catch (error) {
      // A slow reader outlasts its scanner's lease, which is no fault of the cluster and uses up no retry.
      if (isException(error, 'UnknownScannerException') && failures++ === 0) continue;
      if (region) regions.forget(region);
      await regions.cluster.backOff(error, failures++);
      onRetry?.(messageOf(error));
    }
  }
}
