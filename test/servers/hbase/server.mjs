// A real HBase: ZooKeeper, a master and two region servers in one process, and the REST gateway in another.

import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { LOOPBACK, launch, mavenClassPath } from '../support/processes.mjs';

const [ZOOKEEPER_PORT, MASTER_PORT, REST_PORT] = [12181, 26000, 18080];
export const ZK = `${LOOPBACK}:${ZOOKEEPER_PORT}`;
export const REST = `http://${LOOPBACK}:${REST_PORT}`;
/** Short, so that a test can outwait it. */
export const SCANNER_LEASE_MS = 4000;

export const ports = [ZOOKEEPER_PORT, MASTER_PORT, REST_PORT];
export const about = `zk="${ZK}", REST gateway at ${REST}`;

const settings = (folder) => ({
  'hadoop.tmp.dir': join(folder, 'tmp'),
  'hbase.tmp.dir': join(folder, 'tmp'),
  'hbase.rootdir': `file://${join(folder, 'data')}`,
  'hbase.cluster.distributed': false,
  // The default local file system holds back the log's last bytes, so a kill would lose acknowledged writes.
  'fs.file.impl': 'org.apache.hadoop.fs.RawLocalFileSystem',
  'hbase.unsafe.stream.capability.enforce': false,
  'hbase.wal.provider': 'filesystem',
  'hbase.zookeeper.quorum': LOOPBACK,
  'hbase.zookeeper.property.clientPort': ZOOKEEPER_PORT,
  'hbase.zookeeper.property.dataDir': join(folder, 'zookeeper'),
  'hbase.master.hostname': 'localhost',
  'hbase.master.ipc.address': LOOPBACK,
  'hbase.master.port': MASTER_PORT,
  'hbase.master.info.port': -1,
  'hbase.master.wait.on.regionservers.mintostart': 2,
  'hbase.master.wait.on.regionservers.maxtostart': 2,
  'hbase.unsafe.regionserver.hostname': 'localhost',
  'hbase.regionserver.ipc.address': LOOPBACK,
  'hbase.regionserver.port': 0,
  'hbase.regionserver.info.port': -1,
  'hbase.rest.host': LOOPBACK,
  'hbase.rest.port': REST_PORT,
  'hbase.rest.info.port': -1,
  'hbase.client.meta.scanner.timeout.period': 120_000,
  'hbase.server.thread.wakefrequency': 500,
  'hbase.procedure.remote.dispatcher.delay.msec': 10,
  'zookeeper.session.timeout.localHBaseCluster': 40_000,
});

const LOGGING = `log4j.rootLogger=INFO,out
log4j.appender.out=org.apache.log4j.ConsoleAppender
log4j.appender.out.layout=org.apache.log4j.PatternLayout
log4j.appender.out.layout.ConversionPattern=%d %p %c{1}: %m%n
`;

const OPENED =
  'java.nio sun.nio.ch java.lang java.lang.reflect java.util java.util.concurrent jdk.internal.ref jdk.internal.misc';
const JAVA_FLAGS = [
  '-XX:+UseParallelGC',
  '-Djava.net.preferIPv4Stack=true',
  '-Dorg.apache.hbase.thirdparty.io.netty.tryReflectionSetAccessible=true',
  ...OPENED.split(' ').map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`),
];

const answers = (path) =>
  fetch(REST + path, { headers: { accept: 'application/json' }, signal: AbortSignal.timeout(5000) }).then(
    ({ ok }) => ok,
    () => false,
  );

/** Runs one of HBase's programs, with a configuration and a log of its own. */
function java(folder, { name, heap, main, extra, isReady }) {
  // The old servlet API, which Hadoop brings, hides the one that the gateway needs.
  const jars = mavenClassPath('hbase', join(import.meta.dirname, 'pom.xml'), '-DexcludeArtifactIds=servlet-api');
  const conf = join(folder, `${name}-conf`);
  mkdirSync(conf, { recursive: true });
  const properties = Object.entries({ ...settings(folder), ...extra }).map(
    ([key, value]) => `<property><name>${key}</name><value>${value}</value></property>`,
  );
  writeFileSync(join(conf, 'hbase-site.xml'), `<configuration>\n${properties.join('\n')}\n</configuration>\n`);
  writeFileSync(join(conf, 'log4j.properties'), LOGGING);
  const program = `org.apache.hadoop.hbase.${main} start`.split(' ');
  return launch({
    command: 'java',
    args: [`-Xms${heap}`, `-Xmx${heap}`, ...JAVA_FLAGS, '-cp', conf + delimiter + jars, ...program],
    cwd: folder,
    // Tables are folders, and Java takes the encoding of their names from the locale.
    env: { LC_ALL: 'C.UTF-8' },
    log: join(folder, `${name}.log`),
    isReady,
  });
}

export async function start(folder) {
  // ZooKeeper holds nothing that HBase needs again, and would list the killed servers as alive until they time out.
  rmSync(join(folder, 'zookeeper'), { recursive: true, force: true });
  const log = join(folder, 'hbase.log');
  rmSync(log, { force: true });
  const killCluster = await java(folder, {
    name: 'hbase',
    heap: '3g',
    main: 'master.HMaster --localRegionServers=2',
    extra: { 'hbase.client.scanner.timeout.period': SCANNER_LEASE_MS },
    isReady: () => readFileSync(log, 'utf8').includes('Master has completed initialization'),
  });
  const gateway = { name: 'rest', heap: '768m', main: 'rest.RESTServer', isReady: () => answers('/namespaces') };
  const killGateway = await java(folder, gateway).catch(async (error) => {
    await killCluster();
    throw error;
  });
  return () => Promise.all([killCluster(), killGateway()]);
}
