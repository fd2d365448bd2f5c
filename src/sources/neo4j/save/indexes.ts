import { messageOf, type SourceContext } from '../../../plugin/index.js';
import { quote } from '../cypher.js';
import { statusOf } from '../errors.js';
import type { Neo4jParams } from '../params.js';
import type { Run } from '../server.js';
import type { NodeKeys } from './statement.js';

const LONGEST_WAIT_SECONDS = 86_400;

async function indexFor(run: Run, { labels, properties }: NodeKeys): Promise<string | undefined> {
  // An index on some of the keys narrows the search enough only if it is unique.
  const found = await run(
    `SHOW INDEXES YIELD name, type, entityType, labelsOrTypes, properties, owningConstraint
     WHERE type = 'RANGE' AND entityType = 'NODE' AND labelsOrTypes[0] IN $labels
       AND all(key IN properties WHERE key IN $keys)
       AND (size(properties) = size($keys) OR owningConstraint IS NOT NULL)
     RETURN name`,
    { labels, keys: properties },
  );
  return found[0]?.[0] as string | undefined;
}

/** Without an index, each row scans the whole label, and a save takes quadratic time. */
export async function ensureIndex(
  run: Run,
  keys: NodeKeys,
  params: Neo4jParams,
  context: SourceContext,
): Promise<void> {
  const [label = ''] = keys.labels;
  const [node, fields] = [`(n:${quote(label)})`, keys.properties.map((name) => `n.${quote(name)}`).join(', ')];
  const [create, shown] = [
    `CREATE INDEX IF NOT EXISTS FOR ${node} ON (${fields})`,
    `:${label}(${keys.properties.join(', ')})`,
  ];
  const warnMissing = (reason: string): void =>
    context.warn(`${reason}, so each row may scan every :${label} node; the index is made by: ${create}`);
  if (params['schema.optimization.node.keys'] === 'UNIQUE')
    await run(`CREATE CONSTRAINT IF NOT EXISTS FOR ${node} REQUIRE (${fields}) IS UNIQUE`);
  try {
    let name = await indexFor(run, keys);
    if (name === undefined) {
      if (!params.createIndex) return warnMissing(`there is no index on ${shown}`);
      context.inform(`creating an index on ${shown}`);
      await run(create);
      name = await indexFor(run, keys);
    }
    await run(`CALL db.awaitIndex($name, ${LONGEST_WAIT_SECONDS})`, { name });
  } catch (error) {
    // A user who may write rows may lack the right to see or make indexes.
    if (!/\.(?:Forbidden|SyntaxError)$|\.Schema\./.test(statusOf(error))) throw error;
    warnMissing(`cannot make sure of an index on ${shown} (${messageOf(error)})`);
  }
}
