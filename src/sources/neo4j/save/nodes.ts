import { fail, type SaveMode } from '../../../plugin/index.js';
import { labelPattern } from '../cypher.js';
import type { Neo4jParams } from '../params.js';
import type { Nodes } from '../subject.js';
import type { Columns } from './columns.js';
import { type Statement, writeClause } from './statement.js';

const DEFAULT_PARALLELISM = 4;
const SPREADING_COLUMNS = 3;

export function nodeStatement({ labels }: Nodes, columns: Columns, params: Neo4jParams, mode: SaveMode): Statement {
  const keys = columns.named(params['node.keys'], 'node.keys');
  const others = columns.remaining();
  if (mode === 'overwrite' && keys.length === 0)
    fail('invalid-option', 'overwrite needs node.keys, to find the nodes that it updates', {
      hint: 'add node.keys="id", or create nodes with append',
    });
  const pattern = (properties: string): string => `(n${labelPattern(labels)} ${properties})`;
  const clause = writeClause(keys.length > 0 ? 'MERGE' : 'CREATE', 'n', pattern, columns.maps(keys, others));
  const parallelism = params.parallelism ?? DEFAULT_PARALLELISM;
  if (keys.length > 0)
    return {
      cypher: `UNWIND $rows AS row ${clause}`,
      // Two writers that merged one key at once would each make a node.
      orderedBy: keys.map(({ column }) => column),
      lookups: [{ labels, properties: keys.map(({ property }) => property) }],
      parallelism,
      recovery: 'merges',
    };
  return {
    cypher: `UNWIND $rows AS row ${clause} RETURN max(id(n))`,
    // Equal rows take one writer, so that no other can make a node that looks like the witness.
    orderedBy: others.slice(0, SPREADING_COLUMNS).map(({ column }) => column),
    lookups: [],
    parallelism: others.length > 0 ? parallelism : 1,
    recovery: { witness: `MATCH ${pattern('')} WHERE id(n) = $id RETURN properties(n)` },
  };
}
