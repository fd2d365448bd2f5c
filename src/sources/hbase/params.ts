import { type Params, writerParams } from '../../plugin/index.js';

export const hbaseParams = {
  zk: {
    type: 'string',
    required: true,
    aliases: ['hbase.zookeeper.quorum'],
    description: 'The ZooKeeper quorum, as host:port,host:port.',
  },
  zkPort: {
    type: 'integer',
    default: 2181,
    min: 1,
    aliases: ['hbase.zookeeper.property.clientPort'],
    description: 'The port of the hosts in zk that name none.',
  },
  znode: {
    type: 'string',
    default: '/hbase',
    aliases: ['zookeeper.znode.parent'],
    description: "HBase's node in ZooKeeper.",
  },
  user: { type: 'string', description: "The user that HBase sees. Default: the system's. Kerberos is not supported." },
  serverMap: {
    type: 'string',
    description: 'Where to reach the servers that HBase announces, as host[:port]=host[:port], separated by commas.',
  },
  connectTimeout: {
    type: 'integer',
    default: 8000,
    min: 1,
    description: 'Milliseconds to wait for a connection, and for the first answers.',
  },
  timeout: {
    type: 'integer',
    default: 60_000,
    min: 1,
    aliases: ['hbase.rpc.timeout'],
    description: 'Milliseconds to wait for an answer.',
  },
  namespace: { type: 'string', description: "The table's namespace. The path may name it too: namespace:table." },
  family: { type: 'string', description: 'The column family. Default: load reads all, and save writes to f.' },
  rowkey: {
    type: 'string',
    default: 'rowkey',
    description: 'The column that holds the row key, in save and with expand.',
  },
  tsSuffix: {
    type: 'string',
    description:
      "Added to a column's name, it names the cell's timestamp. Default: _ts in content, and none elsewhere.",
  },
  expand: {
    type: 'boolean',
    default: false,
    only: 'load',
    description: 'Gives a typed column for each qualifier, in place of content.',
  },
  columns: {
    type: 'string',
    only: 'load',
    description: 'Reads only these cells: qualifier or family:qualifier, separated by commas.',
  },
  'field.type.*': {
    type: 'string',
    only: 'load',
    description: 'The type of the qualifier, or family:qualifier, that follows, such as LongType.',
  },
  valueType: {
    type: 'string',
    default: 'StringType',
    only: 'load',
    description: 'The type of the qualifiers that have no field.type.',
  },
  rowkeyType: {
    type: 'string',
    default: 'StringType',
    only: 'load',
    description: 'The type of the row key: StringType or BinaryType.',
  },
  scanRows: {
    type: 'integer',
    default: 4096,
    min: 1,
    aliases: ['hbase.client.scanner.caching'],
    only: 'load',
    description: 'The most rows in one answer.',
  },
  scanBytes: {
    type: 'integer',
    default: 2 ** 21,
    min: 1,
    aliases: ['hbase.client.scanner.max.result.size'],
    only: 'load',
    description: 'The size of one answer. A wider row comes in parts.',
  },
  splitKeys: {
    type: 'string',
    only: 'save',
    description: 'The row keys at which a new table is cut into regions, separated by commas.',
  },
  maxRequestSize: {
    type: 'integer',
    default: 2 ** 25,
    min: 1,
    only: 'save',
    description: 'The most bytes of cells in one request.',
  },
  ...writerParams,
  // Reads are retried too, and for long enough that HBase can recover from the loss of a server.
  retries: {
    type: 'integer',
    default: 20,
    min: 0,
    aliases: ['hbase.client.retries.number'],
    description: writerParams.retries.description,
  },
  retryDelay: {
    type: 'integer',
    default: 100,
    min: 0,
    aliases: ['hbase.client.pause'],
    description: writerParams.retryDelay.description,
  },
  'hbase.*': {
    type: 'string',
    description: "Other settings of HBase's Java client. They have no effect, and draw a warning.",
  },
} as const satisfies Params;

export type HBaseParams = typeof hbaseParams;
