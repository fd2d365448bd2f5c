import { BadRow, fail, type ItemFailure, type SaveMode } from '../../../plugin/index.js';
import { labelPattern, quote } from '../cypher.js';
import type { Neo4jParams } from '../params.js';
import { ENDS, type End, type Relationships } from '../subject.js';
import type { Binding, Columns } from './columns.js';
import { type Statement, writeClause } from './statement.js';

const NATIVE_PREFIX = /^(?:source|target|rel)\./;

interface Endpoint {
  readonly end: End;
  readonly labels: readonly string[];
  readonly mode: Neo4jParams['relationship.source.save.mode'];
  readonly keys: readonly Binding[];
  readonly others: readonly Binding[];
}

function endpointOf(
  end: End,
  labels: readonly string[],
  columns: Columns,
  params: Neo4jParams,
  isNative: boolean,
): Endpoint {
  const prefix = isNative ? `${end}.` : '';
  const [keysOption, othersOption] = [`relationship.${end}.node.keys`, `relationship.${end}.node.properties`] as const;
  const mode = params[`relationship.${end}.save.mode`];
  if (labels.length === 0) fail('invalid-option', `saving relationships needs the option relationship.${end}.labels`);
  const keys = columns.named(params[keysOption], keysOption, prefix);
  if (keys.length === 0 && mode !== 'Append')
    fail('invalid-option', `saving relationships needs the option ${keysOption}`, {
      hint: 'give the column that identifies the node, and its property: "person_id:id"',
    });
  const named = columns.named(params[othersOption], othersOption, prefix);
  if (named.length > 0 && mode === 'Match')
    fail('invalid-option', `${othersOption} would not be written, because the node is only matched`, {
      hint: `add relationship.${end}.save.mode="Overwrite"`,
    });
  const takesRest = isNative && mode !== 'Match' && params[othersOption] === undefined;
  return { end, labels, mode, keys, others: takesRest ? columns.remaining(prefix) : named };
}

/** Reads the statement's list of `[row, matches of each matched endpoint…]`. */
function failuresOf(unwritten: unknown, matched: readonly Endpoint[]): ItemFailure[] {
  return (unwritten as unknown[][]).map(([index, ...counts]) => {
    const reasons = matched.flatMap(({ end, labels, keys }, position) => {
      const count = Number(counts[position]);
      const [node, names] = [`:${labels.join(':')} node`, keys.map(({ column }) => column.name).join(' and ')];
      if (count === 0) return [`the ${end} is missing: no ${node} matches ${names}`];
      return count > 1 ? [`the ${end} is ambiguous: ${count} ${node}s match ${names}`] : [];
    });
    return { index: Number(index), error: new BadRow(reasons.join('; ')) };
  });
}

export function relationshipStatement(
  subject: Relationships,
  columns: Columns,
  params: Neo4jParams,
  mode: SaveMode,
  warn: (message: string) => void,
): Statement {
  const strategy = params['relationship.save.strategy'];
  const isNative = strategy ? strategy === 'native' : columns.all.some(({ name }) => NATIVE_PREFIX.test(name));
  const prefix = isNative ? 'rel.' : '';
  const endpoints = ENDS.map((end) => endpointOf(end, subject[end], columns, params, isNative));
  const keys = columns.named(params['relationship.keys'], 'relationship.keys', prefix);
  const listed = params['relationship.properties'];
  const others =
    listed === undefined ? columns.remaining(prefix) : columns.named(listed, 'relationship.properties', prefix);
  const stray = columns.remaining().find(({ column }) => !NATIVE_PREFIX.test(column.name));
  if (isNative && stray && listed === undefined)
    fail('invalid-option', `the column ${stray.column.name} belongs to neither node nor to the relationship`, {
      hint: `name it \`rel.${stray.column.name}\`, or use relationship.save.strategy="keys"`,
    });

  const matched = endpoints.filter((endpoint) => endpoint.mode === 'Match');
  const made = endpoints.filter((endpoint) => endpoint.mode !== 'Match');
  const merges = mode === 'overwrite' || keys.length > 0;
  const lists = matched.map(({ end }) => `${end}s`);
  const link = (properties: string): string => `(source)-[rel:${quote(subject.type)} ${properties}]->(target)`;
  const finds = matched.map(({ end, labels, keys }) => {
    const node = `(n${labelPattern(labels)} ${columns.maps(keys, []).keys})`;
    return `CALL { WITH row MATCH ${node} RETURN collect(n) AS ${end}s }`;
  });
  const writes = made.map(({ end, labels, mode, keys, others }) => {
    const node = (properties: string): string => `(${end}${labelPattern(labels)} ${properties})`;
    return writeClause(mode === 'Append' ? 'CREATE' : 'MERGE', end, node, columns.maps(keys, others));
  });
  const counts = lists.map((list) => `size(${list})`);
  const unwind = 'UNWIND range(0, size($rows) - 1) AS number WITH number, $rows[number] AS row';
  const writeLink = writeClause(merges ? 'MERGE' : 'CREATE', 'rel', link, columns.maps(keys, others));
  const shortcut = [
    unwind,
    ...matched.map(({ end, labels, keys }) => `MATCH (${end}${labelPattern(labels)} ${columns.maps(keys, []).keys})`),
    // Ambiguous keys could multiply the rows without bound.
    'WITH * LIMIT size($rows) + 1',
    writeLink,
    'RETURN max(id(rel)), count(*), count(DISTINCT number)',
  ].join('\n');
  const cypher = [
    unwind,
    ...finds,
    `CALL { WITH ${['row', ...lists].join(', ')}`,
    `WITH * WHERE ${counts.map((count) => `${count} = 1`).join(' AND ') || 'true'}`,
    `WITH ${['row', ...matched.map(({ end }) => `${end}s[0] AS ${end}`)].join(', ')}`,
    ...writes,
    writeLink,
    'RETURN max(id(rel)) AS id }',
    `RETURN max(id), collect(CASE WHEN id IS NULL THEN [${['number', ...counts].join(', ')}] END)`,
  ].join('\n');

  // Any two rows may share a node, so writers that merge nodes would make duplicates.
  const mustBeAlone = made.length > 0;
  if (mustBeAlone && (params.parallelism ?? 1) > 1) warn('parallelism has no effect when the save writes nodes too');
  const witness = `MATCH ${link('')} WHERE id(rel) = $id RETURN id(source), id(target), properties(rel)`;
  return {
    cypher,
    shortcut: made.length === 0 ? shortcut : undefined,
    orderedBy: mustBeAlone ? [] : (endpoints[0]?.keys.map(({ column }) => column) ?? []),
    lookups: endpoints
      .filter((endpoint) => endpoint.mode !== 'Append')
      .map(({ labels, keys }) => ({ labels, properties: keys.map(({ property }) => property) })),
    parallelism: mustBeAlone ? 1 : (params.parallelism ?? 1),
    recovery: merges && made.every((endpoint) => endpoint.mode !== 'Append') ? 'merges' : { witness },
    failures: ([, unwritten]) => failuresOf(unwritten, matched),
  };
}
