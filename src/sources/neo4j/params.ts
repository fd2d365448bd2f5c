import { type Params, type ParamValues, writerParams } from '../../plugin/index.js';

const connectionParams = {
  url: {
    type: 'string',
    required: true,
    description: 'The server, such as bolt://localhost:7687, unless the path is the alias of a connect.',
  },
  user: {
    type: 'string',
    default: 'neo4j',
    aliases: ['username', 'authentication.basic.username'],
    description: 'The user name.',
  },
  password: { type: 'string', secret: true, aliases: ['authentication.basic.password'], description: 'The password.' },
  database: { type: 'string', description: "The database. Default: the user's home database." },
  'authentication.type': {
    type: 'string',
    values: ['basic', 'none', 'bearer'],
    default: 'basic',
    description: 'How to log in.',
  },
  'authentication.bearer.token': { type: 'string', secret: true, description: 'The token for bearer authentication.' },
  'encryption.enabled': { type: 'boolean', description: 'Use TLS, as a url with +s does.' },
  'encryption.trust.strategy': {
    type: 'string',
    values: ['TRUST_SYSTEM_CA_SIGNED_CERTIFICATES', 'TRUST_CUSTOM_CA_SIGNED_CERTIFICATES', 'TRUST_ALL_CERTIFICATES'],
    description: 'Which server certificates to accept.',
  },
  'encryption.ca.certificate.path': { type: 'string', description: 'A PEM file of the certificates to trust.' },
  'connection.timeout.msecs': {
    type: 'integer',
    default: 5000,
    min: 1,
    description: 'Milliseconds to wait for the server to answer a new connection.',
  },
} as const satisfies Params;

const subjectParams = {
  labels: { type: 'string', description: 'The nodes that have all these labels, such as :Person:Customer.' },
  relationship: { type: 'string', description: 'The relationships of this type.' },
  'relationship.source.labels': { type: 'string', description: 'The labels of the start nodes.' },
  'relationship.target.labels': { type: 'string', description: 'The labels of the end nodes.' },
  query: { type: 'string', description: 'A Cypher query. In a save, it sees each row as `event`.' },
} as const satisfies Params;

const loadParams = {
  temporal: {
    type: 'string',
    values: ['auto', 'exact', 'timestamp'],
    default: 'auto',
    only: 'load',
    description: 'How datetimes load: exact keeps zones and nanoseconds in a struct, and timestamp drops both.',
  },
  'relationship.nodes.map': {
    type: 'boolean',
    default: false,
    only: 'load',
    description: 'Give each end of a relationship as one map of texts.',
  },
  'schema.strategy': {
    type: 'string',
    values: ['sample', 'string'],
    default: 'sample',
    only: 'load',
    description: 'With string, properties load as text. Otherwise their types come from all rows.',
  },
  fetchSize: { type: 'integer', default: 5000, min: 1, only: 'load', description: 'Rows in one reply.' },
  partitions: {
    type: 'string',
    aliases: ['schema.flatten.limit', 'query.count', 'access.mode', 'pushdown.*'],
    only: 'load',
    description: "The Spark connector's tuning options, which are not needed and have no effect.",
  },
} as const satisfies Params;

const mapping = (what: string) =>
  ({ type: 'string', only: 'save', description: `${what}, as column or column:property, with commas.` }) as const;

const endpointMode = (end: string) =>
  ({
    type: 'string',
    values: ['Match', 'Overwrite', 'Append'],
    default: 'Match',
    only: 'save',
    description: `Whether the ${end} node must exist, is merged by its keys, or is created.`,
  }) as const;

const saveParams = {
  'node.keys': mapping('What identifies a node'),
  'relationship.keys': mapping('What tells apart relationships between the same nodes'),
  'relationship.properties': mapping("The relationship's properties"),
  'relationship.source.node.keys': mapping('What identifies the start node'),
  'relationship.target.node.keys': mapping('What identifies the end node'),
  'relationship.source.node.properties': mapping("The start node's other properties"),
  'relationship.target.node.properties': mapping("The end node's other properties"),
  'relationship.source.save.mode': endpointMode('start'),
  'relationship.target.save.mode': endpointMode('end'),
  'relationship.save.strategy': {
    type: 'string',
    values: ['native', 'keys'],
    only: 'save',
    description: 'With native, columns are named source.*, target.* and rel.*. Default: native if any is.',
  },
  createIndex: {
    type: 'boolean',
    default: true,
    only: 'save',
    description: 'Create a missing index on node keys. With false, it is only reported.',
  },
  'schema.optimization.node.keys': {
    type: 'string',
    values: ['NONE', 'UNIQUE'],
    default: 'NONE',
    only: 'save',
    description: 'With UNIQUE, node keys get a uniqueness constraint.',
  },
  script: { type: 'string', only: 'save', description: 'Cypher statements, separated by semicolons, to run first.' },
} as const satisfies Params;

const { only: _retriesOnly, ...retries } = writerParams.retries;
const { only: _delayOnly, ...retryDelay } = writerParams.retryDelay;

export const neo4jParams = {
  ...connectionParams,
  ...subjectParams,
  ...loadParams,
  ...saveParams,
  ...writerParams,
  batchSize: { ...writerParams.batchSize, default: 5000 },
  parallelism: {
    type: 'integer',
    min: 1,
    only: 'save',
    description: 'Requests under way at once. Default: 4 for nodes, and 1 for relationships and queries.',
  },
  // Loads are retried too.
  retries: { ...retries, aliases: ['transaction.retries'] },
  retryDelay: { ...retryDelay, aliases: ['transaction.retry.timeout'] },
} as const satisfies Params;

export type Neo4jParams = ParamValues<typeof neo4jParams>;
