// A server is a folder of test/servers with a server.mjs, which exports:
//   ports          the loopback ports that it takes
//   about          one line: its address and password
//   start(folder)  starts it on the data in the folder, new or not, and returns a function that kills it

import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isListening } from './processes.mjs';

const ROOT = join(import.meta.dirname, '..');
const moduleOf = (name) => join(ROOT, name, 'server.mjs');

export const SERVER_NAMES = readdirSync(ROOT).filter((name) => existsSync(moduleOf(name)));

/** Starts a server on fresh data. */
export async function startServer(name) {
  if (!SERVER_NAMES.includes(name))
    throw new Error(`unknown server ${name}; the servers are ${SERVER_NAMES.join(', ')}`);
  const { ports, about, start } = await import(pathToFileURL(moduleOf(name)).href);
  for (const port of ports) if (await isListening(port)) throw new Error(`${name} needs port ${port}, which is taken`);
  const folder = mkdtempSync(join(tmpdir(), `kolo-${name}-`));
  const remove = () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  process.on('exit', remove);
  let kill = await start(folder);
  return {
    about,
    folder,
    /** Kills it, and starts it again on the same data. */
    async restart() {
      await kill();
      kill = await start(folder);
    },
    async stop() {
      await kill();
      remove();
    },
  };
}

/** Makes a signal end the process through `exit`, whose handlers stop the servers. */
export function exitOnSignals(code) {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(code));
}
