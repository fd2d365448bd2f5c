// Neo4j Community Edition, from Maven. Its Bolt port takes both plain and TLS connections.

import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LOOPBACK, launch, mavenClassPath, runOrFail } from '../support/processes.mjs';

export const PORT = 17687;
export const [USER, PASSWORD] = ['neo4j', 'kolo-test'];
export const URL = `bolt://${LOOPBACK}:${PORT}`;

export const ports = [PORT];
export const about = `${URL}, ${USER} / ${PASSWORD}`;

const SETTINGS = `
dbms.usage_report.enabled=false
server.bolt.telemetry.enabled=false
server.default_listen_address=${LOOPBACK}
server.bolt.enabled=true
server.bolt.listen_address=${LOOPBACK}:${PORT}
server.bolt.advertised_address=${LOOPBACK}:${PORT}
server.bolt.tls_level=OPTIONAL
dbms.ssl.policy.bolt.enabled=true
dbms.ssl.policy.bolt.base_directory=tls
dbms.ssl.policy.bolt.client_auth=NONE
server.http.enabled=false
server.https.enabled=false
dbms.security.auth_enabled=true
server.memory.pagecache.size=1g
db.tx_log.preallocate=false
db.tx_log.rotation.retention_policy=keep_none
`;

const JAVA_FLAGS = [
  '-Xmx1500m',
  '-XX:+UseParallelGC',
  '-Djava.net.preferIPv4Stack=true',
  ...['java.nio', 'java.io', 'sun.nio.ch'].map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`),
];

/** Makes a self-signed certificate for the loopback address, and returns its path. */
export function makeCertificate(folder) {
  const [key, certificate] = [join(folder, 'private.key'), join(folder, 'public.crt')];
  mkdirSync(folder, { recursive: true });
  runOrFail('openssl', [
    ...'req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=kolo-test'.split(' '),
    ...['-addext', `subjectAltName=IP:${LOOPBACK}`, '-keyout', key, '-out', certificate],
  ]);
  return certificate;
}

export async function start(folder) {
  const java = [...JAVA_FLAGS, '-cp', mavenClassPath('neo4j', join(import.meta.dirname, 'pom.xml'))];
  const conf = join(folder, 'conf');
  const env = { NEO4J_HOME: folder, NEO4J_CONF: conf };
  if (!existsSync(conf)) {
    mkdirSync(conf);
    writeFileSync(join(conf, 'neo4j.conf'), SETTINGS);
    makeCertificate(join(folder, 'tls'));
    runOrFail('java', [...java, 'org.neo4j.cli.AdminTool', 'dbms', 'set-initial-password', PASSWORD], {
      env: { ...process.env, ...env },
    });
  }
  const log = join(folder, 'logs', 'neo4j.log');
  mkdirSync(join(folder, 'logs'), { recursive: true });
  rmSync(log, { force: true });
  return launch({
    command: 'java',
    args: [...java, 'org.neo4j.server.CommunityEntryPoint', `--home-dir=${folder}`, `--config-dir=${conf}`],
    env,
    cwd: folder,
    log,
    isReady: () => readFileSync(log, 'utf8').includes('Started.'),
  });
}
