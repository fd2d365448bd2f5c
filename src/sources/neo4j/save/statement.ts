import type { ItemFailure } from '../../../plugin/index.js';
import type { Column } from './columns.js';

/** Properties by which nodes are looked up. */
export interface NodeKeys {
  readonly labels: readonly string[];
  readonly properties: readonly string[];
}

/** How a save writes a batch. */
export interface Statement {
  /** Takes the batch as `$rows`. */
  readonly cypher: string;
  /**
   * A faster form, for batches without a bad row. After the id it returns how many writes it made, and for how many
   * rows. Unless both are the batch's length, it must be rolled back.
   */
  readonly shortcut?: string | undefined;
  /** Rows that agree in these columns are written in order, by one writer. */
  readonly orderedBy: readonly Column[];
  readonly lookups: readonly NodeKeys[];
  readonly parallelism: number;
  /**
   * How to tell whether a batch whose commit got no reply was written. A `merges` batch can just be sent again. With
   * `witness`, the statement's first column is the id of something that it made, which this query describes by `$id`.
   */
  readonly recovery: 'merges' | 'unknown' | { readonly witness: string };
  /** The rows that were not written, from the one row that the statement returns. */
  failures?(result: readonly unknown[]): ItemFailure[];
}

/** Cypher that makes or finds a node or relationship by its keys, and sets its other properties. */
export function writeClause(
  verb: 'CREATE' | 'MERGE',
  variable: string,
  pattern: (properties: string) => string,
  { keys, others }: { readonly keys: string; readonly others: string },
): string {
  if (verb === 'CREATE' && keys === '') return `CREATE ${pattern(others)}`;
  return `${verb} ${pattern(keys)}${others && ` SET ${variable} += ${others}`}`;
}
