import { didYouMean, fail, type SourceContext } from '../../plugin/index.js';
import { familiesOf } from './client/admin.js';
import { Cluster, type ClusterSettings } from './client/cluster.js';
import { fullName, Regions, type TableName } from './client/regions.js';

export interface OpenTable {
  readonly regions: Regions;
  /** Undefined when the table does not exist. */
  readonly families: readonly string[] | undefined;
  close(): void;
}

const OPEN_CLUSTERS = Symbol('hbase clusters');

/** Connects, and so proves that ZooKeeper, the master and a region server answer. */
export async function openTable(
  settings: ClusterSettings,
  table: TableName,
  context: SourceContext,
  signal: AbortSignal,
): Promise<OpenTable> {
  // A reader that is dropped halfway never closes its own.
  const open = context.shared(OPEN_CLUSTERS, () => {
    const clusters = new Set<Cluster>();
    context.onClose(() => {
      for (const cluster of clusters) cluster.close();
    });
    return clusters;
  });
  const cluster = new Cluster(settings, signal);
  open.add(cluster);
  const close = (): void => {
    open.delete(cluster);
    cluster.close();
  };
  try {
    const regions = new Regions(cluster, table);
    const families = await cluster.firstContact(async () => {
      const found = await familiesOf(cluster, table);
      await regions.checkEnabled();
      return found;
    });
    return { regions, families, close };
  } catch (error) {
    close();
    throw error;
  }
}

export function checkFamilies(table: TableName, existing: readonly string[], wanted: Iterable<string>): void {
  for (const family of wanted) {
    if (existing.includes(family)) continue;
    const hint = `${didYouMean(family, existing) ?? `it has ${existing.join(', ')}; set family to one of them.`} Kolo never alters a table`;
    fail('not-found', `the HBase table ${fullName(table)} has no column family ${family}`, { hint });
  }
}
